import { fail, locate } from './diagnostic.ts';

export const MAX_NESTING = 500;
const MAX_CHAIN = 10_000;

const LONG_STRETCH = new RegExp(`(?<![^;,{}])[^;,{}]{${MAX_CHAIN},}`, 'g');
const TOKENS = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:[^"\\\n]|\\.){0,9999}"|'(?:[^'\\\n]|\\.){0,9999}'|([([{])|([)\]}])/g;

/** Call this before handing TypeScript to the parser, which recurses natively and would take the process down. */
export function refuseDeepNesting(path: string, text: string): void {
  if (hasManyBrackets(text)) refuseDeepBrackets(path, text);
  refuseLongChains(path, text);
}

/** Counting needs no lexer, and spares most files the one below. */
function hasManyBrackets(text: string): boolean {
  let count = 0;
  for (const bracket of '([{') {
    for (let at = text.indexOf(bracket); at !== -1; at = text.indexOf(bracket, at + 1))
      if (++count > MAX_NESTING) return true;
  }
  return false;
}

function refuseDeepBrackets(path: string, text: string): void {
  let depth = 0;
  for (const { 1: opens, 2: closes, index } of text.matchAll(TOKENS)) {
    if (closes && depth > 0) depth--;
    if (opens && ++depth > MAX_NESTING) {
      fail(`brackets are nested more than ${MAX_NESTING} deep`, { location: locate(path, text, index, index + 1) });
    }
  }
}

/** `a + b + ...` and `if ... else if ...` nest without a bracket. */
function refuseLongChains(path: string, text: string): void {
  if (text.length <= MAX_CHAIN) return;
  const refuse = (what: string, at: number): never =>
    fail(`more than ${MAX_CHAIN} ${what}`, { location: locate(path, text, at) });
  for (const { 0: stretch, index } of text.matchAll(LONG_STRETCH)) {
    const operators = stretch.replace(TOKENS, '').match(/[-+*/%&|^!~?.<=>]/g) ?? [];
    if (operators.length > MAX_CHAIN) refuse('operators in one expression', index);
  }
  const last = [...text.matchAll(/\belse\s+if\b/g)][MAX_CHAIN];
  if (last) refuse("'else if' in one file", last.index);
}
