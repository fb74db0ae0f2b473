import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** In order of preference. */
export const KBUILD_FILES = ['Kbuild', 'Makefile'];

/** The path of the makefile that a build would read in a directory. */
export function kbuildFileIn(directory: string): string | undefined {
  return KBUILD_FILES.map((name) => join(directory, name)).find((path) => existsSync(path));
}
