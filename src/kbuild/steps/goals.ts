// The order of a build: generated files, then all objects beside the type check, then modpost, then the links, and last
// the rules that want an object or an image.
import { error } from '../../ground/diagnostic.ts';
import { isInside } from '../../ground/paths.ts';
import { didYouMean } from '../../ground/spelling.ts';
import { finishAll } from '../engine/step.ts';
import { kbuildFileIn } from '../locate/kbuild-file.ts';
import type { PlannedModule, PlannedObject } from '../plan/plan.ts';
import { SYNONYMS } from '../targets/names.ts';
import {
  type Image,
  inspect,
  linkModule,
  linkVmlinux,
  mainObjectOf,
  moduleImage,
  vmlinuxImage,
  writeModulesOrder,
} from './images.ts';
import { Maker } from './maker.ts';
import { runModpost, standAlone } from './modpost-step.ts';
import { hasSource } from './objects.ts';
import { MODULES_ORDER, VMLINUX_FILES } from './outputs.ts';
import type { Session } from './session.ts';

export type Goal =
  | { kind: 'everything' | 'vmlinux' | 'headers' }
  /** Paths from the top of the output. A directory's ends in `/`, and the top's is empty. */
  | { kind: 'files'; paths: readonly string[]; targetNames: readonly string[] };

export class Goals {
  readonly maker: Maker;
  private readonly builtIn: PlannedObject[];
  /** What comes out of modpost and the links. */
  private readonly imageFiles: ReadonlySet<string>;

  constructor(private readonly session: Session) {
    const { plan, context } = session;
    this.maker = new Maker(session);
    this.builtIn = context.external ? [] : this.objectsAt([...plan.builtIn, ...plan.library]);
    const kernelFiles = context.external ? [] : VMLINUX_FILES;
    this.imageFiles = new Set([
      ...plan.modules.map(({ path }) => path),
      ...kernelFiles,
      'Module.symvers',
      MODULES_ORDER,
    ]);
  }

  async reach(goal: Goal): Promise<void> {
    if (goal.kind === 'files') return this.makeFiles(goal.paths, goal.targetNames);
    if (goal.kind === 'everything') return this.makeEverything();
    if (goal.kind === 'headers') return this.installHeaders();
    await finishAll([this.compile(this.builtIn), this.installHeaders()]);
    await this.link([], 'vmlinux.symvers');
  }

  private async makeEverything(): Promise<void> {
    const { plan } = this.session;
    await finishAll([this.compile(plan.objects), this.installHeaders()]);
    await this.link(plan.modules, 'Module.symvers');
    await writeModulesOrder(this.session);
    this.maker.requireAll(plan.always, 'always-y');
    await this.maker.makeAll(plan.always);
  }

  private async makeFiles(paths: readonly string[], targetNames: readonly string[]): Promise<void> {
    const { plan } = this.session;
    const wanted = new Set(paths.flatMap((path) => this.expand(path, targetNames)));
    const modules = plan.modules.filter(({ path }) => wanted.has(path));
    // A rule that wants an image gets it from a whole build.
    const needed = this.maker.closureOf([...wanted, ...modules.map(mainObjectOf)]);
    if ([...needed].some((path) => this.imageFiles.has(path) && !modules.some((module) => module.path === path))) {
      await this.makeEverything();
    } else {
      const objects = plan.objects.filter(({ path }) => needed.has(path));
      await this.compile(objects);
      if (modules.length > 0) await this.linkOnly(modules, objects);
    }
    await this.maker.makeAll([...wanted]);
  }

  /** The files that a name on the command line stands for. */
  private expand(path: string, targetNames: readonly string[]): string[] {
    const { plan, engine, context } = this.session;
    if (this.maker.knows(path) || this.imageFiles.has(path)) return [path];
    const directory = path === '' || path.endsWith('/') ? path : `${path}/`;
    const listed = [...plan.objects.map((object) => object.path), ...plan.modules.map(mainObjectOf), ...plan.always];
    const below = listed.filter((name) => name.startsWith(directory));
    if (below.length > 0) return below;
    const fix =
      this.otherMeaning(path) ??
      didYouMean(path, [...targetNames, ...this.maker.names(), ...this.imageFiles]) ??
      `'${context.command()} list-objects' shows what this configuration builds, and 'tkbuild help' the other targets`;
    return engine.fail([error(`No rule to make target '${path}'`, { fix })]);
  }

  /** What was probably meant by a name that is no target, and no misspelling of one. */
  private otherMeaning(path: string): string | undefined {
    const { context } = this.session;
    if (SYNONYMS.has(path)) return `did you mean '${SYNONYMS.get(path)}'?`;
    const directory = context.path(path);
    if (context.external || isInside(directory, context.sourceRoot)) return undefined;
    return kbuildFileIn(directory) ? `an external module is named with M=${context.typed(directory)}` : undefined;
  }

  /**
   * Makes generated sources and headers before the first compile, so that none can see one half made, even where the
   * Kbuild file does not say who imports it.
   */
  private generate(objects: readonly PlannedObject[]): Promise<void> {
    const needs = objects.flatMap(({ path, source, prerequisites = [] }) => [source ?? path, ...prerequisites]);
    const comesFirst = (path: string): boolean =>
      this.maker.knows(path) &&
      ![...this.maker.closureOf([path])].some((need) => this.maker.makesObject(need) || this.imageFiles.has(need));
    return this.maker.makeAll([...this.session.plan.always, ...needs].filter(comesFirst));
  }

  private async compile(objects: readonly PlannedObject[]): Promise<void> {
    if (objects.length === 0) return;
    const generated = this.generate(objects);
    // Under -k, a rule that fails holds up only the objects that need it.
    await Promise.allSettled([generated]);
    const needs = objects.flatMap(({ source, prerequisites = [] }) => (source ? [source, ...prerequisites] : []));
    await finishAll([
      generated,
      this.maker.makeAll(objects.map(({ path }) => path)),
      this.maker.makeAll(needs).then(() => this.maker.objects.typecheck(objects.filter(hasSource))),
    ]);
  }

  private async installHeaders(): Promise<void> {
    if (this.session.context.external) return;
    await this.generate(this.builtIn);
    await this.maker.objects.installHeaders();
  }

  private async link(modules: readonly PlannedModule[], symvers: string): Promise<void> {
    const images = await this.inspectAll(modules);
    await runModpost(this.session, images, symvers);
    await finishAll(images.map((image) => (image.isKernel ? linkVmlinux : linkModule)(this.session, image)));
  }

  /** Compiles the build's other modules only if these need symbols from them. */
  private async linkOnly(modules: readonly PlannedModule[], compiled: readonly PlannedObject[]): Promise<void> {
    const { session } = this;
    const done = new Set(compiled);
    const compileRest = async (objects: readonly PlannedObject[]): Promise<void> => {
      const rest = objects.filter((object) => !done.has(object));
      for (const object of rest) done.add(object);
      await this.compile(rest);
    };
    await compileRest(this.builtIn);
    let images = await this.inspectAll(modules);
    if (!session.context.options.dryRun && !(await standAlone(session, images))) {
      await compileRest(session.plan.objects);
      images = await this.inspectAll(session.plan.modules);
    }
    await runModpost(session, images);
    await finishAll(modules.map((module) => linkModule(session, moduleImage(session, module))));
  }

  /** The images that modpost must see for these modules: in the kernel's own build, vmlinux comes first. */
  private async inspectAll(modules: readonly PlannedModule[]): Promise<Image[]> {
    const { session } = this;
    await this.maker.makeAll(modules.map(mainObjectOf));
    const images = modules.map((module) => moduleImage(session, module));
    if (!session.context.external) images.unshift(vmlinuxImage(session));
    await finishAll(images.map((image) => inspect(session, image)));
    return images;
  }

  private objectsAt(indexes: readonly number[]): PlannedObject[] {
    return indexes.map((index) => this.session.plan.objects[index] as PlannedObject);
  }
}
