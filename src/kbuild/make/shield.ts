// Make cannot quote: a space, colon or `$` in a directory's name would split words and start rules. So while a path
// is inside the evaluator, each such character is stood in for by a lone surrogate, which no valid text holds and no
// function treats specially. On the way out it is put back: plainly for the file system, and for a shell with whatever
// quoting its place in the command needs.
import { dirname } from 'node:path';
import { shellQuote } from '../../ground/shell-quote.ts';

const BASE = 0xdc00;
const AWKWARD = /[^\w@+./\x80-\uffff-]/g;
const SHIELDED = /[\udc00-\udc7f]+/gu;

export function shield(path: string): string {
  return path.replace(AWKWARD, (character) => String.fromCharCode(BASE + character.charCodeAt(0)));
}

export function unshield(text: string): string {
  return text.replace(SHIELDED, (run) => String.fromCharCode(...[...run].map((unit) => unit.charCodeAt(0) - BASE)));
}

export function unshieldForGlob(pattern: string): string {
  return pattern.replace(SHIELDED, (run) => unshield(run).replace(/./gs, '\\$&'));
}

/** A function that shields these directories, and those above them, in text from outside such as `$(shell pwd)`. */
export function directoryShield(directories: readonly string[]): (text: string) => string {
  const awkward = new Set<string>();
  for (const directory of directories) {
    for (let path = directory; shield(path) !== path; path = dirname(path)) awkward.add(path);
  }
  const longestFirst = [...awkward].sort((a, b) => b.length - a.length);
  return (text) => longestFirst.reduce((result, path) => result.replaceAll(path, shield(path)), text);
}

/** The command with each shielded character quoted so that the shell takes it literally. */
export function unshieldForShell(command: string): string {
  const open: string[] = [];
  let scanned = 0;
  return command.replace(SHIELDED, (run, at: number) => {
    trackQuotes(command.slice(scanned, at), open);
    scanned = at + run.length;
    return quoteWithin(open.at(-1), unshield(run));
  });
}

/** Updates the stack of quotes and brackets that are open. A command substitution starts afresh, even within quotes. */
function trackQuotes(text: string, open: string[]): void {
  for (let at = 0; at < text.length; at++) {
    const character = text[at] as string;
    const innermost = open.at(-1);
    if (character === (innermost === '(' ? ')' : innermost)) open.pop();
    else if (innermost === "'") continue;
    else if (character === '\\') at++;
    else if (character === '`' || (character === '(' && text[at - 1] === '$')) open.push(character);
    else if (innermost !== '"' && `'"(`.includes(character)) open.push(character);
  }
}

function quoteWithin(opener: string | undefined, text: string): string {
  if (opener === "'") return text.replaceAll("'", `'\\''`);
  if (opener === '"') return text.replace(/[$`"\\]/g, '\\$&');
  return shellQuote(text);
}
