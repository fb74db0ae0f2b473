// From objects to vmlinux and .ko files. What modpost needs to know of an image, and what it decides about it, each
// pass through a small file. So one edit relinks one module, and the others only if the symbols they use changed.
import { dirname, isAbsolute, join } from 'node:path';
import type { ModuleBody } from '../../formats/module-file.ts';
import { type Diagnostic, DiagnosticError, type Location } from '../../ground/diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { configPath } from '../../kconfig/tree.ts';
import type { CompileJob } from '../compile/contract.ts';
import type { Outcome } from '../engine/step.ts';
import type { Sources } from '../inspect/sources.ts';
import type { LinkInput } from '../link/link.ts';
import { writeFacts } from '../modpost/facts.ts';
import type { PlannedModule, PlannedObject } from '../plan/plan.ts';
import { augmentationsFlag, hasSource, jobOf } from './objects.ts';
import { factsPath, lastBuildFile, MODULES_ORDER, metadataPath, VMLINUX_FILES } from './outputs.ts';
import { assignmentsForKbuild } from './planning.ts';
import type { Session } from './session.ts';

export interface Image {
  /** `vmlinux`, or a module's path without `.ko`. */
  name: string;
  isKernel?: boolean;
  isProgram?: boolean;
  /** The absolute paths of what is linked. */
  objects: string[];
  /** Those linked only if they are referenced. */
  libraries: string[];
  /** All that is compiled for it, as indexes of the plan's objects. */
  members: number[];
}

const linker = () => import('../link/link.ts');

export function vmlinuxImage(session: Session): Image {
  const { builtIn, library } = session.plan;
  const [objects, libraries] = [pathsOf(session, builtIn), pathsOf(session, library)];
  return { name: 'vmlinux', isKernel: true, objects, libraries, members: [...builtIn, ...library] };
}

export function moduleImage(session: Session, module: PlannedModule): Image {
  const objects = module.composite ? [session.absolute(mainObjectOf(module))] : pathsOf(session, module.objects);
  return { name: module.path.slice(0, -'.ko'.length), objects, libraries: [], members: module.objects };
}

/** `foo.o` for `foo.ko`. */
export function mainObjectOf({ path }: PlannedModule): string {
  return `${path.slice(0, -'.ko'.length)}.o`;
}

export function mergeComposite(session: Session, module: PlannedModule): Promise<void> {
  const path = session.absolute(mainObjectOf(module));
  const inputs = pathsOf(session, module.objects);
  return session.engine.run({
    name: path,
    summary: session.context.summary('LD [M]', path),
    command: commandLine(session, ['ld', '-r', ...module.ldflags, '-o', path, ...inputs]),
    inputs,
    outputs: [path],
    disposable: true,
    async run() {
      const { mergeObjects } = await linker();
      return { files: [[path, mergeObjects(inputs.map((input) => session.read(input)))]] };
    },
  });
}

export function inspect(session: Session, image: Image): Promise<void> {
  const { context, engine, plan } = session;
  const path = factsPath(context, image.name);
  const members = image.members.map((index) => plan.objects[index] as PlannedObject);
  const flagSets = [...new Set(members.map(({ flags }) => flags))].map((index) => plan.flagSets[index]?.words);
  return session.engine.run({
    name: path,
    summary: session.context.summary('NM', session.absolute(image.name)),
    silent: true,
    command: '',
    settings: `${image.objects.length}+${image.libraries.length} ${JSON.stringify(flagSets)}`,
    inputs: [...image.objects, ...image.libraries],
    outputs: [path],
    disposable: true,
    run: () =>
      located(session, async () => {
        const { inspectImage } = await import('../inspect/inspect.ts');
        const flags = [...new Set(members.map((object) => dirname(object.path)))].map((one) =>
          augmentationsFlag(session, one),
        );
        const hasAugmentations = flags.filter((flag) => engine.disk.exists(flag)).length > 0;
        let sources: Sources | undefined;
        const open = async (): Promise<Sources> => (sources = await openSources(session, hasAugmentations));
        const { facts, supplement, diagnostics } = await inspectImage(
          contentsOf(session, image),
          hasAugmentations,
          open,
        );
        const files: [string, string | Uint8Array][] = facts
          ? [[path, writeFacts({ ...facts, name: image.name })]]
          : [];
        const extra = supplementPath(session, image);
        if (supplement) files.push([extra, supplement]);
        else if (engine.disk.exists(extra)) engine.disk.remove(extra);
        return { diagnostics, files, reads: { files: [], ...sources?.reads(), existence: flags } };
      }),
  });
}

const jobsBySource = new WeakMap<Session, Map<string, CompileJob>>();

async function openSources(session: Session, hasAugmentations: boolean): Promise<Sources> {
  const [compiler, { Sources }] = await Promise.all([session.compiler(), import('../inspect/sources.ts')]);
  const all = (): CompileJob[] => session.plan.objects.filter(hasSource).map((object) => jobOf(session, object));
  const jobs = jobsBySource.get(session) ?? new Map(all().map((job) => [compiler.tree.nameOf(job.source), job]));
  jobsBySource.set(session, jobs);
  return new Sources(compiler, jobs, hasAugmentations);
}

function supplementPath({ context }: Session, image: Image): string {
  return `${factsPath(context, image.name)}.o`;
}

/** Objects name files relative to their tree. Whoever reads a message is somewhere else. */
async function located({ context }: Session, run: () => Promise<Outcome>): Promise<Outcome> {
  const whole = (at: Location | undefined): Location | undefined =>
    at && !isAbsolute(at.file) ? { ...at, file: join(context.sourceRoot, at.file) } : at;
  const outcome: Outcome = await run().catch((thrown) => {
    if (thrown instanceof DiagnosticError) return { diagnostics: thrown.diagnostics };
    throw thrown;
  });
  const diagnostics = outcome.diagnostics?.map((one): Diagnostic => {
    const notes = one.notes?.map((note) => ({ ...note, location: whole(note.location) }));
    return { ...one, location: whole(one.location), notes };
  });
  return { ...outcome, diagnostics };
}

/** `write` makes the image's files from its code. */
export function link(
  session: Session,
  image: Image,
  write: (body: ModuleBody) => Promise<Outcome['files']>,
): Promise<Outcome> {
  return located(session, async () => {
    const extra = supplementPath(session, image);
    const { warnings, ...body } = (await linker()).linkImage({
      ...contentsOf(session, image),
      supplement: session.engine.disk.read(extra),
    });
    return { diagnostics: warnings, reads: { files: [extra] }, files: await write(body) };
  });
}

export function linkModule(session: Session, image: Image): Promise<void> {
  const path = session.absolute(`${image.name}.ko`);
  const metadata = metadataPath(session.context, image.name);
  return session.engine.run({
    name: path,
    summary: session.context.summary('LD [M]', path),
    command: commandLine(session, ['ld', '-o', path, ...image.objects]),
    inputs: [...image.objects, metadata],
    outputs: [path],
    disposable: true,
    run: () =>
      link(session, image, async (body) => {
        const { writeModuleFile } = await import('../../formats/module-file.ts');
        return [[path, writeModuleFile(session.readJson(metadata), body)]];
      }),
  });
}

export function linkVmlinux(session: Session, image: Image): Promise<void> {
  const path = session.absolute(image.name);
  const metadata = metadataPath(session.context, image.name);
  const config = configPath(session.context.tree);
  return session.engine.run({
    name: path,
    summary: session.context.summary('LD', path),
    command: commandLine(session, ['ld', '-o', path, ...image.objects, '--start-lib', ...image.libraries]),
    inputs: [...image.objects, ...image.libraries, metadata, config],
    outputs: VMLINUX_FILES.map((name) => session.absolute(name)),
    run: () =>
      link(session, image, async (body) => {
        const { vmlinuxFiles } = await import('../modpost/vmlinux.ts');
        const files = vmlinuxFiles(session.readJson(metadata), body, session.read(config));
        return Array.from(files, ([name, content]) => [session.absolute(name), content] as const);
      }),
  });
}

export function writeModulesOrder({ context, engine, plan }: Session): Promise<void> {
  const path = join(context.outputRoot, MODULES_ORDER);
  const files: [string, string][] = [
    [path, plan.modules.map((module) => `${mainObjectOf(module)}\n`).join('')],
    lastBuildFile(context.outputRoot, {
      assignments: assignmentsForKbuild(context),
      withTests: context.request.withTests ?? false,
      extraSymbols: plan.extraSymbols,
    }),
  ];
  return engine.run({
    name: path,
    summary: context.summary('GEN', path),
    silent: true,
    command: '',
    settings: files.map(([, text]) => text).join(''),
    inputs: [],
    outputs: files.map(([file]) => file),
    run: () => ({ files }),
  });
}

function pathsOf(session: Session, objects: readonly number[]): string[] {
  return objects.map((index) => session.absolute((session.plan.objects[index] as PlannedObject).path));
}

function contentsOf(session: Session, image: Image): LinkInput {
  const read = (path: string): Uint8Array => session.read(path);
  return { objects: image.objects.map(read), libraries: image.libraries.map(read), isProgram: image.isProgram };
}

export function commandLine({ context }: Session, words: readonly string[]): string {
  const prefix = `${context.outputRoot}/`;
  return words.map((word) => shellQuote(word.startsWith(prefix) ? word.slice(prefix.length) : word)).join(' ');
}
