// Make has one data type, text, which most functions treat as words; and one kind of pattern, with a single `%`.
import { fail } from '../../ground/diagnostic.ts';

/** As words, a text takes ten times the memory. */
const MAX_LIST_LENGTH = 16 << 20;

const WORD = /[^ \t-\r]+/g;

export function words(text: string): string[] {
  return withinListLimit(text).match(WORD) ?? [];
}

/** The text from the start of word `first` to the end of word `last`, counting from 1. */
export function sliceWords(text: string, first: number, last: number): string {
  const found = [...withinListLimit(text).matchAll(WORD)].slice(first - 1, last);
  const end = found.at(-1);
  return end ? text.slice(found[0]?.index, end.index + end[0].length) : '';
}

function withinListLimit(text: string): string {
  return text.length > MAX_LIST_LENGTH ? fail(`a list is larger than the limit of ${MAX_LIST_LENGTH >> 20} MiB`) : text;
}

/** ASCII only, unlike `trim`: a no-break space is part of a word. */
export function isSpace(character: string | undefined): boolean {
  return character !== undefined && (character === ' ' || (character >= '\t' && character <= '\r'));
}

export function skipSpace(text: string, from: number): number {
  let at = from;
  while (isSpace(text[at])) at++;
  return at;
}

export function trimStart(text: string): string {
  return text.slice(skipSpace(text, 0));
}

export function trimEnd(text: string): string {
  let end = text.length;
  while (isSpace(text[end - 1])) end--;
  return text.slice(0, end);
}

export function trim(text: string): string {
  return trimEnd(trimStart(text));
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

export function backslashesBefore(text: string, index: number): number {
  let count = 0;
  while (text[index - count - 1] === '\\') count++;
  return count;
}

/** The index of the bracket that closes the one at `open`, or -1. Only brackets of the same kind nest. */
export function closingBracket(text: string, open: number): number {
  const opener = text[open];
  const closer = opener === '(' ? ')' : '}';
  for (let at = open, depth = 0; at < text.length; at++) {
    if (text[at] === opener) depth++;
    else if (text[at] === closer && --depth === 0) return at;
  }
  return -1;
}

/** The index just past the reference whose `$` is at `dollar`. */
export function skipReference(text: string, dollar: number): number {
  if (text[dollar + 1] !== '(' && text[dollar + 1] !== '{') return dollar + 2;
  return closingBracket(text, dollar + 1) + 1 || text.length;
}

/** The index just past the next word, in which a reference may hold spaces. `stop` ends it as a space does. */
export function skipWord(text: string, from: number, stop?: string): number {
  let at = skipSpace(text, from);
  while (at < text.length && !isSpace(text[at]) && text[at] !== stop)
    at = text[at] === '$' ? skipReference(text, at) : at + 1;
  return at;
}

export interface Split {
  /** With the backslashes that stood before a separator halved, so that `\#` is `#`. */
  before: string;
  separator?: string;
  after?: string;
}

/** Splits at the first of `separators` that no backslash escapes. With `$` among them, references are stepped over. */
export function splitUnescaped(text: string, separators: string): Split {
  let before = '';
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    const separator = text[at] as string;
    if (!separators.includes(separator)) continue;
    if (separator === '$') {
      at = skipReference(text, at) - 1;
      continue;
    }
    const backslashes = backslashesBefore(text, at);
    before += text.slice(copied, at - Math.ceil(backslashes / 2));
    if (backslashes % 2 === 0) return { before, separator, after: text.slice(at + 1) };
    copied = at;
  }
  return { before: before + text.slice(copied) };
}

export interface Pattern {
  prefix: string;
  /** Undefined if there is no `%`. */
  suffix?: string;
}

export function parsePattern(text: string): Pattern {
  if (!text.includes('%')) return { prefix: text };
  const { before, after } = splitUnescaped(text, '%');
  return { prefix: before, suffix: after };
}

/** What `%` stands for in `word`, or undefined if it does not match. */
export function matchPattern({ prefix, suffix }: Pattern, word: string): string | undefined {
  if (suffix === undefined) return word === prefix ? '' : undefined;
  if (word.length < prefix.length + suffix.length || !word.startsWith(prefix) || !word.endsWith(suffix))
    return undefined;
  return word.slice(prefix.length, word.length - suffix.length);
}

export function fillPattern({ prefix, suffix }: Pattern, stem: string): string {
  return suffix === undefined ? prefix : prefix + stem + suffix;
}
