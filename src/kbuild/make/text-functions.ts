// The built-in functions whose result depends on their arguments alone.
import { fail } from '../../ground/diagnostic.ts';
import type { FunctionName } from './expression.ts';
import {
  fillPattern,
  isSpace,
  matchPattern,
  type Pattern,
  parsePattern,
  sliceWords,
  trim,
  unique,
  words,
} from './words.ts';

export const TEXT_FUNCTIONS = {
  subst: (from, to, text) => (from === '' ? text + to : text.split(from).join(to)),
  patsubst: (from, to, text) => substitute(parsePattern(from), parsePattern(to), text),
  strip: (text) => words(text).join(' '),
  findstring: (wanted, text) => (text.includes(wanted) ? wanted : ''),
  filter: (patterns, text) => words(text).filter(matcherOf(patterns)).join(' '),
  'filter-out': filterOut,
  sort: (text) => unique(words(text)).sort().join(' '),
  word,
  wordlist,
  words: (text) => String(words(text).length),
  firstword: (text) => words(text)[0] ?? '',
  lastword: (text) => words(text).at(-1) ?? '',
  dir: (text) => mapWords(text, (name) => name.slice(0, name.lastIndexOf('/') + 1) || './'),
  notdir: (text) => mapWords(text, (name) => name.slice(name.lastIndexOf('/') + 1)),
  suffix: (text) => words(mapWords(text, (name) => name.slice(suffixStart(name)))).join(' '),
  basename: (text) => mapWords(text, (name) => name.slice(0, suffixStart(name))),
  addprefix: (prefix, text) => mapWords(text, (name) => prefix + name),
  addsuffix: (suffix, text) => mapWords(text, (name) => name + suffix),
  join,
} satisfies Partial<Record<FunctionName, (...args: string[]) => string>>;

/** `$(name:from=to)`, where a `from` without `%` is a suffix. */
export function substituteReference(from: string, to: string, text: string): string {
  const pattern = parsePattern(from);
  if (pattern.suffix !== undefined) return substitute(pattern, parsePattern(to), text);
  return substitute({ prefix: '', suffix: pattern.prefix }, { prefix: '', suffix: to }, text);
}

export function mapWords(text: string, change: (word: string) => string): string {
  return words(text).map(change).join(' ');
}

export function filterOut(patterns: string, text: string): string {
  const matches = matcherOf(patterns);
  return words(text)
    .filter((word) => !matches(word))
    .join(' ');
}

function substitute(from: Pattern, to: Pattern, text: string): string {
  if (from.suffix === undefined) return replacePhrase(from.prefix, fillPattern(to, '%'), text);
  const deletes = to.prefix === '' && to.suffix === undefined;
  const results = words(text).flatMap((word) => {
    const stem = matchPattern(from, word);
    if (stem === undefined) return word;
    return deletes ? [] : fillPattern(to, stem);
  });
  return results.join(' ');
}

/** Replaces `phrase` where it stands between spaces, and leaves those as they are. */
function replacePhrase(phrase: string, replacement: string, text: string): string {
  const isBoundary = (at: number) => text[at] === undefined || isSpace(text[at]);
  if (phrase === '') return isBoundary(text.length - 1) ? text + replacement : text;
  return text.replaceAll(phrase, (_, at: number) =>
    isBoundary(at - 1) && isBoundary(at + phrase.length) ? replacement : phrase,
  );
}

function matcherOf(text: string): (word: string) => boolean {
  const patterns = words(text).map(parsePattern);
  const literals = new Set(patterns.filter(({ suffix }) => suffix === undefined).map(({ prefix }) => prefix));
  const wild = patterns.filter(({ suffix }) => suffix !== undefined);
  return (word) => literals.has(word) || wild.some((pattern) => matchPattern(pattern, word) !== undefined);
}

function word(position: string, text: string): string {
  const index = count(position, "first argument to 'word' function");
  if (index === 0) fail("first argument to 'word' function must be greater than 0");
  return words(text)[index - 1] ?? '';
}

function wordlist(from: string, to: string, text: string): string {
  const first = count(from, "first argument to 'wordlist' function");
  const last = count(to, "second argument to 'wordlist' function");
  if (first === 0) fail("invalid first argument to 'wordlist' function: '0'");
  return sliceWords(text, first, last);
}

function count(text: string, role: string): number {
  if (text === '' || !/^\d*$/.test(trim(text))) fail(`non-numeric ${role}: '${text}'`);
  return Number(text);
}

function suffixStart(name: string): number {
  const dot = name.lastIndexOf('.');
  return dot > name.lastIndexOf('/') ? dot : name.length;
}

function join(leftText: string, rightText: string): string {
  const [left, right] = [words(leftText), words(rightText)];
  const length = Math.max(left.length, right.length);
  return Array.from({ length }, (_, index) => (left[index] ?? '') + (right[index] ?? '')).join(' ');
}
