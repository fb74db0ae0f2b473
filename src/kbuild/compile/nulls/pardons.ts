// The type check's side of absences.ts.
import { type Diagnostic, DiagnosticError } from '../../../ground/diagnostic.ts';
import type { Open } from '../../../ground/origin.ts';
import { Survey } from '../preprocess/survey.ts';
import { Resolver } from '../resolve.ts';
import type { SourceTree } from '../source-tree.ts';
import { findAbsences, opener } from './absences.ts';

const REFUSES_NUMBER = /^(Type|Argument of type) '(0|number)' (is not assignable|has no properties in common)/;

/** Less those that refuse a NULL which is compiled as an absence. */
export function withoutPardoned(
  diagnostics: Diagnostic[],
  tree: SourceTree,
  includePath: readonly string[],
): Diagnostic[] {
  const open = opener(new Resolver(tree, includePath), tree, new Set());
  const pardoned = new Map<string, string[]>();
  return diagnostics.filter(({ message, location }) => {
    if (!location || !REFUSES_NUMBER.test(message) || tree.isKernels(location.file)) return true;
    const places = pardoned.get(location.file) ?? placesIn(location.file, tree, open);
    pardoned.set(location.file, places);
    return !places.includes(`${location.line}:${location.column}`);
  });
}

function placesIn(path: string, tree: SourceTree, open: Open): string[] {
  try {
    const source = tree.load(path);
    return findAbsences(source, new Survey(source.program).nulls, open).map(({ blamed }) => {
      const { line, column } = source.locate({ start: blamed, end: blamed });
      return `${line}:${column}`;
    });
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return [];
    throw thrown;
  }
}
