// Runs esbuild over preprocessed sources: it strips the types, inlines the kernel's headers or npm packages, and drops what is unused.

import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import type { BuildFailure, Location, Message, Metafile, Plugin } from 'esbuild';
import type { Diagnostic } from '../../ground/diagnostic.ts';
import { resolveIn } from '../../ground/paths.ts';
import { runEsbuild } from './esbuild-service.ts';
import { nameAdvice } from './kernel-headers.ts';
import { UNLISTED } from './not-simulated.ts';
import type { Source, SourceTree } from './source-tree.ts';

export interface Bundle {
  diagnostics: Diagnostic[];
  /** Missing if there were errors. */
  output?: BundleOutput;
  /** The imports that esbuild resolved by itself, with what each led to. */
  lookups: { specifier: string; importer: string; found?: string }[];
}

export interface BundleOutput {
  code: string;
  mappings: string;
  sources: string[];
  /** The names that some identifiers had before they were given a number. */
  renamed: string[];
  /** What esbuild was given for each of them, unless it opened the file by itself. */
  texts: (string | undefined)[];
}

/** A file as esbuild is to see it. */
export interface Input {
  id: string;
  text: string;
  /** In TypeScript, a name that is not exported may be a type, and is no error. */
  isJavaScript?: true;
  source: Pick<Source, 'path' | 'name' | 'text'>;
  /** The inputs that its specifiers stand for. esbuild looks for the others on the disk. */
  headers: ReadonlyMap<string, Input>;
}

export interface Inputs {
  tree: SourceTree;
  /** By `id`. */
  files: ReadonlyMap<string, Input>;
  /** The instrumenter wraps each member in parentheses, which would end an optional chain. */
  instruments?: boolean;
}

const NAMESPACE = 'tk';
export const UNRESOLVED = /^Could not resolve "(.*)"$/;

/** One run of esbuild for all the entries, unless one of them fails. */
export async function bundleAll(entries: Input[], given: Inputs, bundlesFiles = false): Promise<Bundle[]> {
  const { tree } = given;
  const root = tree.setup.sourceRoot;
  try {
    const {
      outputFiles = [],
      warnings,
      metafile,
    } = await runEsbuild({
      absWorkingDir: root,
      // An entry point is a glob, and a file's name may look like one.
      entryPoints: entries.map((_, index) => ({ in: `entry-${index}`, out: String(index) })),
      outdir: root,
      write: false,
      bundle: true,
      format: 'esm',
      platform: 'neutral',
      mainFields: ['module', 'main'],
      target: 'es2023',
      supported: { 'top-level-await': false, 'optional-chain': !given.instruments, 'for-await': !given.instruments },
      tsconfigRaw: {},
      sourcemap: 'external',
      sourcesContent: false,
      legalComments: 'inline',
      metafile: bundlesFiles,
      keepNames: bundlesFiles,
      // Packages then explain their errors, as they do under Node when it is not set.
      define: bundlesFiles ? { 'process.env.NODE_ENV': '"development"' } : {},
      logLevel: 'silent',
      plugins: [preprocessedFiles(entries, given)],
    });
    const outputs = new Map(outputFiles.map((file) => [file.path, file]));
    const nameOf = (source: string): string =>
      fileAt(source, given)?.source.name ?? tree.nameOf(resolve(root, decodeURIComponent(source)));
    return entries.map((entry, index) => {
      const map = JSON.parse(outputs.get(resolveIn(root, `${index}.js.map`))?.text ?? '');
      const code = outputs.get(resolveIn(root, `${index}.js`))?.text ?? '';
      const texts = map.sources.map((source: string) => fileAt(source, given)?.text);
      const own = warnings.filter(({ location }) => location && fileAt(location.file, given) === entry);
      return {
        diagnostics: own.map((message) => diagnosticOf(message, 'warning', given)),
        output: { code, sources: map.sources.map(nameOf), mappings: map.mappings, texts, renamed: map.names },
        lookups: metafile ? lookupsIn(metafile, given) : [],
      };
    });
  } catch (thrown) {
    if (!isBuildFailure(thrown)) throw thrown;
    if (entries.length === 1) {
      const lookups = thrown.errors.flatMap(({ text, location }) => {
        const importer = location && pathOf(location.file, given);
        return importer ? { specifier: UNRESOLVED.exec(text)?.[1] ?? '.', importer, found: importer } : [];
      });
      return [{ diagnostics: thrown.errors.map((e) => diagnosticOf(e, 'error', given)), lookups }];
    }
    const halves = [entries.slice(0, entries.length >> 1), entries.slice(entries.length >> 1)];
    return (await Promise.all(halves.map((half) => bundleAll(half, given, bundlesFiles)))).flat();
  }
}

export function isBuildFailure(thrown: unknown): thrown is BuildFailure {
  return thrown instanceof Error && 'errors' in thrown;
}

function preprocessedFiles(entries: Input[], { files }: Inputs): Plugin {
  return {
    name: 'tkbuild',
    setup(esbuild) {
      esbuild.onResolve({ filter: /./ }, ({ kind, path, importer, namespace }) => {
        const file =
          kind === 'entry-point'
            ? entries[Number(path.slice('entry-'.length))]
            : namespace === NAMESPACE && files.get(importer)?.headers.get(path);
        return file ? { path: file.id, namespace: NAMESPACE } : undefined;
      });
      esbuild.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => {
        const { text, source, isJavaScript } = files.get(path) as Input;
        return { contents: text, loader: isJavaScript ? 'js' : 'ts', resolveDir: dirname(source.path) };
      });
    },
  };
}

/** The preprocessed file that esbuild calls by this name, if it is one. */
function fileAt(name: string, { files }: Inputs): Input | undefined {
  if (!name.startsWith(`${NAMESPACE}:`)) return undefined;
  const id = name.slice(NAMESPACE.length + 1);
  return files.get(id) ?? files.get(decodeURIComponent(id));
}

function pathOf(name: string, given: Inputs): string {
  return fileAt(name, given)?.source.path ?? resolve(given.tree.setup.sourceRoot, name);
}

function lookupsIn({ inputs }: Metafile, given: Inputs): Bundle['lookups'] {
  return Object.entries(inputs).flatMap(([input, { imports }]) =>
    imports.flatMap(({ path, original = path, external }) => {
      if (fileAt(path, given) || path.startsWith('<')) return [];
      const found = external ? undefined : pathOf(path, given);
      return { specifier: original, importer: pathOf(input, given), found };
    }),
  );
}

/** The index of what esbuild points at in its line, and that text. esbuild itself counts in bytes of UTF-8. */
export function markedText({ lineText, column, length }: Location): [index: number, text: string] {
  const bytes = Buffer.from(lineText);
  return [bytes.toString('utf8', 0, column).length, bytes.toString('utf8', column, column + length)];
}

function diagnosticOf(message: Message, severity: 'error' | 'warning', given: Inputs): Diagnostic {
  const { text, location: at, notes } = message;
  const file = at ? fileAt(at.file, given) : undefined;
  const lineText = (file ? file.source.text.split('\n')[(at?.line ?? 0) - 1] : at?.lineText) ?? '';
  const path = pathOf(at?.file ?? '', given);
  // Preprocessing keeps lines but not always columns, so the offending text is looked for again.
  const [start, offending] = at ? markedText(at) : [0, ''];
  const found = lineText.startsWith(offending, start) ? start : lineText.indexOf(offending);
  const column = found === -1 ? undefined : found + 1;
  const location = at ? { file: path, line: at.line, column, length: offending.length, lineText } : undefined;

  const unresolved = UNRESOLVED.exec(text)?.[1];
  if (unresolved && isBuiltin(unresolved)) {
    const fix = 'only pure npm packages can be part of a module: use another, or its browser build';
    return { severity, message: `this package needs '${unresolved}', which is part of Node`, location, fix };
  }
  if (text.startsWith('Top-level await')) {
    const fix = 'move it into an async module_init function';
    return { severity, message: "a file's top level cannot await", location, fix };
  }
  if (text.startsWith('Legacy octal literals')) {
    return { severity, message: 'an octal number starts with 0o', location, fix: `write 0o${offending.slice(1)}` };
  }
  const [, header = '', absent] = /^No matching export in (.*) for import "(.*)"$/.exec(text) ?? [];
  const guess = notes.find((note) => note.text.startsWith('Did you mean'))?.text;
  const advice = absent && nameAdvice(absent, given.tree);
  const isKernels = header.includes(':kernel/');
  const suggestion = isKernels ? (advice ?? UNLISTED) : advice?.startsWith('import') ? advice : guess;
  return {
    severity,
    message: text.replace(/tk:\w+:(\w+\/)?(src\/kernel\/include\/)?/g, ''),
    location,
    fix: suggestion,
  };
}
