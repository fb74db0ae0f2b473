import { join } from 'node:path';
import { walk } from '../../ground/walk.ts';
import { hasForwardingMakefile } from '../../kconfig/build-directory.ts';

const NEVER_OURS = /(^|\/)(node_modules|\.git)$/;

/** The files whose names match, leaving out other build directories and whatever a symbolic link leads to. */
export function filesBelow(directory: string, name: RegExp): string[] {
  const found = walk(
    directory,
    name,
    (path) => !NEVER_OURS.test(path) && !hasForwardingMakefile(join(directory, path)),
  );
  return found.flatMap(({ path, dirent }) => (dirent.isFile() ? join(directory, path) : []));
}
