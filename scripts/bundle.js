// What goes into dist/: the libraries and the worker threads as ES modules, and each command as one script for bin/launch.js.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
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
/** Small, and needed by most runs: finding them would cost more than running them. */
const INLINED = ['@jridgewell/sourcemap-codec', 'fastest-levenshtein', 'oxc-parser', 'picocolors'];

/**
 * oxc-parser is an ES module, and starting Node's loader for those is a twentieth of a small build. So its front is
 * inlined too, and told where the package is, for its native binding and all that it loads later. The two must be of
 * one version, which package.json therefore pins.
 */
const parserInPlace = {
  name: 'parser in place',
  setup(esbuild) {
    esbuild.onLoad({ filter: /\/oxc-parser\/src-js\/.*\.js$/ }, ({ path }) => {
      const place = `new URL('${path.split('/src-js/').at(-1)}', __parser())`;
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', place) };
    });
  },
};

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
  const [modules, commands] = await Promise.all([
    build({ ...common, entryPoints: MODULES, format: 'esm', splitting: true, packages: 'external' }),
    build({
      ...common,
      entryPoints: COMMANDS.map((name) => `src/cli/${name}.ts`),
      outExtension: { '.js': '.cjs' },
      format: 'cjs',
      // Reading the script is a part of every start. Names stay, so that a trace of ours can be read.
      minifyWhitespace: true,
      lineLimit: 200,
      external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
      // A script with a code cache has no import(); Node's require() loads ES modules.
      supported: { 'dynamic-import': false },
      define: { 'import.meta.url': '__url' },
      plugins: [parserInPlace],
      banner: {
        js: `(function (require, __filename) { const module = {}, __url = require('node:url').pathToFileURL(__filename).href,
          __parser = () => require('node:url').pathToFileURL(require.resolve('oxc-parser'));`,
      },
      footer: { js: 'return module.exports; })' },
    }),
  ]).catch(() => process.exit(1));

  const files = new Map(modules.outputFiles.map(({ path, text }) => [basename(path), text]));
  for (const { path, text } of commands.outputFiles) files.set(basename(path), onlyAscii(text));
  files.set('LICENSES', INLINED.map((name) => `${name}\n\n${licenceOf(join(root, 'node_modules', name))}`).join('\n'));
  files.set(
    'build-id',
    `${version} ${createHash('sha256')
      .update(JSON.stringify([...files]))
      .digest('hex')
      .slice(0, 16)}`,
  );
  for (const name of COMMANDS) files.set(`${name}.cjs.cache`, codeCache(files.get(`${name}.cjs`), root, `${name}.cjs`));

  const dist = join(root, 'dist');
  mkdirSync(dist, { recursive: true });
  // An old code cache must never stand beside a new script: V8 would compare only the length.
  const isKept = (name) => name === 'types' || (files.has(name) && !name.endsWith('.cache'));
  for (const name of readdirSync(dist)) if (!isKept(name)) rmSync(join(dist, name));
  for (const [name, content] of files) writeFileSync(join(dist, name), content);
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
