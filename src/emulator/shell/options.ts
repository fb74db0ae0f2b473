// A command's options: reading them, and describing them.
import { parseArgs } from 'node:util';
import type { Call, Command, Option } from './command.ts';
import { CommandError } from './command-error.ts';

export function parseOptions(name: string, command: Command, words: string[]): Pick<Call, 'args' | 'options'> {
  const usage = `usage: ${usageOf(name, command)}`;
  const parsed = command.options ? readOptions(command, words, usage) : { args: words, options: new Map() };
  const [least, most] = command.arity ?? [0, Number.POSITIVE_INFINITY];
  if (parsed.args.length < least) throw new CommandError('missing operand', usage);
  if (parsed.args.length > most) throw new CommandError(`extra operand '${parsed.args[most]}'`, usage);
  return parsed;
}

function usageOf(name: string, { options = {}, operands }: Command): string {
  const flags = Object.entries(options).map(([long, { short, value }]) => {
    return `[${short ? `-${short}` : `--${long}`}${value ? ` ${value}` : ''}]`;
  });
  return [name, ...(flags.length > 5 ? ['[OPTION...]'] : flags), operands].join(' ').trimEnd();
}

export function helpFor(name: string, command: Command): string {
  const rows = Object.entries(command.options ?? {}).map(([long, { short, value, help }]): [string, string] => {
    return [`${short ? `-${short},` : '   '} --${long}${value ? ` ${value}` : ''}`, help];
  });
  return `usage: ${usageOf(name, command)}\n${command.summary}\n${twoColumns(rows)}`;
}

export function twoColumns(rows: readonly [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join('');
}

/** A count or a size, in decimal or with `0x`. */
export function wholeNumber(text: string, what: string): number {
  const value = /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : Number.NaN;
  if (!Number.isSafeInteger(value)) throw new CommandError(`invalid ${what}: '${text}'`);
  return value;
}

function readOptions(command: Command, typed: string[], usage: string): Pick<Call, 'args' | 'options'> {
  const known = command.options ?? {};
  const bare = Object.keys(known).find((long) => known[long]?.isBareNumber);
  const words = typed.map((word) => (bare && /^-\d+$/.test(word) ? `--${bare}=${word.slice(1)}` : word));
  const config = Object.fromEntries(Object.entries(known).map(([long, option]) => [long, configOf(option)]));
  const args: string[] = [];
  const options = new Map<string, string>();
  for (const token of parseArgs({ args: words, options: config, strict: false, tokens: true }).tokens) {
    if (token.kind === 'positional' && command.optionsFirst) return { args: words.slice(token.index), options };
    if (token.kind === 'positional') args.push(token.value);
    if (token.kind !== 'option') continue;
    if (!Object.hasOwn(known, token.name)) throw new CommandError(`invalid option '${token.rawName}'`, usage);
    if (Boolean(known[token.name]?.value) !== (token.value !== undefined)) {
      throw new CommandError(
        `option '${token.rawName}' ${token.value === undefined ? 'needs a' : 'takes no'} value`,
        usage,
      );
    }
    options.set(token.name, token.value ?? '');
  }
  return { args, options };
}

function configOf({ short, value }: Option): { type: 'string' | 'boolean'; short?: string } {
  return { type: value ? 'string' : 'boolean', ...(short && { short }) };
}
