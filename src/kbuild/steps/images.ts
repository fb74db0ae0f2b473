// From objects to vmlinux and .ko files. What modpost needs to know of an image, and what it decides about it, each
// pass through a small file. So one edit relinks one module, and the others only if the symbols they use changed.
import { join } from 'node:path';
import { shellQuote } from '../../ground/shell-quote.ts';
import { configPath } from '../../kconfig/tree.ts';
import type { ImageFacts } from '../modpost/facts.ts';
import type { PlannedModule, PlannedObject } from '../plan/plan.ts';
import { factsPath, lastBuildFile, MODULES_ORDER, metadataPath, VMLINUX_FILES } from './outputs.ts';
import { assignmentsForKbuild } from './planning.ts';
import type { Session } from './session.ts';

export interface Image {
  /** `vmlinux`, or a module's path without `.ko`. */
  name: string;
  isKernel?: boolean;
  /** The absolute paths of what is linked. */
  objects: string[];
  /** Those linked only if they are referenced. */
  libraries: string[];
}

const linker = () => import('../link/link.ts');

export function vmlinuxImage(session: Session): Image {
  const { builtIn, library } = session.plan;
  return { name: 'vmlinux', isKernel: true, objects: pathsOf(session, builtIn), libraries: pathsOf(session, library) };
}

export function moduleImage(session: Session, module: PlannedModule): Image {
  const objects = module.composite ? [session.absolute(mainObjectOf(module))] : pathsOf(session, module.objects);
  return { name: module.path.slice(0, -'.ko'.length), objects, libraries: [] };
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
  const path = factsPath(session.context, image.name);
  return session.engine.run({
    name: path,
    summary: session.context.summary('NM', session.absolute(image.name)),
    silent: true,
    command: '',
    settings: `${image.objects.length}+${image.libraries.length}`,
    inputs: [...image.objects, ...image.libraries],
    outputs: [path],
    disposable: true,
    async run() {
      const { inspectImage } = await linker();
      const facts: ImageFacts = { ...inspectImage(contentsOf(session, image)), name: image.name };
      return { files: [[path, JSON.stringify(facts)]] };
    },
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
    async run() {
      const [{ linkImage }, { writeModuleFile }] = await Promise.all([
        linker(),
        import('../../formats/module-file.ts'),
      ]);
      const body = linkImage(contentsOf(session, image));
      return { files: [[path, writeModuleFile(session.readJson(metadata), body)]] };
    },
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
    async run() {
      const [{ linkImage }, { vmlinuxFiles }] = await Promise.all([linker(), import('../modpost/vmlinux.ts')]);
      const body = linkImage(contentsOf(session, image));
      const files = vmlinuxFiles(session.readJson(metadata), body, session.read(config));
      return { files: Array.from(files, ([name, content]) => [session.absolute(name), content] as const) };
    },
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

function contentsOf(session: Session, image: Image): { objects: Uint8Array[]; libraries: Uint8Array[] } {
  const read = (path: string): Uint8Array => session.read(path);
  return { objects: image.objects.map(read), libraries: image.libraries.map(read) };
}

function commandLine({ context }: Session, words: readonly string[]): string {
  const prefix = `${context.outputRoot}/`;
  return words.map((word) => shellQuote(word.startsWith(prefix) ? word.slice(prefix.length) : word)).join(' ');
}
