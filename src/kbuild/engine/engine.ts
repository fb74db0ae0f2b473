// Runs steps unless their records still hold. There is no graph here: the build is ordinary async code that awaits one
// step before it asks for the next, and a step whose output comes out unchanged leaves the later records valid.
import { type Diagnostic, hasErrors } from '../../ground/diagnostic.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import type { ConfigValues } from '../compile/contract.ts';
import { Ownership } from './ownership.ts';
import { Records } from './records.ts';
import type { Snapshot } from './snapshot.ts';
import { changes, type Observer, reasonToRun } from './staleness.ts';
import {
  type Observation,
  type Outcome,
  type OutputFile,
  type Step,
  StepFailure,
  type StepRecord,
  signatureOf,
} from './step.ts';
import type { Storage } from './storage.ts';

/** A killed build loses no more work than this, unless saving so often would take more than this share of its time. */
const CHECKPOINT_MS = 3000;
const CHECKPOINT_SHARE = 0.01;

export interface EngineOptions {
  storage: Storage;
  outputRoot: string;
  /** From the command line or the environment. */
  variable(name: string): string | undefined;
  dryRun?: boolean;
  alwaysMake?: boolean;
  keepGoing?: boolean;
  listener: Listener;
}

export interface Listener {
  /** `reason` completes "due to". */
  started(step: Step, reason: string): void;
  finished(step: Step): void;
  /** Also given the warnings of steps that did not have to run again. */
  report(diagnostic: Diagnostic): void;
  /** What the next build is not to say again. */
  reportOnce(diagnostic: Diagnostic): void;
  displayPath(path: string): string;
}

export class Engine {
  readonly disk: Snapshot;
  readonly ownership: Ownership;
  /** Set once the step that brings the configuration up to date has run. */
  config: ConfigValues = {};
  private readonly records: Records;
  private readonly observer: Observer;
  /** The steps of this build, with their records if they have succeeded. */
  private readonly asked = new Map<string, StepRecord | undefined>();
  private nextCheckpoint: number;
  private failed = false;

  constructor(private readonly options: EngineOptions) {
    const { storage, outputRoot, listener } = options;
    this.records = new Records(storage, outputRoot);
    this.disk = this.records.disk;
    this.ownership = new Ownership(storage, outputRoot, this.disk);
    if (this.records.steps.size === 0 && !options.dryRun) this.ownership.ledger.takeOverRecords();
    this.observer = {
      current: (kind, name) => this.current(kind, name),
      displayPath: (path) => listener.displayPath(path),
    };
    this.nextCheckpoint = storage.now() + CHECKPOINT_MS;
  }

  /** Brings a step's outputs up to date, or throws StepFailure. */
  async run(step: Step): Promise<void> {
    const { alwaysMake, listener } = this.options;
    if (this.hasStopped()) throw new StepFailure();
    this.asked.set(step.name, undefined);
    let reason: string | undefined;
    try {
      reason = alwaysMake ? ' -B' : reasonToRun(step, this.records.steps.get(step.name), this.observer);
      if (reason !== undefined) await this.execute(step, reason);
    } catch (thrown) {
      this.fail(thrown instanceof StepFailure ? [] : diagnosticsOf(thrown));
    }
    const record = this.records.steps.get(step.name);
    this.asked.set(step.name, record);
    if (reason === undefined) for (const warning of record?.warnings ?? []) listener.report(warning);
  }

  /** Records a step as done, when something else has done its work. */
  accept(step: Step, outcome: Outcome): void {
    this.commit(step, outcome);
    this.asked.set(step.name, this.records.steps.get(step.name));
  }

  /** Drops the record of a step whose outputs are now someone else's. */
  forget(name: string): void {
    this.records.steps.delete(name);
  }

  /** The inputs that differ from the step's record. Undefined if more than they do. */
  changedInputs(step: Step): string[] | undefined {
    const record = this.records.steps.get(step.name);
    if (record?.signature !== signatureOf(step) || changes(record.outputs, this.observer).length > 0) return undefined;
    const [seen, changed] = [record.inputs, changes(record.inputs, this.observer)].map(
      (observations) => new Set(observations.map(([, path]) => path)),
    );
    return step.inputs.filter((path) => changed?.has(path) || !seen?.has(path));
  }

  /** Reports what is to be said again by a build that has nothing to do. */
  report(diagnostic: Diagnostic): void {
    this.options.listener.report(diagnostic);
  }

  /** Whether a failure keeps any further step from starting. */
  hasStopped(): boolean {
    return this.failed && !this.options.keepGoing;
  }

  /** Reports errors and, without -k, lets no further step start. */
  fail(diagnostics: readonly Diagnostic[]): never {
    for (const diagnostic of diagnostics) this.options.listener.report(diagnostic);
    this.failed = true;
    throw new StepFailure();
  }

  /**
   * After a whole build: forgets the steps that it did not ask for, and removes their disposable files. An orphan is
   * a file that such a step made, that is still as it left it, and that this build used.
   */
  prune(): { removed: string[]; orphans: string[] } {
    const result = { removed: [] as string[], orphans: [] as string[] };
    const abandoned = [...this.records.steps].filter(([name]) => !this.asked.has(name));
    if (abandoned.length === 0 || this.options.dryRun) return result;
    const pathsIn = (list: 'inputs' | 'outputs'): Set<string> =>
      new Set([...this.asked.values()].flatMap((record) => record?.[list].map(([, path]) => path) ?? []));
    const [read, made] = [pathsIn('inputs'), pathsIn('outputs')];
    for (const [name, { outputs, disposable }] of abandoned) {
      // A file that someone has changed since the step made it is theirs.
      const ours = outputs
        .filter(([, path, version]) => !made.has(path) && version !== 'absent' && this.disk.version(path) === version)
        .map(([, path]) => path);
      const orphans = disposable ? [] : ours.filter((path) => read.has(path));
      if (orphans.length === 0) this.records.steps.delete(name);
      result.orphans.push(...orphans);
      if (disposable) result.removed.push(...ours.filter((path) => !read.has(path)));
    }
    for (const path of result.removed) this.disk.remove(path);
    return result;
  }

  /** Whether running this build again, on the disk as this build saw and left it, would do nothing. */
  isSettled(): boolean {
    const holds = (record?: StepRecord): boolean =>
      record !== undefined && !record.volatile && changes(record.inputs, this.observer).length === 0;
    return !this.failed && this.disk.isSettled() && [...this.asked.values()].every(holds);
  }

  save(): void {
    const { dryRun, storage } = this.options;
    const start = storage.now();
    if (!dryRun && this.records.steps.size > 0) this.records.save();
    this.nextCheckpoint = storage.now() + Math.max(CHECKPOINT_MS, (storage.now() - start) / CHECKPOINT_SHARE);
  }

  private async execute(step: Step, reason: string): Promise<void> {
    const { dryRun, listener, storage } = this.options;
    listener.started(step, reason);
    try {
      if (dryRun && !step.essential) {
        step.rehearse?.();
        const earlier = this.records.steps.get(step.name)?.outputs.map(([, path]) => path) ?? [];
        for (const path of [...step.outputs, ...earlier]) this.disk.pretend(path);
        return;
      }
      // A program that the step runs reads these behind the snapshot's back, so they must be seen first.
      for (const path of step.inputs) this.disk.version(path);
      const outcome = await step.run();
      if (hasErrors(outcome.diagnostics ?? [])) this.fail(outcome.diagnostics ?? []);
      for (const warning of outcome.diagnostics ?? []) listener.report(warning);
      if (dryRun) for (const [path, content] of outcome.files ?? []) this.disk.pretend(path, content);
      else this.commit(step, outcome);
      if (storage.now() > this.nextCheckpoint) this.save();
    } finally {
      listener.finished(step);
    }
  }

  private commit(step: Step, { diagnostics = [], reads, files = [], volatile }: Outcome): void {
    const observe = (kind: Observation[0], names: readonly string[] = []): Observation[] =>
      names.map((name) => [kind, name, this.current(kind, name)]);
    const inputs = observe('file', [...new Set(step.inputs.concat(reads?.files ?? []))]).concat(
      observe('existence', reads?.existence),
      observe('time', reads?.times),
      observe('config', reads?.config),
      observe('variable', reads?.variables),
    );
    const outputs = new Set(step.outputs);
    const written = [...files];
    this.clearWayFor(step, written);
    for (const [path, content, mode] of written) {
      this.disk.write(path, content, mode);
      outputs.add(path);
    }
    if (!step.disposable) this.ownership.claim(written.map(([path]) => path));
    this.records.steps.set(step.name, {
      signature: signatureOf(step),
      inputs,
      outputs: observe('file', [...outputs]),
      warnings: diagnostics.length > 0 ? diagnostics : undefined,
      disposable: step.disposable,
      volatile,
    });
  }

  private clearWayFor({ name }: Step, files: readonly OutputFile[]): void {
    const earlier = new Map(this.records.steps.get(name)?.outputs.map(([, path, version]) => [path, version]));
    for (const [path, content, mode] of files) {
      const version = this.disk.version(path);
      if (version === 'absent' || version === earlier.get(path) || this.disk.holds(path, content)) continue;
      const warning = this.ownership.clear(path, mode !== undefined);
      if (warning) this.options.listener.reportOnce(warning);
    }
  }

  private current(kind: Observation[0], name: string): string {
    if (kind === 'file') return this.disk.version(name);
    if (kind === 'time') return String(this.disk.modified(name));
    if (kind === 'existence') return this.disk.exists(name) ? 'present' : 'absent';
    return JSON.stringify(kind === 'config' ? this.config[name] : this.options.variable(name)) ?? 'undefined';
  }
}
