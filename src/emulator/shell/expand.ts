// From words to arguments. Variables and `$(...)` are replaced, and split at blanks unless they are quoted. Then an
// unquoted `*`, `?` or `[...]` is matched against files; a pattern that matches none stays as it is.
import { hasWildcard, matchesWildcard } from '../wildcard.ts';
import { type Files, isDirectory } from './files.ts';
import type { Script, Word, WordPart } from './syntax.ts';

export interface Expander {
  files: Files;
  variable(name: string): string;
  /** Runs a script and returns what it printed. */
  output(script: Script): Promise<string>;
}

export async function expandWords(words: readonly Word[], expander: Expander): Promise<string[]> {
  const patterns: string[] = [];
  for (const word of words) for (const field of await fieldsOf(word, expander)) patterns.push(field);
  const expanded: string[][] = [];
  for (const pattern of patterns) {
    const paths = hasWildcard(pattern) ? await glob(pattern, expander.files) : [];
    expanded.push(paths.length > 0 ? paths : [unescapePattern(pattern)]);
  }
  return expanded.flat();
}

/** For a place that takes one string: nothing is split or matched. */
export async function expandWord(word: Word, expander: Expander): Promise<string> {
  let text = '';
  for (const part of word) text += await textOf(part, expander);
  return text;
}

/** Each field is a pattern, with what was quoted escaped. */
async function fieldsOf(word: Word, expander: Expander): Promise<string[]> {
  const fields: string[] = [];
  let open: string | undefined;
  for (const part of word) {
    const value = await textOf(part, expander);
    const pieces = part.isQuoted || 'text' in part ? [value] : value.split(/\s+/);
    for (const [index, piece] of pieces.entries()) {
      if (index > 0 && open !== undefined) fields.push(open);
      if (index > 0) open = undefined;
      if (piece || part.isQuoted) open = (open ?? '') + piece.replace(part.isQuoted ? /[*?[\\]/g : /\\/g, '\\$&');
    }
  }
  if (open !== undefined) fields.push(open);
  return fields;
}

async function textOf(part: WordPart, expander: Expander): Promise<string> {
  if ('text' in part) return part.text;
  if ('variable' in part) return expander.variable(part.variable);
  return (await expander.output(part.script)).replace(/(?<!\n)\n+$/, '');
}

async function glob(pattern: string, files: Files): Promise<string[]> {
  let paths = [''];
  for (const [index, component] of pattern.split('/').entries()) {
    const longer: string[] = [];
    for (const path of paths) {
      const directory = index === 0 ? '' : `${path}/`;
      for (const name of await namesFor(component, directory, files)) longer.push(directory + name);
    }
    paths = longer;
  }
  const found: string[] = [];
  for (const path of paths) if (await files.stat(path)) found.push(path);
  return found;
}

async function namesFor(component: string, directory: string, files: Files): Promise<string[]> {
  if (!hasWildcard(component)) return [unescapePattern(component)];
  if (!isDirectory(await files.stat(directory || '.'))) return [];
  const names = (await files.list(directory || '.')).map(({ name }) => name);
  return names.filter((name) => matchesWildcard(component, name) && (name[0] !== '.' || component[0] === '.'));
}

function unescapePattern(pattern: string): string {
  return pattern.replace(/\\(.)/gs, '$1');
}
