// Finds the `.ts` files of an image. Builds are reproducible, so an image names them only from the top of their build.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type FastGlob from 'fast-glob';
import { moduleName } from '../../formats/modinfo.ts';
import { readModuleList } from '../../formats/module-index.ts';
import { packageRoot } from '../../ground/package.ts';
import { readText } from '../../ground/text.ts';

/** How far below the working directory a module's `M=` is looked for. */
const SEARCH_DEPTH = 5;

/** The directories that an image's sources may be relative to. `module` is undefined for vmlinux. */
export function sourceRoots(module: string | undefined): string[] {
  return [...(module ? buildsOf(module) : []), packageRoot, process.cwd()];
}

export function findSource(source: string, roots: string[]): { path: string; text: string } | undefined {
  for (const path of roots.map((root) => join(root, source))) {
    const text = readText(path);
    if (text !== undefined) return { path, text };
  }
  return undefined;
}

/** The directories whose modules.order lists the module. */
function buildsOf(module: string): string[] {
  // A module is compiled in the middle of a system call, which cannot wait for an import().
  const glob: typeof FastGlob = createRequire(import.meta.url)('fast-glob');
  const options = { absolute: true, deep: SEARCH_DEPTH, ignore: ['**/node_modules'], suppressErrors: true };
  return glob
    .sync('**/modules.order', options)
    .filter((list) =>
      readModuleList(readText(list) ?? '').some((path) => moduleName(path.replace(/\.o$/, '.ko')) === module),
    )
    .map(dirname);
}
