// `hostprogs`: programs that run during the build, on Node. They may import anything, and are not type-checked, since
// Node's own types are no dependency of tkbuild. Each is bundled into one file that behaves as its sources would if Node
// ran them: every source has its own `import.meta`, the first is `process.argv[1]`, and errors name `.ts` lines.
import { existsSync, realpathSync } from 'node:fs';
import { builtinModules, isBuiltin } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import type { Message, Plugin } from 'esbuild';
import { type Diagnostic, error } from '../../ground/diagnostic.ts';
import { decodeText } from '../../ground/text.ts';
import { isBuildFailure, markedText, UNRESOLVED } from './bundle.ts';
import type { CompilerSetup, Disk, StepResult } from './contract.ts';
import { runEsbuild } from './esbuild-service.ts';
import { parseFlags } from './flags.ts';
import { recordLookup } from './package-lookups.ts';
import { isRelative } from './resolve.ts';

export interface HostProgramResult extends StepResult {
  /** An executable script, unless there were errors. */
  program?: string;
}

/** How a file asks where it is and whether it is the program, and what answers. */
const SELF = {
  'import.meta': '__tkMeta',
  __dirname: '__tkMeta.dirname',
  __filename: '__tkMeta.filename',
  'require.main': '__tkMain',
};
const ASKS_OF_ITSELF = /import\s*\.\s*meta|__dirname|__filename|require\s*\.\s*main/;
const PREFIX = /^var __tkMeta = .*?\/\*\*\//;

/** `path` is where the program will be. It finds its sources from there, so it holds no absolute path. */
export async function compileHostProgram(
  path: string,
  source: string,
  flags: readonly string[],
  { disk, sourceRoot, outputRoot }: CompilerSetup,
): Promise<HostProgramResult> {
  const { defines, includePath } = parseFlags(flags, outputRoot);
  const directory = dirname(path);
  const files = new Set([source]);
  const record = (specifier: string, importer: string, found?: string): void => {
    recordLookup(specifier, importer, found, disk, files);
    for (const included of isRelative(specifier) ? [] : includePath)
      recordLookup(join(included, specifier), importer, undefined, disk, files);
  };
  try {
    const { outputFiles, metafile } = await runEsbuild({
      absWorkingDir: sourceRoot,
      stdin: { contents: `import ${JSON.stringify(source)}`, resolveDir: sourceRoot },
      outfile: join(directory, 'program.js'),
      define: { ...SELF, ...Object.fromEntries([...defines].map(([name, value]) => [name, JSON.stringify(value)])) },
      nodePaths: includePath,
      write: false,
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      tsconfigRaw: {},
      minifyWhitespace: true,
      banner: { js: opening(relative(directory, source)) },
      footer: { js: '});' },
      sourcemap: 'inline',
      sourcesContent: false,
      metafile: true,
      logLevel: 'silent',
      plugins: [builtIns(), selfAwareness(existsSync(source) ? realpathSync(source) : source, directory, disk)],
    });
    for (const [input, { imports }] of Object.entries(metafile.inputs)) {
      for (const { path: found, original = found } of imports) {
        if (!isBuiltin(original)) record(original, resolve(sourceRoot, input), resolve(sourceRoot, found));
      }
    }
    return { program: outputFiles[0]?.text, diagnostics: [], reads: { files: [...files], config: [] } };
  } catch (thrown) {
    if (!isBuildFailure(thrown)) throw thrown;
    // --watch waits on what was missing.
    for (const { text, location } of thrown.errors)
      record(UNRESOLVED.exec(text)?.[1] ?? source, resolve(sourceRoot, location?.file ?? source));
    const diagnostics = thrown.errors.map((message) => diagnosticOf(message, source, sourceRoot));
    return { diagnostics, reads: { files: [source], config: [] } };
  }
}

/**
 * The file has no extension, so the nearest package.json decides whether Node takes it for an ES module. It runs either
 * way. Node reads a source map only while it loads a file, so the program turns maps on and loads itself again. As an
 * ES module does, it fails with status 13 if its top level is left waiting.
 */
function opening(entry: string): string {
  return `#!/usr/bin/env node
((body) => {
  const [{ realpathSync }, { createRequire }, { dirname, resolve }, { pathToFileURL }] =
    ['fs', 'module', 'path', 'url'].map((name) => process.getBuiltinModule(name));
  const self = realpathSync(process.argv[1]);
  if (!process.sourceMapsEnabled) {
    process.setSourceMapsEnabled(true);
    delete createRequire(self).cache[self];
    return import(pathToFileURL(self).href + '?mapped');
  }
  const entry = resolve(dirname(self), ${JSON.stringify(entry)});
  const metaOf = (name, main) => {
    const filename = main ? entry : resolve(dirname(self), name);
    return { url: pathToFileURL(filename).href, filename, dirname: dirname(filename), main };
  };
  const stalled = () => {
    console.error(entry + ': the top level awaits something that will never happen');
    process.exit(13);
  };
  process.argv[1] = entry;
  process.on('beforeExit', stalled);
  return body(metaOf, createRequire(entry), {}).then(() => process.off('beforeExit', stalled));
})(async (__tkMetaOf, require, module, __tkMain) => { 'use strict';`;
}

/** The bundle is a function's body, which can hold no import statement. */
function builtIns(): Plugin {
  return {
    name: 'built-ins',
    setup(esbuild) {
      const filter = new RegExp(`^(node:.*|${builtinModules.join('|')})$`);
      esbuild.onResolve({ filter }, ({ path }) =>
        isBuiltin(path) ? { path, namespace: 'built-in' } : { errors: [{ text: `Node has no module '${path}'` }] },
      );
      esbuild.onLoad({ filter: /./, namespace: 'built-in' }, ({ path }) => ({
        contents: `module.exports = process.getBuiltinModule(${JSON.stringify(path)})`,
      }));
    },
  };
}

/** Otherwise every file would take itself for the program. The prefix adds no line, so the source map holds. */
function selfAwareness(entry: string, directory: string, disk: Disk): Plugin {
  return {
    name: 'self',
    setup(esbuild) {
      esbuild.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, ({ path }) => {
        const bytes = disk.read(path);
        if (!bytes) return undefined;
        const text = decodeText(bytes);
        if (!ASKS_OF_ITSELF.test(text)) return { contents: text, loader: 'default' };
        const isEntry = path === entry;
        const main = isEntry && /require\s*\.\s*main/.test(text) ? ', __tkMain = module' : '';
        const prefix = `var __tkMeta = __tkMetaOf(${JSON.stringify(relative(directory, path))}, ${isEntry})${main};/**/`;
        return { contents: prefix + text.replace(/^#!/, '//'), loader: 'default' };
      });
    },
  };
}

function diagnosticOf({ text, location: at }: Message, source: string, sourceRoot: string): Diagnostic {
  if (!at) return error(text, { location: { file: source } });
  const lineText = at.lineText.replace(PREFIX, '');
  const [index, { length }] = markedText(at);
  const column = index + 1 - (at.lineText.length - lineText.length);
  return error(text, {
    location: { file: resolve(sourceRoot, at.file), line: at.line, length, column, lineText },
  });
}
