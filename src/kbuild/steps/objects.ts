// The compiler's steps: one for each object, a type check for each directory, the installed headers, host programs.
import { dirname, join } from 'node:path';
import { type Diagnostic, hasErrors } from '../../ground/diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';
import { isInside } from '../../ground/paths.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import type { CompileJob } from '../compile/contract.ts';
import { INSTALLED_HEADERS, LIBC } from '../compile/kernel-paths.ts';
import { digest } from '../engine/digest.ts';
import { STATE_DIRECTORY } from '../engine/state-file.ts';
import { finishAll } from '../engine/step.ts';
import { filesBelow } from '../locate/output-files.ts';
import type { FlagSet, HostProgram, PlannedObject } from '../plan/plan.ts';
import { locateFlag } from './locate-flag.ts';
import type { Session } from './session.ts';

export type SourceObject = PlannedObject & { source: string };

export const EXECUTABLE = 0o777;

export function hasSource(object: PlannedObject): object is SourceObject {
  return object.source !== undefined;
}

export function jobOf(session: Session, object: SourceObject): CompileJob {
  const { source, modname, isModule } = object;
  const { words } = session.plan.flagSets[object.flags] as FlagSet;
  const flags = object.isUser ? [...words, `-I${join(packageRoot, LIBC)}`] : words;
  return { source: session.absolute(source), modname, isModule, flags };
}

/** The file by which a directory's type check says that it met a `declare global` or a `declare module`. */
export function augmentationsFlag({ context }: Session, directory: string): string {
  return join(context.outputRoot, STATE_DIRECTORY, 'augmented', digest(directory).replaceAll('/', '_'));
}

export class ObjectSteps {
  /** The absolute paths of the sources that this build compiled. */
  readonly recompiled: string[] = [];
  /** Likewise, of all that it needed, stale or not. */
  readonly needed: string[] = [];
  private readonly compiles = new Map<SourceObject, Promise<void>>();
  /** The lines on which the compiler found errors, where the type check has no need to add its own. */
  private readonly faultyLines = new Set<string>();
  private readonly quotedFlags: string[];

  constructor(private readonly session: Session) {
    this.quotedFlags = session.plan.flagSets.map(({ words }) => words.map((word) => ` ${shellQuote(word)}`).join(''));
  }

  /** `inputs` are the object's prerequisites, which are up to date, like its source. */
  compile(object: SourceObject, inputs: readonly string[]): Promise<void> {
    const { session } = this;
    const job = jobOf(session, object);
    const path = session.absolute(object.path);
    this.needed.push(job.source);
    const compiled = session.engine.run({
      name: path,
      summary: session.context.summary(object.isUser ? 'CC [U]' : object.isModule ? 'CC [M]' : 'CC', path),
      command: `cc ${this.argumentsOf(object)} -c -o ${shellQuote(object.path)}`,
      inputs: [...new Set([job.source, ...inputs])],
      outputs: [path],
      disposable: true,
      run: async () => {
        const { object: bytes, diagnostics, reads } = await (await session.compiler()).compile(job);
        this.recompiled.push(job.source);
        if (!bytes) for (const diagnostic of diagnostics) this.faultyLines.add(lineOf(diagnostic));
        const flags = session.plan.flagSets[object.flags] as FlagSet;
        const located = diagnostics.map((diagnostic) => locateFlag(diagnostic, flags, session.context));
        return { diagnostics: await this.advised(located), reads, files: bytes && [[path, bytes]] };
      },
    });
    this.compiles.set(object, compiled);
    return compiled;
  }

  /** Runs beside the compiles, and holds its errors back until theirs are out. */
  typecheck(objects: readonly SourceObject[]): Promise<void> {
    const byDirectory = new Map<string, SourceObject[]>();
    for (const object of objects) {
      const directory = dirname(object.path);
      if (!byDirectory.get(directory)?.push(object)) byDirectory.set(directory, [object]);
    }
    // These checks end together, so one look at a file serves all that read it.
    const unmoved = new Set<string>();
    return finishAll(Array.from(byDirectory, ([name, group]) => this.typecheckDirectory(name, group, unmoved)));
  }

  installHeaders(): Promise<void> {
    const { session } = this;
    const directory = join(session.context.outputRoot, INSTALLED_HEADERS);
    return session.engine.run({
      name: directory,
      summary: session.context.summary('GEN', directory),
      command: 'tkbuild modules_prepare',
      settings: session.context.sourceRoot,
      inputs: [],
      outputs: [],
      run: async () => {
        const { files, directories, diagnostics, reads } = await (await session.compiler()).headers();
        const wanted = new Map(Array.from(files, ([name, content]) => [session.absolute(name), content]));
        const withdrawn = hasErrors(diagnostics)
          ? []
          : filesBelow(directory, /./).filter(
              (path) => !wanted.has(path) && session.engine.ownership.isInstalledHeader(path),
            );
        for (const path of withdrawn) session.engine.disk.remove(path);
        return {
          diagnostics,
          reads: { ...reads, files: [...reads.files, ...directories.map((path) => `${path}/`)] },
          files: wanted,
        };
      },
    });
  }

  compileHostProgram(program: HostProgram, inputs: readonly string[]): Promise<void> {
    const { session } = this;
    const path = session.absolute(program.path);
    const sources = program.sources.map((source) => session.absolute(source));
    return session.engine.run({
      name: path,
      summary: session.context.summary('HOSTCC', path),
      command: ['hostcc', ...program.flags, '-o', program.path, ...sources].map(shellQuote).join(' '),
      inputs: [...new Set([...sources, ...inputs])],
      outputs: [path],
      run: async () => {
        const compiler = await session.compiler();
        const { program: script, ...result } = await compiler.compileHostProgram(
          path,
          sources[0] as string,
          program.flags,
        );
        return { ...result, files: script === undefined ? [] : [[path, script, EXECUTABLE]] };
      },
    });
  }

  private typecheckDirectory(directory: string, objects: readonly SourceObject[], unmoved: Set<string>): Promise<void> {
    const { session } = this;
    const path = session.absolute(directory);
    return session.engine.run({
      name: `typecheck ${path}`,
      summary: session.context.summary('TSC', path),
      silent: true,
      command: `tsc ${objects.map(({ source }) => shellQuote(source)).join(' ')}`,
      settings: digest(objects.map((object) => this.argumentsOf(object)).join('\n')),
      inputs: [],
      outputs: [],
      run: async () => {
        const jobs = objects.map((object) => jobOf(session, object));
        const { reads, hasAugmentations, ...check } = await (await session.compiler()).typecheck(jobs);
        const diagnostics = await this.advised(check.diagnostics);
        await Promise.allSettled(objects.map((object) => this.compiles.get(object)));
        const news = diagnostics.filter((diagnostic) => !this.faultyLines.has(lineOf(diagnostic)));
        if (news.length < diagnostics.length) session.engine.fail(news);
        const own = reads.files.filter((file) => isInside(file, session.context.sourceRoot));
        const flag = augmentationsFlag(session, directory);
        if (!hasAugmentations && session.engine.disk.exists(flag)) session.engine.disk.remove(flag);
        return {
          diagnostics,
          reads,
          files: hasAugmentations ? [[flag, '']] : [],
          volatile: session.editedMeanwhile(own, unmoved),
        };
      },
    });
  }

  private async advised(diagnostics: Diagnostic[]): Promise<Diagnostic[]> {
    const { session } = this;
    const isInProgram = ({ location }: Diagnostic): boolean =>
      session.plan.objects.some(({ isUser, source = '' }) => isUser && session.absolute(source) === location?.file);
    if (!diagnostics.some(isInProgram)) return diagnostics;
    const { forProgram } = await import('../compile/libc-advice.ts');
    return diagnostics.map((one) => (isInProgram(one) ? forProgram(one) : one));
  }

  private argumentsOf({ flags, isModule, modname, source }: SourceObject): string {
    return `-DKBUILD_MODNAME=${modname}${isModule ? ' -DMODULE' : ''}${this.quotedFlags[flags]} ${shellQuote(source)}`;
  }
}

function lineOf({ location, message }: Diagnostic): string {
  return location ? `${location.file}:${location.line}` : message;
}
