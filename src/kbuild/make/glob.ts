// glob(3) as make uses it: `*`, `?` and `[...]` within one component, sorted, with no braces and no `**`.
import { lstatSync, readdirSync, statSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { isSystemError } from '../../ground/system-error.ts';
import { hasWildcard, matchesWildcard } from '../../ground/wildcard.ts';
import { unshield, unshieldForGlob } from './shield.ts';

/** The existing paths that match, spelt as the pattern spells them. Shielded characters match themselves. */
export function glob(pattern: string, directory: string): string[] {
  const onDisk = (path: string) => (isAbsolute(path) ? '' : `${directory}/`) + unshield(path);
  let paths = [''];
  pattern.split('/').forEach((component, index) => {
    const parents = index === 0 ? paths : paths.map((path) => `${path}/`);
    if (hasWildcard(component)) {
      const plain = unshieldForGlob(component);
      const matches = (parent: string) =>
        list(onDisk(parent)).filter((name) => (name[0] !== '.' || plain[0] === '.') && matchesWildcard(plain, name));
      paths = parents.flatMap((parent) => matches(parent).map((name) => parent + name));
    } else {
      paths = parents.map((parent) => parent + component.replace(/\\(.)/gs, '$1'));
    }
  });
  return paths.filter((path) => orNothing(() => lstatSync(onDisk(path), { throwIfNoEntry: false }))).sort();
}

export function exists(path: string): boolean {
  return orNothing(() => statSync(path, { throwIfNoEntry: false })) !== undefined;
}

/** Make takes whatever it may not look at for absent. */
export function orNothing<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (thrown) {
    if (isSystemError(thrown)) return undefined;
    throw thrown;
  }
}

function list(directory: string): string[] {
  return orNothing(() => ['.', '..', ...readdirSync(directory)]) ?? [];
}
