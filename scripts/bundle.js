// What goes into dist/: the libraries and the worker threads as ES modules, and each command as one script for bin/launch.js.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join, relative } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { build } from 'esbuild';
import { packCodeCache } from '../bin/launch.js';

const COMMANDS = ['tkbuild', 'tkconfig', 'tkemu'];
const MODULES = {
  kconfig: 'src/kconfig/index.ts',
  kbuild: 'src/kbuild/index.ts',
  emulator: 'src/emulator/index.ts',
  'search-helper': 'src/emulator/search/helper.ts',
  'cocci-worker': 'src/cocci/worker.ts',
};
/** Needed by most runs: finding and compiling them would cost more than running them. */
const INLINED = ['@jridgewell/sourcemap-codec', 'esbuild', 'fastest-levenshtein', 'oxc-parser', 'picocolors'];

/**
 * oxc-parser and esbuild are each a front in JavaScript to native code. The front is inlined, and told where its package
 * is, for that code and all that it loads later. The two must be of one version, which package.json therefore pins.
 */
const frontsInPlace = {
  name: 'fronts in place',
  setup(esbuild) {
    esbuild.onLoad({ filter: /\/oxc-parser\/src-js\/.*\.js$/ }, ({ path }) => {
      const place = `new URL('${path.split('/src-js/').at(-1)}', __parser())`;
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', place) };
    });
    esbuild.onLoad({ filter: /\/esbuild\/lib\/main\.js$/ }, ({ path }) => ({
      contents: `const __filename = __resolve('esbuild'), __dirname = require('node:path').dirname(__filename);
        ((require) => {${readFileSync(path, 'utf8')}})(require('node:module').createRequire(__filename));`,
    }));
  },
};

/** The ways into the compiler and the linker. They are a script of their own, which most runs never load. */
const TOOLCHAIN = ['compile/compiler', 'inspect/inspect', 'inspect/sources', 'link/link', 'modpost/modpost'].map(
  (name) => `src/kbuild/${name}.ts`,
);
/** Both scripts have a copy of what else they need, which will not do for a class that `instanceof` asks about. */
const SHARED = ['src/ground/diagnostic.ts', 'src/formats/format-error.ts'];

export async function bundle(root) {
  const { version, dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const common = {
    absWorkingDir: root,
    outdir: 'dist',
    write: false,
    bundle: true,
    platform: 'node',
    target: 'node20.19',
  };
  const script = {
    ...common,
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    // Reading the script is a part of every start. Names stay, so that a trace of ours can be read.
    minifyWhitespace: true,
    lineLimit: 200,
    external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
    // A script with a code cache has no import(); Node's require() loads ES modules.
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__url' },
    banner: {
      js: `(function (require, __filename, __load, __shared) { const module = {}, __url = require('node:url').pathToFileURL(__filename).href,
        __resolve = require.resolve, __parser = () => require('node:url').pathToFileURL(__resolve('oxc-parser'));`,
    },
    footer: { js: 'return module.exports; })' },
  };
  const [modules, ...scripts] = await Promise.all([
    build({ ...common, entryPoints: MODULES, format: 'esm', splitting: true, packages: 'external' }),
    build({
      ...script,
      entryPoints: COMMANDS.map((name) => `src/cli/${name}.ts`),
      plugins: [frontsInPlace, leaveOutToolchain(root)],
    }),
    build({
      ...script,
      stdin: { contents: toolchainEntry(), resolveDir: root },
      outdir: undefined,
      outfile: 'dist/toolchain.cjs',
      plugins: [frontsInPlace, shareErrors(root)],
    }),
  ]).catch(() => process.exit(1));

  const files = new Map(modules.outputFiles.map(({ path, text }) => [basename(path), text]));
  for (const { path, text } of scripts.flatMap(({ outputFiles }) => outputFiles))
    files.set(basename(path), onlyAscii(text));
  files.set('LICENSES', INLINED.map((name) => `${name}\n\n${licenceOf(join(root, 'node_modules', name))}`).join('\n'));
  files.set(
    'build-id',
    `${version} ${createHash('sha256')
      .update(JSON.stringify([...files]))
      .digest('hex')
      .slice(0, 16)}`,
  );
  for (const name of COMMANDS) files.set(`${name}.cjs.cache`, codeCache(files.get(`${name}.cjs`), root, `${name}.cjs`));
  files.set('toolchain.cjs.cache', wholeCodeCache(files.get('toolchain.cjs')));

  const dist = join(root, 'dist');
  mkdirSync(dist, { recursive: true });
  // An old code cache must never stand beside a new script: V8 would compare only the length.
  const isKept = (name) => ['types', 'kernel.json.gz'].includes(name) || (files.has(name) && !name.endsWith('.cache'));
  for (const name of readdirSync(dist)) if (!isKept(name)) rmSync(join(dist, name));
  for (const [name, content] of files) writeFileSync(join(dist, name), content);
}

function toolchainEntry() {
  return `module.exports = { ${TOOLCHAIN.map((path) => `'${path}': () => require('./${path}')`)} };`;
}

function leaveOutToolchain(root) {
  const shared = SHARED.map((path) => `'${path}': require('./${path}')`);
  return replacing(root, TOOLCHAIN, (path) => `__load('toolchain', { ${shared} })['${path}']()`);
}

function shareErrors(root) {
  return replacing(root, SHARED, (path) => `__shared['${path}']`);
}

/** A plugin by which each of these files exports the value of an expression. */
function replacing(root, paths, expression) {
  const setup = (esbuild) => {
    esbuild.onResolve({ filter: new RegExp(`/(${paths.map((path) => basename(path)).join('|')})$`) }, (request) => {
      const path = relative(root, join(request.resolveDir, request.path));
      return paths.includes(path) ? { path: path.replace(/ts$/, 'cjs'), namespace: 'elsewhere' } : undefined;
    });
    esbuild.onLoad({ filter: /./, namespace: 'elsewhere' }, ({ path }) => ({
      contents: `module.exports = ${expression(path.replace(/cjs$/, 'ts'))};`,
      resolveDir: root,
    }));
  };
  return { name: 'replacing', setup };
}

/** A run that loads the toolchain calls most of it, so every function is compiled beforehand. */
function wholeCodeCache(source) {
  setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename: 'tkbuild/dist/toolchain.cjs' });
  // A cache is taken only under the flags with which it was written.
  setFlagsFromString('--lazy');
  return packCodeCache(script.createCachedData(), true);
}

/**
 * It spares V8 the parsing, and holds the functions that loading the script runs. Compiling every function into it makes
 * it slower to load than the few are to compile.
 */
function codeCache(source, root, name) {
  const path = join(root, 'dist', name);
  const script = new Script(source, { filename: `tkbuild/dist/${name}` });
  script.runInThisContext()(createRequire(path), path);
  return packCodeCache(script.createCachedData());
}

/** esbuild leaves other characters in comments and regular expressions. Without them the launcher need not decode. */
function onlyAscii(text) {
  return text.replace(/[\u0080-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function licenceOf(directory) {
  return readFileSync(
    join(
      directory,
      readdirSync(directory).find((name) => name.startsWith('LICENSE')),
    ),
    'utf8',
  );
}
