// Makes the files that a plan names, each once, after its prerequisites.
import { DiagnosticError, error, fail, type Location } from '../../ground/diagnostic.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import { finishAll, StepFailure } from '../engine/step.ts';
import type { HostProgram, PlannedModule, PlannedObject, Rule, UserProgram } from '../plan/plan.ts';
import { compileDeviceTreeStep } from './device-trees.ts';
import { mainObjectOf, mergeComposite } from './images.ts';
import { hasSource, ObjectSteps } from './objects.ts';
import { RecipeSteps } from './recipes.ts';
import type { Causes } from './rule-targets.ts';
import type { Session } from './session.ts';

/** How one or more files are made. Paths are the plan's. */
interface Producer {
  /** Whether it is the compiler or the linker, as opposed to a rule or a host program. */
  makesObject?: boolean;
  /** To be made first. */
  needs: readonly string[];
  rule?: Rule;
  /** `links` are the rules of missing intermediate files, which are to run only if this one must. */
  produce(links: readonly Rule[]): Promise<void>;
}

export class Maker {
  readonly objects: ObjectSteps;
  private readonly recipes: RecipeSteps;
  private readonly producers = new Map<string, Producer>();
  private readonly begun = new Map<Producer, Promise<void>>();
  private readonly produced = new Map<Producer, Promise<void>>();
  /** When recipes run one at a time: the work of the rule that make would have come to last. */
  private lastRule?: Promise<unknown>;
  /** The files whose prerequisites are being asked for, outermost first. */
  private readonly descent: string[] = [];

  constructor(private readonly session: Session) {
    this.objects = new ObjectSteps(session);
    this.recipes = new RecipeSteps(session);
    const { objects, modules, hostPrograms, rules } = session.plan;
    for (const rule of rules) this.define(rule.part ? [rule.part] : rule.targets, this.ruleProducer(rule));
    for (const program of hostPrograms) this.define([program.path], this.hostProgramProducer(program));
    for (const tree of session.plan.deviceTrees)
      this.define([tree.path], { needs: [], produce: () => compileDeviceTreeStep(session, tree) });
    for (const program of session.plan.userPrograms) this.define([program.path], this.userProgramProducer(program));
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
    return [...this.producers].filter(([, { rule }]) => !rule?.part).map(([path]) => path);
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
    const missing = paths.find((path) => !this.producers.has(path) && !this.exists(path) && !this.hasAppeared(path));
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

    const { rule } = producer;
    // Make comes to missing intermediate files last, and only if their target has to be made.
    const links =
      rule && (this.recipes.isSerial || this.recipes.targets.goesByAge(rule)) ? [...this.missingLinks(rule)] : [];
    const needs = [...producer.needs, ...links.flatMap((link) => link.needs)];
    this.descent.push(path);
    const prerequisites = this.begin(needs.filter((need) => !links.includes(this.ruleOf(need) as Rule)));
    this.descent.pop();
    work = this.produceAfter(prerequisites, producer, links, rule && this.lastRule);
    if (rule && this.recipes.isSerial) this.lastRule = Promise.allSettled([work]);
    this.begun.set(producer, work);
    return work;
  }

  private async produceAfter(
    prerequisites: readonly Promise<void>[],
    producer: Producer,
    links: readonly Rule[],
    turn?: Promise<unknown>,
  ): Promise<void> {
    if (turn) await Promise.allSettled([turn, ...prerequisites]);
    if (prerequisites.length > 0) await finishAll(prerequisites);
    await this.produceOnce(producer, links);
  }

  private produceOnce(producer: Producer, links: readonly Rule[] = []): Promise<void> {
    const produce = async (): Promise<void> => {
      try {
        await producer.produce(links);
      } catch (thrown) {
        this.session.engine.fail(thrown instanceof StepFailure ? [] : diagnosticsOf(thrown));
      }
    };
    const work = this.produced.get(producer) ?? produce();
    this.produced.set(producer, work);
    return work;
  }

  /** The rules of the intermediate files below this one that are not there, each after those that it needs. */
  private missingLinks(rule: Rule, found: Set<Rule> = new Set()): Set<Rule> {
    for (const need of rule.needs) {
      const link = this.ruleOf(need);
      if (!link?.intermediate || link.phony || link.part || found.has(link) || this.exists(need)) continue;
      this.missingLinks(link, found).add(link);
    }
    return found;
  }

  private causesOf(rule: Rule, links: readonly Rule[]): Causes {
    const rules = new Set([rule]);
    const isLink = (path: string): boolean => links.includes(this.ruleOf(path) as Rule);
    for (const { prerequisites } of rules)
      for (const path of prerequisites.filter(isLink)) rules.add(this.ruleOf(path) as Rule);
    const prerequisites = [...rules].flatMap((each) => each.prerequisites).filter((path) => !isLink(path));
    return {
      prerequisites,
      indirect: rule.indirect,
      forced: [...rules].some(({ forced }) => forced) || !prerequisites.every((path) => this.isFile(path)),
    };
  }

  private async reportCycle(cycle: readonly string[]): Promise<void> {
    const location = this.session.plan.rules.find(({ targets }) => targets.some((t) => cycle.includes(t)))?.location;
    this.session.engine.fail([error(`circular dependency: ${cycle.join(' -> ')}`, { location })]);
  }

  private ruleProducer(rule: Rule): Producer {
    const { needs, prerequisites } = rule;
    return {
      needs,
      rule,
      produce: async (links) => {
        if (this.session.engine.hasStopped()) throw new StepFailure();
        for (const each of [...links, rule]) this.requireAll(each.needs, each.targets[0] as string, each.location);
        if (this.recipes.leavesAlone(rule, this.causesOf(rule, links), this.inputsOf(rule))) return;
        for (const link of links) await this.produceOnce(this.producers.get(link.targets[0] as string) as Producer);
        await this.recipes.run(rule, this.inputsOf(rule), !prerequisites.every((path) => this.isFile(path)));
      },
    };
  }

  /** A directory among the sources counts by the names in it. */
  private inputsOf({ prerequisites }: Rule): string[] {
    const { context, engine } = this.session;
    const made = new Set(prerequisites.filter((path) => this.knows(path)).map((path) => this.session.absolute(path)));
    const isListed = (path: string): boolean =>
      !made.has(path) && path !== context.outputRoot && engine.disk.version(path) === 'directory';
    return this.filesAmong(prerequisites).map((path) => (isListed(path) ? `${path}/` : path));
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

  private userProgramProducer(program: UserProgram): Producer {
    const produce = async (): Promise<void> =>
      (await import('./user-programs.ts')).linkUserProgram(this.session, program);
    return { makesObject: true, needs: program.objects, produce };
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

  /** A recipe may have written it beside its own target. */
  private hasAppeared(path: string): boolean {
    this.session.engine.disk.forget(this.session.absolute(path));
    return this.exists(path);
  }

  private isFile(path: string): boolean {
    return !this.ruleOf(path)?.phony && this.exists(path);
  }

  private ruleOf(path: string): Rule | undefined {
    return this.producers.get(path)?.rule;
  }

  private filesAmong(paths: readonly string[]): string[] {
    const files = paths.filter((path) => !this.ruleOf(path)?.phony);
    return [...new Set(files.map((path) => this.session.absolute(path)))];
  }
}
