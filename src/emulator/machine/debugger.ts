// What Node's inspector needs to stop in a `.ts` file: the image's source map, inline. Builds are reproducible, so the
// map names its sources only from the top of their build, and that directory has to be found here.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type FastGlob from 'fast-glob';
import { moduleName } from '../../formats/modinfo.ts';
import { readModuleList } from '../../formats/module-index.ts';
import { packageRoot } from '../../ground/package.ts';
import { readText } from '../../ground/text.ts';

/** How far below the working directory a module's `M=` is looked for. */
const SEARCH_DEPTH = 5;

export function isInspected(): boolean {
  return process.features.inspector && process.getBuiltinModule('node:inspector').url() !== undefined;
}

/** The line to append to an image's code. `module` is undefined for vmlinux. */
export function sourceMapComment(module: string | undefined, json: string | undefined): string {
  if (!json) return '';
  const roots = [...(module ? buildsOf(module) : []), packageRoot, process.cwd()];
  const index: { sections: { map: { sources: string[] } }[] } = JSON.parse(json);
  for (const { map } of index.sections) {
    const found = map.sources.map((source) => findSource(source, roots));
    Object.assign(map, { sources: found.map(({ url }) => url), sourcesContent: found.map(({ text }) => text) });
  }
  return `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(index)).toString('base64')}`;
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

function findSource(source: string, roots: string[]): { url: string; text: string | null } {
  for (const path of roots.map((root) => join(root, source))) {
    const text = readText(path);
    if (text !== undefined) return { url: pathToFileURL(path).href, text };
  }
  return { url: source, text: null };
}
