import { createRequire } from 'node:module';
import { type Diagnostic, error, fail, locate } from './diagnostic.ts';

const MAX_NESTING = 500;
const MAX_CHAIN = 10_000;

const LONG_STRETCH = new RegExp(`(?<![^;,{}])[^;,{}]{${MAX_CHAIN},}`, 'g');
const LONG_STATEMENT = new RegExp(`(?<![^;])[^;]{${2 * MAX_CHAIN}}`);
const TOKENS = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.){0,9999}"|'(?:[^'\\\n]|\\.){0,9999}'|([([{])|([)\]}])/g;

/** Call this before handing TypeScript to the parser, which recurses natively and would take the process down. */
export function refuseDeepNesting(path: string, text: string): void {
  if (hasManyBrackets(text)) refuseDeepBrackets(path, text);
  refuseLongChains(path, text);
}

/** Code within the limits can still be too deep for a walk over its tree. */
export function isStackOverflow(thrown: unknown): boolean {
  return thrown instanceof RangeError && thrown.message.includes('call stack');
}

export function tooDeep(file: string): Diagnostic {
  return error('the code is nested too deeply', {
    location: { file },
    fix: 'split its longest expression, or shorten its chain of headers',
  });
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
  const statement = LONG_STATEMENT.exec(text);
  if (statement && crashesParser(path, text)) {
    fail('this statement is nested too deeply to be parsed', {
      location: locate(path, text, statement.index + Math.max(0, statement[0].search(/\S/))),
    });
  }
}

/** Only parsing can tell how deep a very long statement is, so a process that can be spared tries first. */
function crashesParser(path: string, text: string): boolean {
  const parser = createRequire(import.meta.url).resolve('oxc-parser');
  const parse = 'require(process.argv[1]).parseSync(process.argv[2], fs.readFileSync(0, "utf8"))';
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  // With a smaller stack than any thread of ours has, and no core dump.
  const shell = 'ulimit -c 0; ulimit -s 3072; exec "$@"';
  const command = [process.execPath, '-e', parse, '--', parser, path];
  return Boolean(spawnSync('sh', ['-c', shell, 'sh', ...command], { input: text }).signal);
}
