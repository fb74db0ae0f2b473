// The questions that resolving a package asks of the disk, for the build's record. esbuild and oxc say only what they
// found, so this asks all that could have made them find something else: every place in which a package is looked for,
// where each link leads, each package.json on the way, and which names are in the directories that were searched.
import { basename, dirname, join, resolve } from 'node:path';
import type { Disk } from './contract.ts';

/** `found` is the file that the import led to, if any. */
export function recordLookup(
  specifier: string,
  importer: string,
  found: string | undefined,
  disk: Disk,
  reads: Set<string>,
): void {
  const ask = (path: string): boolean => reads.add(path) && disk.read(path) !== undefined;
  const name = /^(@[^/]+\/)?[^./#][^/]*/.exec(specifier)?.[0];
  if (specifier.startsWith('.')) {
    const target = resolve(dirname(importer), specifier);
    if (target !== found)
      for (const path of [`${dirname(target)}/`, `${target}/.`, `${target}/package.json`]) ask(path);
  } else for (const directory of ancestorsOf(importer)) ask(join(directory, 'package.json'));

  for (const directory of name ? ancestorsOf(importer) : []) {
    const modules = join(directory, 'node_modules');
    if (!ask(`${modules}/.`)) continue;
    for (const suffix of ['.js', '.json', '.ts', '.d.ts']) ask(`${modules}/${name}${suffix}`);
    for (const root of [`${modules}/${name}`, `${modules}/@types/${name?.replace(/^@(.*)\//, '$1__')}`]) {
      if (!ask(`${root}/.`)) continue;
      const subpath = root + specifier.slice(name?.length);
      for (const path of [`${root}/`, `${root}/package.json`, `${subpath}/package.json`]) ask(path);
      if (subpath !== root) ask(`${dirname(subpath)}/`);
    }
  }
  if (!found) return;
  // The bundler follows a file's source map, so that traces show the package's own sources.
  for (const path of /\.[cm]?js$/.test(found) ? [found, `${found}.map`] : [found]) ask(path);
  for (const directory of ancestorsOf(found)) if (ask(join(directory, 'package.json'))) break;
  if (name) ask(`${dirname(found)}/`);
  if (basename(found).startsWith('index.') && found.includes('/node_modules/')) ask(`${dirname(found)}/`);
}

/** The directories above a file, nearest first. */
export function ancestorsOf(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...ancestorsOf(parent)];
}
