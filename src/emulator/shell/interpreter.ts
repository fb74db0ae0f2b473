// Runs a Script. Whatever changes how commands run (a pipe, a redirection, `&`, `$(...)`) makes a new Interpreter with
// a changed Scope, as sh makes a subshell.
import { setImmediate } from 'node:timers/promises';
import type { Calls } from '../../formats/boot-protocol.ts';
import { decodeText } from '../../ground/text.ts';
import type { Machine } from '../machine/machine.ts';
import { ProcessKilled, systemCalls } from '../machine/process.ts';
import { type Channel, Collector, type Descriptors } from './channel.ts';
import { type Command, type ShellControl, Unwind } from './command.ts';
import { CommandError } from './command-error.ts';
import { type Expander, expandWord, expandWords } from './expand.ts';
import { Files, type Place } from './files.ts';
import { ErrorOutput, invoke } from './invoke.ts';
import { MAX_NESTING, parseScript } from './parser.ts';
import { Pipe } from './pipe.ts';
import { Redirected } from './redirect.ts';
import type { Job, Pipeline, Script, Stage } from './syntax.ts';

/** What all the interpreters of one shell share. */
export interface Session {
  readonly machine: Machine;
  readonly commands: Readonly<Record<string, Command>>;
  /** The statuses to come of the background jobs that nobody has waited for. */
  readonly jobs: Promise<number>[];
  /** Whether `wait` has brought them to the foreground. */
  isWaiting: boolean;
  isInterrupted: boolean;
  /** Whether any job in the foreground has failed. */
  hasFailed: boolean;
}

export interface Scope {
  readonly descriptors: Descriptors;
  readonly variables: Map<string, string>;
  readonly place: Place;
  readonly stopsAtFailure: boolean;
  /** The script file being run, to name in a message. */
  readonly file?: string;
  readonly cpus?: readonly number[];
  readonly isBackground?: boolean;
  readonly depth: number;
}

/** Commands that make no system call never let the event loop, and so Ctrl-C, in. */
const ROUNDS_PER_BREATH = 256;

export class Interpreter {
  readonly #session: Session;
  readonly #scope: Scope;
  /** The shell's own process, which opens redirections and matches patterns. */
  readonly #sys: Calls;

  constructor(session: Session, scope: Scope, sys?: Calls) {
    this.#session = session;
    this.#scope = scope;
    this.#sys = sys ?? this.#process('sh');
  }

  /** Returns the status of the last job that ran. */
  async script(script: Script): Promise<number> {
    let status = 0;
    for (const job of script) {
      status = job.isBackground ? await this.#background(job) : await this.#job(job);
      if (status !== 0 && this.#scope.stopsAtFailure) return this.#stop(job, status);
    }
    return status;
  }

  /** Runs one command whose words need no expanding. */
  command(argv: string[], redirected = new Redirected(this.#scope.descriptors)): Promise<number> {
    const { descriptors, place } = this.#scope;
    const sys = this.#process(argv[0] ?? '');
    const shell = this.#control(redirected);
    return invoke(argv, { descriptors, sys, files: new Files(sys, place), machine: this.#session.machine, shell });
  }

  async #stop({ line }: Job, status: number): Promise<number> {
    const { file } = this.#scope;
    const errors = this.#errors();
    const message = `${file}:${line}: this command failed, so the script stops\n`;
    if (file) await errors.guard(async () => errors.write(message));
    return status;
  }

  async #background(job: Job): Promise<number> {
    const descriptors = new Map(this.#scope.descriptors).set(0, { read: async () => undefined });
    const subshell = new Interpreter(this.#session, { ...this.#copyScope(), descriptors, isBackground: true });
    this.#session.jobs.push(untilExit(subshell.#job(job)));
    // The job reaches its first system call before the next command makes one.
    await this.#breathe();
    return 0;
  }

  async #job({ steps }: Job): Promise<number> {
    let status = 0;
    for (const { after, pipeline } of steps) {
      if ((after === 'success') !== (status === 0)) continue;
      status = await this.#pipeline(pipeline);
      this.#scope.variables.set('?', String(status));
      if (this.#session.machine.panicked) throw new Unwind('exit', 1);
      if (this.#isInterrupted()) throw new Unwind('interrupt');
    }
    if (status !== 0 && this.#scope.depth === 0) this.#session.hasFailed = true;
    return status;
  }

  /** It fails if any stage does, as under `set -o pipefail`. */
  async #pipeline({ stages, isNegated }: Pipeline): Promise<number> {
    const status = stages.length === 1 ? await this.#stage(stages[0] as Stage) : await this.#connect(stages);
    return isNegated ? Number(status === 0) : status;
  }

  async #connect(stages: Stage[]): Promise<number> {
    const running: Promise<number>[] = [];
    let input: Pipe | undefined;
    for (const [index, stage] of stages.entries()) {
      const output = index < stages.length - 1 ? new Pipe() : undefined;
      running.push(this.#pipedStage(stage, input, output));
      await output?.readable();
      input = output;
    }
    return lastFailure(await Promise.all(running));
  }

  async #pipedStage(stage: Stage, input: Pipe | undefined, output: Pipe | undefined): Promise<number> {
    try {
      return await untilExit(this.#subshell(input, output).#stage(stage));
    } finally {
      input?.closeReader();
      output?.closeWriter();
    }
  }

  #stage(stage: Stage): Promise<number> {
    return this.#errors().guard(async () => {
      const expander = this.#expander();
      const words = stage.kind === 'command' ? stage.words : stage.kind === 'for' ? stage.values : [];
      const values = await expandWords(words, expander);
      const redirected = new Redirected(this.#scope.descriptors);
      try {
        for (const redirection of stage.redirections) await redirected.apply(redirection, expander);
        const inner = stage.redirections.length > 0 ? this.#with({ descriptors: redirected.descriptors }) : this;
        if (stage.kind === 'for') return await inner.#loop(stage.name, values, stage.body);
        if (stage.kind === 'assignment') this.#scope.variables.set(stage.name, await expandWord(stage.value, expander));
        return values.length > 0 ? await inner.command(values, redirected) : 0;
      } finally {
        await redirected.close(this.#sys);
      }
    });
  }

  async #loop(name: string, values: string[], body: Script): Promise<number> {
    const inner = this.#with({ file: undefined, depth: this.#deeper() });
    let status = 0;
    for (const [round, value] of values.entries()) {
      if (round % ROUNDS_PER_BREATH === ROUNDS_PER_BREATH - 1) await this.#breathe();
      this.#scope.variables.set(name, value);
      status = await inner.script(body);
      if (status !== 0 && this.#scope.stopsAtFailure) break;
    }
    return status;
  }

  #expander(): Expander {
    return {
      files: new Files(this.#sys, this.#scope.place),
      variable: (name) => this.#scope.variables.get(name) ?? '',
      output: async (script) => {
        const output = new Collector();
        const status = await untilExit(this.#subshell(undefined, output).script(script));
        if (status !== 0) throw new CommandError('the command in $(...) failed');
        return decodeText(output.bytes());
      },
    };
  }

  #control(redirected: Redirected): ShellControl {
    return {
      commands: this.#session.commands,
      runOn: (cpus, argv) => this.#with({ cpus }).command(argv),
      source: (text, file) =>
        this.#with({ file, stopsAtFailure: true, depth: this.#deeper() }).script(parseScript(text, file)),
      waitForJobs: () => this.#waitForJobs(),
      keepRedirections: () => redirected.keep(),
      channel: (descriptor) => this.#scope.descriptors.get(descriptor),
    };
  }

  async #waitForJobs(): Promise<number> {
    if (this.#scope.isBackground) return 0;
    const session = this.#session;
    session.isWaiting = true;
    const statuses = await session.machine.runUntil(Promise.all(session.jobs.splice(0)));
    session.isWaiting = false;
    return lastFailure(statuses);
  }

  #subshell(stdin: Channel | undefined, stdout: Channel | undefined): Interpreter {
    const scope = this.#copyScope();
    if (stdin) scope.descriptors.set(0, stdin);
    if (stdout) scope.descriptors.set(1, stdout);
    return this.#with(scope);
  }

  #copyScope(): Scope {
    const { descriptors, variables, place } = this.#scope;
    const copies = { descriptors: new Map(descriptors), variables: new Map(variables), place: { ...place } };
    return { ...this.#scope, ...copies, file: undefined, depth: this.#deeper() };
  }

  #deeper(): number {
    if (this.#scope.depth >= MAX_NESTING) throw new CommandError(`commands are nested more than ${MAX_NESTING} deep`);
    return this.#scope.depth + 1;
  }

  #with(changes: Partial<Scope>): Interpreter {
    return new Interpreter(this.#session, { ...this.#scope, ...changes }, this.#sys);
  }

  #process(name: string): Calls {
    const calls = this.#session.machine.process(name, this.#scope.cpus, this.#scope.isBackground);
    // The machine signals only a call that is in progress, and Ctrl-C may come between two.
    return systemCalls(async (call, args) => {
      if (this.#isInterrupted() && call !== 'close') throw new ProcessKilled('interrupt');
      return Reflect.apply(calls[call], calls, args);
    });
  }

  /** Lets the event loop in. A background job must not: the machine would run on meanwhile, by an amount that varies. */
  async #breathe(): Promise<void> {
    if (!this.#scope.isBackground) await setImmediate();
  }

  #isInterrupted(): boolean {
    return this.#session.isInterrupted && (!this.#scope.isBackground || this.#session.isWaiting);
  }

  #errors(): ErrorOutput {
    return new ErrorOutput('sh', this.#scope.descriptors, this.#sys);
  }
}

function lastFailure(statuses: number[]): number {
  return statuses.findLast((status) => status !== 0) ?? 0;
}

/** In a subshell, `exit` ends only that. The job that made the subshell notices Ctrl-C for itself. */
async function untilExit(running: Promise<number>): Promise<number> {
  try {
    return await running;
  } catch (thrown) {
    if (thrown instanceof Unwind) return thrown.status ?? Number(thrown.reason === 'interrupt');
    throw thrown;
  }
}
