// The files of one build: each is read and parsed once, and has a name that does not depend on where the tree lies.
import { dirname, join, relative, resolve } from 'node:path';
import type { Comment, EcmaScriptModule, Program, Span } from 'oxc-parser';
import { DiagnosticError, fail, type Location, locate } from '../../ground/diagnostic.ts';
import { Lines } from '../../ground/lines.ts';
import { refuseDeepNesting } from '../../ground/nesting.ts';
import { packageRoot } from '../../ground/package.ts';
import { parseScript } from '../../ground/parse-script.ts';
import { isInside } from '../../ground/paths.ts';
import { decodeText } from '../../ground/text.ts';
import type { CompilerSetup } from './contract.ts';
import { INSTALLED_HEADERS, KERNEL_INCLUDE, LIBC } from './kernel-paths.ts';
import type { SourceFile } from './source-files.ts';
import { syntaxError } from './syntax-advice.ts';

const MAX_SOURCE_BYTES = 16 << 20;
const LIBC_DIRECTORY = join(packageRoot, LIBC);

export class Source implements SourceFile {
  readonly path: string;
  /** Relative to its tree. This is what outputs record. */
  readonly name: string;
  readonly text: string;
  /** Its import and export statements. */
  readonly record: EcmaScriptModule;
  readonly #parsed: { program: Program; comments: Comment[] };
  #lines?: Lines;

  constructor(path: string, name: string, bytes: Uint8Array) {
    if (bytes.length > MAX_SOURCE_BYTES) {
      fail(`the file is larger than the limit of ${MAX_SOURCE_BYTES >> 20} MiB`, { location: { file: path } });
    }
    this.path = path;
    this.name = name;
    this.text = asLatin1WhereNotUtf8(decodeText(bytes));
    refuseDeepNesting(path, this.text);
    const parsed = parseScript(path, this.text, { preserveParens: false });
    const errors = parsed.errors.map(({ message, labels: [label], helpMessage }) =>
      syntaxError(message, this.locate(label ?? { start: 0, end: 0 }), helpMessage ?? undefined),
    );
    if (errors.length > 0) throw new DiagnosticError(errors);
    this.record = parsed.module;
    this.#parsed = parsed;
  }

  get program(): Program {
    return this.#parsed.program;
  }

  get comments(): Comment[] {
    return this.#parsed.comments;
  }

  locate({ start, end }: Span): Location {
    return locate(this.path, this.text, start, end);
  }

  lineAt(offset: number): number {
    this.#lines ??= new Lines(this.text);
    return this.#lines.indexAt(offset) + 1;
  }
}

export class SourceTree {
  readonly setup: CompilerSetup;
  /** The directory that `linux/...` is found in. */
  readonly kernelInclude: string;
  readonly installedHeaders: string;
  /** Innermost first, since a build directory may lie inside the sources. */
  readonly #roots: string[];
  readonly #kernelSources: string[];
  readonly #sources = new Map<string, Source>();

  constructor(setup: CompilerSetup) {
    this.setup = setup;
    this.installedHeaders = join(setup.kernelBuild, INSTALLED_HEADERS);
    this.kernelInclude = join(setup.external ? this.installedHeaders : setup.sourceRoot, KERNEL_INCLUDE);
    this.#kernelSources = [dirname(this.kernelInclude), join(this.kernelInclude, '../../formats')];
    this.#roots = [this.installedHeaders, setup.outputRoot, setup.sourceRoot].sort((a, b) => b.length - a.length);
  }

  /** Throws if the file is missing or does not parse. */
  load(path: string): Source {
    let source = this.#sources.get(path);
    if (!source) {
      const bytes = this.setup.disk.read(path) ?? fail('No such file or directory', { location: { file: path } });
      source = new Source(path, this.nameOf(path), bytes);
      this.#sources.set(path, source);
    }
    return source;
  }

  /** Whether a header is the kernel's: one of `linux/...`, or one that those take constants from. */
  isKernels(path: string): boolean {
    return this.#kernelSources.some((directory) => isInside(path, directory));
  }

  /** The text of a file that need not parse. */
  textOf(path: string): string | undefined {
    const bytes = path ? this.setup.disk.read(path) : undefined;
    return bytes && asLatin1WhereNotUtf8(decodeText(bytes));
  }

  nameOf(path: string): string {
    if (isInside(path, LIBC_DIRECTORY)) return relative(packageRoot, path);
    const root = this.#roots.find((candidate) => isInside(path, candidate));
    return root ? path.slice(root.length + 1) : relative(this.setup.sourceRoot, path);
  }

  /** The file that outputs know by this name. */
  pathOf(name: string, reads: Set<string>): string {
    const paths = this.withTwin(resolve(this.setup.sourceRoot, name));
    if (name.startsWith(`${LIBC}/`)) paths.push(join(packageRoot, name));
    return paths.find((path) => reads.add(path) && this.setup.disk.read(path)) ?? (paths[0] as string);
  }

  /** A path, and then its twin in the other of the source and output trees, where generated files are. */
  withTwin(path: string): string[] {
    const { sourceRoot, outputRoot } = this.setup;
    if (sourceRoot === outputRoot) return [path];
    const root = this.#roots.find((candidate) => isInside(path, candidate));
    if (root !== sourceRoot && root !== outputRoot) return [path];
    return [path, (root === sourceRoot ? outputRoot : sourceRoot) + path.slice(root.length)];
  }
}

function asLatin1WhereNotUtf8(text: string): string {
  return text.replace(/[\udc80-\udcff]/gu, (escaped) => String.fromCharCode(escaped.charCodeAt(0) & 0xff));
}
