// The questions that resolving an import asks of the disk, for the build's record. esbuild and oxc say only what they
// found, so this asks all that could have made them find something else: every place in which a package is looked for,
// where each link leads, each package.json on the way, and each name that a path is completed to.
import { dirname, join, resolve } from 'node:path';
import type { Disk } from './contract.ts';

const ENDINGS = ['.tsx', '.ts', '.d.ts', '.jsx', '.js', '.json'];

/** `found` is the file that the import led to, if any. */
export function recordLookup(
  specifier: string,
  importer: string,
  found: string | undefined,
  disk: Disk,
  reads: Set<string>,
): void {
  const ask = (path: string): boolean => reads.add(path) && disk.read(path) !== undefined;
  const complete = (path: string): void => {
    if (path === found) return;
    for (const ending of ENDINGS) ask(path.replace(/\.js$/, '') + ending);
    if (ask(`${path}/.`))
      for (const name of ['package.json', ...ENDINGS.map((ending) => `index${ending}`)]) ask(`${path}/${name}`);
  };
  const name = /^(@[^/]+\/)?[^./#][^/]*/.exec(specifier)?.[0];
  if (/^[./]/.test(specifier)) complete(resolve(dirname(importer), specifier));
  else for (const directory of ancestorsOf(importer)) ask(join(directory, 'package.json'));

  for (const directory of name ? ancestorsOf(importer) : []) {
    const modules = join(directory, 'node_modules');
    if (!ask(`${modules}/.`)) continue;
    for (const root of [`${modules}/${name}`, `${modules}/@types/${name?.replace(/^@(.*)\//, '$1__')}`]) {
      for (const path of new Set([root, root + specifier.slice(name?.length)])) complete(path);
    }
  }
  if (!found) return;
  // The bundler follows a file's source map, so that traces show the package's own sources.
  for (const path of /\.[cm]?js$/.test(found) ? [found, `${found}.map`] : [found]) ask(path);
  for (const directory of ancestorsOf(found)) if (ask(join(directory, 'package.json'))) break;
  // What a package.json names is completed too.
  if (name)
    for (const stem of [found.replace(/(\.d)?\.\w+$/, ''), dirname(found)])
      for (const ending of ENDINGS) ask(stem + ending);
}

/** The directories above a file, nearest first. */
export function ancestorsOf(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...ancestorsOf(parent)];
}
