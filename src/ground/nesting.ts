import { fail, locate } from './diagnostic.ts';

export const MAX_NESTING = 500;

const TOKENS = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:[^"\\\n]|\\.){0,9999}"|'(?:[^'\\\n]|\\.){0,9999}'|([([{])|([)\]}])/g;

/** Call this before handing TypeScript to the parser, which recurses natively and would take the process down. */
export function refuseDeepNesting(path: string, text: string): void {
  let depth = 0;
  for (const { 1: opens, 2: closes, index } of text.matchAll(TOKENS)) {
    if (closes && depth > 0) depth--;
    if (opens && ++depth > MAX_NESTING) {
      fail(`brackets are nested more than ${MAX_NESTING} deep`, { location: locate(path, text, index, index + 1) });
    }
  }
}
