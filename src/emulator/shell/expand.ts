// From words to arguments. Variables and `$(...)` are replaced, and split at blanks unless they are quoted. Then an
// unquoted `*`, `?` or `[...]` is matched against files; a pattern that matches none stays as it is.
import { hasWildcard, matchesWildcard } from '../../ground/wildcard.ts';
import { CommandError } from './command-error.ts';
import { type Files, isDirectory } from './files.ts';
import { MAX_CHARACTERS, MAX_MATCHES, MAX_WORDS } from './limits.ts';
import type { Script, Word, WordPart } from './syntax.ts';

/** A longer word names no file. */
const PATH_MAX = 4096;

export interface Expander {
  files: Files;
  variable(name: string): string;
  /** Runs a script and returns what it printed. */
  output(script: Script): Promise<string>;
}

export async function expandWords(words: readonly Word[], expander: Expander): Promise<string[]> {
  const patterns = new Arguments();
  for (const word of words) await addFields(patterns, word, expander);
  const expanded = new Arguments();
  for (const pattern of patterns.list) {
    const paths = pattern.length <= PATH_MAX && hasWildcard(pattern) ? await glob(pattern, expander.files) : [];
    for (const path of paths.length > 0 ? paths : [unescapePattern(pattern)]) expanded.add(path);
  }
  return expanded.list;
}

/** For a place that takes one string: nothing is split or matched. */
export async function expandWord(word: Word, expander: Expander): Promise<string> {
  let text = '';
  for (const part of word) text = joined(text, await textOf(part, expander));
  return text;
}

class Arguments {
  readonly list: string[] = [];
  #characters = 0;

  add(word: string): void {
    this.#characters += word.length;
    if (this.list.push(word) > MAX_WORDS || this.#characters > MAX_CHARACTERS) tooLong();
  }
}

function joined(start: string, end: string): string {
  return start.length + end.length > MAX_CHARACTERS ? tooLong() : start + end;
}

function tooLong(): never {
  throw new CommandError(`Argument list too long: the limit is ${MAX_WORDS} words, or ${MAX_CHARACTERS >> 20} MiB`);
}

/** Each field is a pattern, with what was quoted escaped. */
async function addFields(fields: Arguments, word: Word, expander: Expander): Promise<void> {
  let open: string | undefined;
  for (const part of word) {
    const value = await textOf(part, expander);
    const pieces = part.isQuoted || 'text' in part ? [value] : value.split(/\s+/, 2 * MAX_WORDS);
    for (const [index, piece] of pieces.entries()) {
      if (index > 0 && open !== undefined) fields.add(open);
      if (index > 0) open = undefined;
      if (piece || part.isQuoted) open = joined(open ?? '', piece.replace(part.isQuoted ? /[*?[\\]/g : /\\/g, '\\$&'));
    }
  }
  if (open !== undefined) fields.add(open);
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
      if (longer.length > MAX_MATCHES)
        throw new CommandError(`${pattern} leads through more than ${MAX_MATCHES} files`);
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
