// From words to arguments. Variables, `$(...)` and `$((...))` are replaced, and split at the characters of IFS unless they
// are quoted. Then an unquoted `*`, `?` or `[...]` is matched against files; a pattern that matches none stays as it is.
import { encodeText } from '../../ground/text.ts';
import { hasWildcard, matchesWildcard } from '../../ground/wildcard.ts';
import { evaluate } from './arithmetic.ts';
import { CommandError, ExpansionError } from './command-error.ts';
import { type Files, isDirectory } from './files.ts';
import { MAX_CHARACTERS, MAX_MATCHES, MAX_WORDS } from './limits.ts';
import type { ShellState } from './state.ts';
import type { Parameter, Script, Word, WordPart } from './syntax.ts';
import { trim } from './trim.ts';

/** A longer word names no file. */
const PATH_MAX = 4096;

export interface Expander {
  files: Files;
  state: ShellState;
  /** Runs a script and returns what it printed. */
  output(script: Script): Promise<string>;
}

/** Some of a word's text, with what it refers to put in. */
interface Piece {
  text: string;
  /** What is `written` is a pattern. What is `expanded` is one too, and is split. */
  origin: 'quoted' | 'written' | 'expanded';
  /** Whether it is a member of `$@` other than the first, and so begins a field. */
  isNext?: boolean;
}

export async function expandWords(words: readonly Word[], expander: Expander): Promise<string[]> {
  const { state, files } = expander;
  const patterns = new Arguments();
  for (const word of words) addFields(patterns, await piecesOf(word, expander, true), state.separators);
  const expanded = new Arguments();
  for (const pattern of patterns.list) {
    const isPattern = pattern.length <= PATH_MAX && pattern !== '[' && hasWildcard(pattern);
    const paths = isPattern && !state.options.has('noglob') ? await glob(pattern, files) : [];
    for (const path of paths.length > 0 ? paths : [unescapePattern(pattern)]) expanded.add(path);
  }
  return expanded.list;
}

/** For a place that takes one string: nothing is split or matched. */
export async function expandWord(word: Word, expander: Expander): Promise<string> {
  return (await piecesOf(word, expander, false)).reduce((whole, { text }) => joined(whole, text), '');
}

/** One pattern, with what was quoted escaped. */
export async function expandPattern(word: Word, expander: Expander): Promise<string> {
  const pieces = await piecesOf(word, expander, false);
  return pieces.reduce(
    (whole, { text, origin }) => joined(whole, origin === 'quoted' ? escapePattern(text) : text),
    '',
  );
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
function addFields(fields: Arguments, pieces: readonly Piece[], separators: string): void {
  let open: string | undefined;
  /** Whether blanks ended the last field. A separator that is no blank then belongs with them. */
  let isAfterBlanks = false;
  const close = (): void => {
    if (open !== undefined) fields.add(open);
    open = undefined;
  };
  for (const { text, origin, isNext } of pieces) {
    if (isNext) close();
    if (origin === 'quoted') {
      open = joined(open ?? '', escapePattern(text));
      continue;
    }
    const parts = origin === 'expanded' && separators ? text.split(anyOf(separators), 4 * MAX_WORDS) : [text];
    if (parts.length === 4 * MAX_WORDS) tooLong();
    for (const [index, part] of parts.entries()) {
      if (index % 2 === 0) {
        if (part) open = joined(open ?? '', part.replaceAll('\\', '\\\\'));
        continue;
      }
      const isBlank = /[ \t\n]/.test(part);
      if (!isBlank && !isAfterBlanks) open ??= '';
      isAfterBlanks = isBlank && (isAfterBlanks || open !== undefined);
      close();
    }
  }
  close();
}

function anyOf(characters: string): RegExp {
  return new RegExp(`([${characters.replace(/[\\\]^-]/g, '\\$&')}])`, 'u');
}

/** `makesFields` is whether `$@` may stand for several words. */
async function piecesOf(word: Word, expander: Expander, makesFields: boolean): Promise<Piece[]> {
  const pieces: Piece[][] = [];
  for (const part of word) {
    const value = 'text' in part ? part.text : await valueOfPart(part, expander, makesFields);
    const origin = part.isQuoted ? 'quoted' : 'text' in part ? 'written' : 'expanded';
    pieces.push(typeof value === 'string' ? [{ text: value, origin }] : value);
  }
  return pieces.flat();
}

async function valueOfPart(
  part: Exclude<WordPart, { text: string }>,
  expander: Expander,
  makesFields: boolean,
): Promise<string | Piece[]> {
  if ('variable' in part) return valueOfParameter(part, expander, makesFields);
  if ('arithmetic' in part) return String(evaluate(await expandWord(part.arithmetic, expander), expander.state));
  return (await expander.output(part.script)).replace(/(?<!\n)\n+$/, '');
}

async function valueOfParameter(
  { variable, operator = '', operand = [], isQuoted }: Parameter & { isQuoted: boolean },
  expander: Expander,
  makesFields: boolean,
): Promise<string | Piece[]> {
  const { state } = expander;
  const value = state.get(variable);
  const isMissing = value === undefined || (value === '' && operator.startsWith(':'));
  const action = operator.replace(':', '');
  if (action === (isMissing ? '-' : '+')) {
    const pieces = await piecesOf(operand, expander, makesFields);
    for (const piece of pieces) if (piece.origin === 'written') piece.origin = 'expanded';
    return pieces.length > 0 ? pieces : '';
  }
  if (action === '+') return '';
  if (action === '=' && isMissing) {
    state.set(variable, await expandWord(operand, expander));
    return state.get(variable) as string;
  }
  if (isMissing && (action === '?' || state.options.has('nounset'))) {
    const reason = action === '?' ? await expandWord(operand, expander) : '';
    throw new ExpansionError(`${variable}: ${reason || `parameter not set${value === '' ? ' or null' : ''}`}`);
  }
  if (action === 'length') return String(encodeText(value ?? '').length);
  if (/[#%]/.test(action)) return trim(value ?? '', action, await expandPattern(operand, expander));
  if (!makesFields || !(variable === '@' || (variable === '*' && !isQuoted))) return value ?? '';
  return state.positional.map((text, index) => ({ text, origin: isQuoted ? 'quoted' : 'expanded', isNext: index > 0 }));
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

function escapePattern(text: string): string {
  return text.replace(/[*?[\\]/g, '\\$&');
}

function unescapePattern(pattern: string): string {
  return pattern.replace(/\\(.)/gs, '$1');
}
