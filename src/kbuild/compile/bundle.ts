// Runs esbuild over preprocessed sources: it strips the types, inlines the headers and npm packages, and drops what is unused.

import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import type { BuildFailure, Message, Metafile, Plugin } from 'esbuild';
import type { Diagnostic } from '../../ground/diagnostic.ts';
import { runEsbuild } from './esbuild-service.ts';
import { importAdvice } from './kernel-headers.ts';
import type { Preprocessed, Preprocessor } from './preprocess/preprocessor.ts';

export interface Bundle {
  diagnostics: Diagnostic[];
  /** Missing if there were errors. */
  output?: { code: string; sources: string[]; mappings: string };
  /** The files that esbuild opened by itself. */
  bundledFiles: string[];
}

const NAMESPACE = 'tk';

/** One run of esbuild for all the entries, unless one of them fails. */
export async function bundleAll(
  entries: Preprocessed[],
  preprocessor: Preprocessor,
  bundlesFiles: boolean,
): Promise<Bundle[]> {
  const { tree } = preprocessor;
  const root = tree.setup.sourceRoot;
  try {
    const { outputFiles, warnings, metafile } = await runEsbuild({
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
      supported: { 'top-level-await': false },
      tsconfigRaw: {},
      sourcemap: 'external',
      sourcesContent: false,
      legalComments: 'inline',
      metafile: bundlesFiles,
      logLevel: 'silent',
      plugins: [preprocessedFiles(entries, preprocessor)],
    });
    const texts = new Map(outputFiles.map((file) => [file.path, file]));
    const nameOf = (source: string): string =>
      fileAt(source, preprocessor)?.source.name ?? tree.nameOf(resolve(root, decodeURIComponent(source)));
    return entries.map((entry, index) => {
      const map = JSON.parse(texts.get(resolve(root, `${index}.js.map`))?.text ?? '');
      const code = texts.get(resolve(root, `${index}.js`))?.text ?? '';
      const own = warnings.filter(({ location }) => location && fileAt(location.file, preprocessor) === entry);
      return {
        diagnostics: own.map((message) => diagnosticOf(message, 'warning', preprocessor)),
        output: { code, sources: map.sources.map(nameOf), mappings: map.mappings },
        bundledFiles: metafile ? filesOpenedFor(`${index}.js`, metafile, root) : [],
      };
    });
  } catch (thrown) {
    if (!isBuildFailure(thrown)) throw thrown;
    if (entries.length === 1) {
      return [{ diagnostics: thrown.errors.map((e) => diagnosticOf(e, 'error', preprocessor)), bundledFiles: [] }];
    }
    const halves = [entries.slice(0, entries.length >> 1), entries.slice(entries.length >> 1)];
    return (await Promise.all(halves.map((half) => bundleAll(half, preprocessor, bundlesFiles)))).flat();
  }
}

export function isBuildFailure(thrown: unknown): thrown is BuildFailure {
  return thrown instanceof Error && 'errors' in thrown;
}

function preprocessedFiles(entries: Preprocessed[], { files }: Preprocessor): Plugin {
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
        const { text, source } = files.get(path) as Preprocessed;
        return { contents: text, loader: 'ts', resolveDir: dirname(source.path) };
      });
    },
  };
}

/** The preprocessed file that esbuild calls by this name, if it is one. */
function fileAt(name: string, { files }: Preprocessor): Preprocessed | undefined {
  if (!name.startsWith(`${NAMESPACE}:`)) return undefined;
  const id = name.slice(NAMESPACE.length + 1);
  return files.get(id) ?? files.get(decodeURIComponent(id));
}

function filesOpenedFor(output: string, { inputs, outputs }: Metafile, root: string): string[] {
  const reached = new Set([outputs[output]?.entryPoint ?? '']);
  for (const input of reached)
    for (const { path, external } of inputs[input]?.imports ?? []) if (!external) reached.add(path);
  return [...reached].filter((input) => !input.startsWith(`${NAMESPACE}:`)).map((input) => resolve(root, input));
}

function diagnosticOf(message: Message, severity: 'error' | 'warning', preprocessor: Preprocessor): Diagnostic {
  const { text, location: at, notes } = message;
  const file = at ? fileAt(at.file, preprocessor) : undefined;
  const lineText = (file ? file.source.text.split('\n')[(at?.line ?? 0) - 1] : at?.lineText) ?? '';
  const path = file?.source.path ?? resolve(preprocessor.tree.setup.sourceRoot, at?.file ?? '');
  // Preprocessing keeps lines but not always columns, so the offending text is looked for again.
  const offending = at?.lineText.slice(at.column, at.column + at.length) ?? '';
  const found = lineText.startsWith(offending, at?.column) ? (at?.column ?? -1) : lineText.indexOf(offending);
  const column = found === -1 ? undefined : found + 1;
  const location = at ? { file: path, line: at.line, column, length: at.length, lineText } : undefined;

  const unresolved = /^Could not resolve "(.*)"$/.exec(text)?.[1];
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
  const absent = /^No matching export in .* for import "(.*)"$/.exec(text)?.[1];
  const suggestion =
    (absent && importAdvice(absent, preprocessor.tree)) ??
    notes.find((note) => note.text.startsWith('Did you mean'))?.text;
  return {
    severity,
    message: text.replace(/tk:\w+:(\w+\/)?(src\/kernel\/include\/)?/g, ''),
    location,
    fix: suggestion,
  };
}
