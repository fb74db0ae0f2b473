// What Tab offers: a command, an option, whatever the command suggests, or a path. The line is seldom whole, so it is
// split roughly and not parsed.
import { DiagnosticError } from '../../ground/diagnostic.ts';
import { ProcessKilled } from '../machine/process.ts';
import type { Call, Command } from './command.ts';
import { CommandError } from './command-error.ts';
import { type Files, isDirectory } from './files.ts';

type Commands = Readonly<Record<string, Command>>;
type Access = Pick<Call, 'files' | 'sys'>;

/** The completions of the line's last word, each with the blank or slash that follows it, and that word. */
export async function complete(line: string, commands: Commands, access: Access): Promise<[string[], string]> {
  const tokens: string[] = line.match(/(?:\\.|[^\s;&|<>()\\])+|[;&|<>(]/g) ?? [];
  const word = /(?<!\\)[\s;&|<>(]$/.test(line) ? '' : (tokens.pop() ?? '');
  const words = tokens.slice(
    tokens.findLastIndex((token) => /^([;&|(!{]|do|if|then|elif|else|while|until)$/.test(token)) + 1,
  );
  const typed = word.replace(/\\(.)/g, '$1');
  try {
    const candidates = (await suggestions(words, typed, commands, access)) ?? (await paths(typed, access.files));
    const matches = [...new Set(candidates)].filter((candidate) => candidate.startsWith(typed)).sort();
    return [matches.map((match) => escapeWord(match) + (/[/=]$/.test(match) ? '' : ' ')), word];
  } catch (thrown) {
    if ([CommandError, DiagnosticError, ProcessKilled].some((kind) => thrown instanceof kind)) return [[], word];
    throw thrown;
  }
}

async function suggestions(words: string[], typed: string, commands: Commands, access: Access) {
  const [name, ...args] = words;
  if (name === undefined || name === 'help') return Object.keys(commands);
  if (!Object.hasOwn(commands, name) || /^[<>]$/.test(args.at(-1) ?? '')) return undefined;
  if (typed.startsWith('-')) return Object.keys(commands[name]?.options ?? {}).map((long) => `--${long}`);
  return commands[name]?.complete?.({ args, ...access });
}

async function paths(typed: string, files: Files): Promise<string[]> {
  const directory = typed.slice(0, typed.lastIndexOf('/') + 1);
  const found: string[] = [];
  for (const entry of await files.list(directory || '.')) {
    const path = directory + entry.name;
    if (!path.startsWith(typed) || (entry.name.startsWith('.') && typed === directory)) continue;
    found.push(isDirectory(entry.target ? await files.stat(path) : entry) ? `${path}/` : path);
  }
  return found;
}

function escapeWord(word: string): string {
  return word.replace(/[\s;&|<>()'"`$\\*?[#]/g, '\\$&');
}
