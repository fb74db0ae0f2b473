// tsc cannot tell two layouts apart by the order or the sizes of their fields. So a stale copy of a provider's header
// that still leads to the provider's own source would pass. In C, the second `struct` of a tag is an error too.
import type { TypeDescription } from '../../formats/type-description.ts';
import { declaredName } from '../../formats/type-description.ts';
import { explainDifference } from '../../formats/type-difference.ts';
import type { Diagnostic } from '../../ground/diagnostic.ts';
import { isInside } from '../../ground/paths.ts';
import { typeCrc } from '../compile/genksyms/crc.ts';
import { scopeOf } from '../compile/genksyms/scopes.ts';
import type { View } from './view.ts';

/** Complaints about the layouts of a source file and its headers that have the tag, but not the form, of one in `seen`. */
export function rivalLayouts(symbol: string, seen: TypeDescription, view: View, source: string): Diagnostic[] {
  const theirs = layoutsIn(seen);
  if (theirs.length === 0) return [];
  const { tree, graph } = view.preprocessor;
  const paths = new Set([source]);
  for (const path of paths) {
    const { imports, included, reads } = graph.nodeOf(path);
    for (const read of reads) view.paths.add(read);
    const headers = [...imports.filter((one) => one.endsWith('.h.ts')), ...included.values()];
    for (const header of headers)
      if (!isInside(header, tree.kernelInclude) && !header.endsWith('.json')) paths.add(header);
  }
  return [...paths].flatMap((path) =>
    [...scopeOf(tree.load(path)).declared.values()].flatMap((entity): Diagnostic[] => {
      const isCall = entity.declarations.some((one) => one.type === 'Variable' && one.init?.type === 'CallExpression');
      const described = isCall && view.describe(entity);
      const [tag, own] =
        (typeof described === 'object' && described.type.kind === 'ref' && layoutsIn(described)[0]) || [];
      const namesakes = theirs.filter(([name]) => name === tag).map(([, layout]) => layout);
      if (!own || !namesakes[0] || namesakes.some(({ crc }) => crc === own.crc)) return [];
      return [
        {
          severity: path === source ? 'warning' : 'error',
          message: `this '${tag}' is not the '${tag}' that '${symbol}' takes or gives`,
          location: view.placeOf(entity),
          notes: explainDifference(String(tag), own, namesakes[0]).map((change) => ({
            message: `from this one to that, ${change}`,
          })),
          fix: "import the layout from its provider's header, or give this one another tag",
        },
      ];
    }),
  );
}

/** Each struct and union by its tag, outermost first. */
function layoutsIn({ definitions }: TypeDescription): [tag: string, TypeDescription][] {
  const byId = new Map(definitions);
  return definitions
    .filter(([, { text }]) => /^(struct|union) /.test(text))
    .map(([id, type]) => [declaredName(id), { crc: typeCrc(type, byId) ?? 0, type, definitions }]);
}
