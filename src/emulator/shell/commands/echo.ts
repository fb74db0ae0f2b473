import { encodeText } from '../../../ground/text.ts';
import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';

const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27, '\\': 92 };
const ESCAPE = /(\\(?:[abtnvfre\\]|x[\da-fA-F]{1,2}|0[0-7]{0,3}))/;
const LONGEST_SEQUENCE = 1_000_000;

export const echo: Command = {
  operands: '[-n] [-e] [WORD...]',
  summary: 'print words; -n leaves out the newline, -e reads \\n and \\x41',
  run({ args, print }) {
    const firstWord = args.findIndex((arg) => !/^-[ne]+$/.test(arg));
    const flags = args.splice(0, firstWord < 0 ? args.length : firstWord).join('');
    const text = args.join(' ') + (flags.includes('n') ? '' : '\n');
    if (!flags.includes('e')) return print(text);
    return print(
      Buffer.concat(text.split(ESCAPE).map((piece, i) => (i % 2 ? Buffer.of(byteOf(piece)) : encodeText(piece)))),
    );
  },
};

export const seq: Command = {
  operands: '[FIRST] LAST',
  summary: 'print a run of numbers',
  arity: [1, 2],
  run({ args, print }) {
    const bad = args.find((arg) => !/^-?\d{1,15}$/.test(arg));
    if (bad !== undefined) throw new CommandError(`invalid integer: '${bad}'`);
    const [first = 1, last = 0] = args.length === 2 ? args.map(Number) : [1, Number(args[0])];
    if (last - first >= LONGEST_SEQUENCE) throw new CommandError(`it prints at most ${LONGEST_SEQUENCE} numbers`);
    return print(Array.from({ length: last - first + 1 }, (_, i) => `${first + i}\n`).join(''));
  },
};

function byteOf(sequence: string): number {
  const letter = sequence[1] as string;
  return ESCAPES[letter] ?? Number.parseInt(`0${sequence.slice(2)}`, letter === 'x' ? 16 : 8);
}
