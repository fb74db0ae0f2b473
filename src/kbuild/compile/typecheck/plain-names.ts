// tsc takes a `*` in a path for a pattern and a backslash for a slash, and its output has one path a line. So it is shown
// such a directory under another name, in a mirror of the directories above it, where `..` still leads to the same files.
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { isInside } from '../../../ground/paths.ts';

const AWKWARD = /[*\\\n\r]|\$\{configDir\}/;

export class PlainNames {
  readonly #mirror: string;
  readonly #isUsed: boolean;

  /** If any of the paths is awkward, all go through the mirror, so that no file has two names. */
  constructor(scratch: string, paths: readonly string[]) {
    this.#mirror = join(scratch, 'root');
    this.#isUsed = paths.some((path) => AWKWARD.test(path));
    if (this.#isUsed) this.#link(paths);
  }

  plain(path: string): string {
    return this.#isUsed ? this.#mirror + escaped(path) : path;
  }

  real(path: string): string {
    if (!isInside(path, this.#mirror)) return path;
    return path
      .slice(this.#mirror.length)
      .replace(/%%(..)/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
  }

  #link(paths: readonly string[]): void {
    const directories = new Set<string>();
    for (const path of paths.filter((one) => AWKWARD.test(one))) {
      const parts = path.split('/');
      const last = parts.findLastIndex((part) => AWKWARD.test(part));
      for (let count = 1; count <= last; count++) directories.add(parts.slice(0, count).join('/'));
    }
    for (const directory of directories) {
      mkdirSync(this.#mirror + escaped(directory), { recursive: true });
      const wanted = paths
        .filter((path) => path.startsWith(`${directory}/`))
        .map((path) => path.slice(directory.length + 1).split('/')[0]);
      for (const name of new Set([...wanted, ...namesIn(`${directory}/`)])) {
        const path = `${directory}/${name}`;
        if (!directories.has(path)) symlinkSync(path, this.#mirror + escaped(path));
      }
    }
  }
}

function escaped(path: string): string {
  return path.replace(/[*\\\n\r{]/g, (sign) => `%%${sign.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** A directory may let us through and not let us look. */
function namesIn(directory: string): string[] {
  try {
    return readdirSync(directory);
  } catch {
    return [];
  }
}
