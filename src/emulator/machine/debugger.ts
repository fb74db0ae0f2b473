// What Node's inspector needs to stop in a `.ts` file: the image's source map, inline.
import { pathToFileURL } from 'node:url';
import { findSource, sourceRoots } from './sources.ts';

export function isInspected(): boolean {
  return process.features.inspector && process.getBuiltinModule('node:inspector').url() !== undefined;
}

/** The line to append to an image's code. `module` is undefined for vmlinux. */
export function sourceMapComment(module: string | undefined, json: string | undefined): string {
  if (!json) return '';
  const roots = sourceRoots(module);
  const index: { sections: { map: { sources: string[] } }[] } = JSON.parse(json);
  for (const { map } of index.sections) {
    const found = map.sources.map((source) => findSource(source, roots));
    const sources = found.map((one, index) => (one ? pathToFileURL(one.path).href : map.sources[index]));
    Object.assign(map, { sources, sourcesContent: found.map((one) => one?.text ?? null) });
  }
  return `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(index)).toString('base64')}`;
}
