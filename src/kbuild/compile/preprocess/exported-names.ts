import type { StaticExportEntry } from 'oxc-parser';
import type { Resolver } from '../resolve.ts';
import type { Source, SourceTree } from '../source-tree.ts';

/** The names that `export *` takes from a file. What had to be opened for them is added to `reads`. */
export function starExportedNames(start: string, tree: SourceTree, resolver: Resolver, reads: Set<string>): string[] {
  const names = new Set<string>();
  const paths = new Set([start]);
  for (const path of paths) {
    const file = tree.load(path);
    for (const { exportName, moduleRequest } of valueExports(file)) {
      if (exportName.name) names.add(exportName.name);
      else if (moduleRequest) paths.add(resolver.findTypes(moduleRequest.value, path, reads) ?? start);
    }
  }
  names.delete('default');
  return [...names];
}

/** Each importer of a header asks, for each name. */
const known = new WeakMap<Source, StaticExportEntry[]>();

export function valueExports(file: Source): StaticExportEntry[] {
  // The parser counts `export declare` among the types.
  const isValue = ({ isType, start }: StaticExportEntry): boolean => !isType || file.text.startsWith('declare', start);
  const values = known.get(file) ?? file.record.staticExports.flatMap(({ entries }) => entries.filter(isValue));
  known.set(file, values);
  return values;
}
