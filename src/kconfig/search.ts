import { fail } from '../ground/diagnostic.ts';
import type { Sym } from './model/model.ts';
import type { Project } from './project.ts';

/**
 * The options whose names match a regular expression, ignoring case: whole matches first, and each group in
 * alphabetical order. If no name matches, the options whose prompts do.
 */
export function searchOptions(query: string, project: Project): Sym[] {
  const pattern = compile(project.withoutPrefix(query));
  const { options } = project.model;
  const named = options.filter((symbol) => pattern.test(symbol.name));
  const prompted = (symbol: Sym) => symbol.entries.some(({ prompt }) => prompt && pattern.test(prompt.text));
  const isWhole = (symbol: Sym) => Number(pattern.exec(symbol.name)?.[0] === symbol.name);
  return (named.length > 0 ? named : options.filter(prompted)).sort(
    (a, b) => isWhole(b) - isWhole(a) || (a.name < b.name ? -1 : 1),
  );
}

function compile(source: string): RegExp {
  try {
    return new RegExp(source, 'i');
  } catch {
    return fail(`'${source}' is not a regular expression`, {
      fix: "write '.*' for any text, and '\\' before a literal ( [ * + or ?",
    });
  }
}
