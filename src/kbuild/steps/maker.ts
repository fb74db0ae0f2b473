// Makes the files that a plan names, each once, after its prerequisites.
import { DiagnosticError, error, fail, type Location } from '../../ground/diagnostic.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import { finishAll, StepFailure } from '../engine/step.ts';
import type { HostProgram, PlannedModule, PlannedObject, Rule } from '../plan/plan.ts';
import { mainObjectOf, mergeComposite } from './images.ts';
import { hasSource, ObjectSteps } from './objects.ts';
import { RecipeSteps } from './recipes.ts';
import type { Session } from './session.ts';

/** How one or more files are made. Paths are the plan's. */
interface Producer {
  /** Whether it is the compiler or the linker, as opposed to a rule or a host program. */
  makesObject?: boolean;
  /** To be made first. */
  needs: readonly string[];
  /** Whether its names are only names, and no files. */
  phony?: boolean;
  produce(): Promise<void>;
}

export class Maker {
  readonly objects: ObjectSteps;
  private readonly recipes: RecipeSteps;
  private readonly producers = new Map<string, Producer>();
  private readonly begun = new Map<Producer, Promise<void>>();
  /** The files whose prerequisites are being asked for, outermost first. */
  private readonly descent: string[] = [];

  constructor(private readonly session: Session) {
    this.objects = new ObjectSteps(session);
    this.recipes = new RecipeSteps(session);
    const { objects, modules, hostPrograms, rules } = session.plan;
    for (const rule of rules) this.define(rule.targets, this.ruleProducer(rule));
    for (const program of hostPrograms) this.define([program.path], this.hostProgramProducer(program));
    for (const object of objects) {
      if (object.source || object.problem) this.define([object.path], this.objectProducer(object));
    }
    for (const module of modules) if (module.composite) this.define([mainObjectOf(module)], this.mergeProducer(module));
  }

  private define(paths: readonly string[], producer: Producer): void {
    for (const path of paths) this.producers.set(path, producer);
  }

  /** Everything that can be made. */
  names(): string[] {
    return [...this.producers.keys()];
  }

  knows(path: string): boolean {
    return this.producers.has(path);
  }

  /** These files and all that they need, directly or not. */
  closureOf(paths: readonly string[]): Set<string> {
    const closure = new Set(paths);
    for (const path of closure) for (const need of this.producers.get(path)?.needs ?? []) closure.add(need);
    return closure;
  }

  makesObject(path: string): boolean {
    return this.producers.get(path)?.makesObject === true;
  }

  /** Fails if one of these is neither there nor made by anything. */
  requireAll(paths: readonly string[], neededBy: string, location?: Location): void {
    const missing = paths.find((path) => !this.producers.has(path) && !this.exists(path));
    if (missing === undefined) return;
    const shown = this.session.context.displayPath(missing);
    fail(`No rule to make target '${shown}', needed by '${neededBy}'`, { location });
  }

  /** The descent through prerequisites does not wait, so all compiles that can start do so in one tick. */
  makeAll(paths: readonly string[]): Promise<void> {
    return finishAll(this.begin(paths));
  }

  private begin(paths: readonly string[]): Promise<void>[] {
    return paths.map((path) => this.make(path)).filter((work) => work !== undefined);
  }

  private make(path: string): Promise<void> | undefined {
    const producer = this.producers.get(path);
    if (!producer) return undefined;
    let work = this.begun.get(producer);
    if (work) return work;
    const start = this.descent.findIndex((outer) => this.producers.get(outer) === producer);
    if (start !== -1) return this.reportCycle([...this.descent.slice(start), path]);

    this.descent.push(path);
    work = this.produceAfter(this.begin(producer.needs), producer);
    this.descent.pop();
    this.begun.set(producer, work);
    return work;
  }

  private async produceAfter(prerequisites: readonly Promise<void>[], producer: Producer): Promise<void> {
    if (prerequisites.length > 0) await finishAll(prerequisites);
    try {
      await producer.produce();
    } catch (thrown) {
      this.session.engine.fail(thrown instanceof StepFailure ? [] : diagnosticsOf(thrown));
    }
  }

  private async reportCycle(cycle: readonly string[]): Promise<void> {
    const location = this.session.plan.rules.find(({ targets }) => targets.some((t) => cycle.includes(t)))?.location;
    this.session.engine.fail([error(`circular dependency: ${cycle.join(' -> ')}`, { location })]);
  }

  private ruleProducer(rule: Rule): Producer {
    const { targets, prerequisites, orderOnly, phony, location } = rule;
    const needs = [...prerequisites, ...orderOnly];
    return {
      needs,
      phony,
      produce: () => {
        this.requireAll(needs, targets[0] as string, location);
        const isFile = (path: string): boolean => !this.producers.get(path)?.phony && this.exists(path);
        return this.recipes.run(rule, this.filesAmong(prerequisites), !prerequisites.every(isFile));
      },
    };
  }

  private hostProgramProducer(program: HostProgram): Producer {
    const needs = [...program.sources, ...program.prerequisites];
    return {
      needs,
      produce: () => {
        this.requireAll(needs, program.path);
        return this.objects.compileHostProgram(program, this.filesAmong(program.prerequisites));
      },
    };
  }

  private objectProducer(object: PlannedObject): Producer {
    const { source, prerequisites = [], problem } = object;
    return {
      makesObject: true,
      needs: source ? [source, ...prerequisites] : [],
      produce: () => {
        if (!hasSource(object)) throw new DiagnosticError(problem ? [problem] : []);
        this.requireAll(prerequisites, object.path, this.session.plan.flagSets[object.flags]?.location);
        return this.objects.compile(object, this.filesAmong(prerequisites));
      },
    };
  }

  private mergeProducer(module: PlannedModule): Producer {
    const needs = module.objects.map((index) => (this.session.plan.objects[index] as PlannedObject).path);
    return { makesObject: true, needs, produce: () => mergeComposite(this.session, module) };
  }

  private exists(path: string): boolean {
    return this.session.engine.disk.exists(this.session.absolute(path));
  }

  private filesAmong(paths: readonly string[]): string[] {
    const files = paths.filter((path) => !this.producers.get(path)?.phony);
    return [...new Set(files.map((path) => this.session.absolute(path)))];
  }
}
