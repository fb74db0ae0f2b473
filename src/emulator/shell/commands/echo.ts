import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { unescaped } from './escapes.ts';

const LONGEST_SEQUENCE = 1_000_000;

export const echo: Command = {
  operands: '[-n] [-e] [WORD...]',
  summary: 'print words; -n leaves out the newline, -e reads \\n and \\x41',
  run({ args, print }) {
    const firstWord = args.findIndex((arg) => !/^-[ne]+$/.test(arg));
    const flags = args.splice(0, firstWord < 0 ? args.length : firstWord).join('');
    const text = args.join(' ') + (flags.includes('n') ? '' : '\n');
    return print(flags.includes('e') ? unescaped(text, 'echo').bytes : text);
  },
};

export const seq: Command = {
  operands: '[FIRST [STEP]] LAST',
  summary: 'print a run of numbers',
  arity: [1, 3],
  run({ args, print }) {
    const bad = args.find((arg) => !/^-?\d{1,15}$/.test(arg));
    if (bad !== undefined) throw new CommandError(`invalid integer: '${bad}'`);
    const [first = 1, step = 1] = args.slice(0, -1).map(Number);
    if (step === 0) throw new CommandError('the step cannot be 0');
    const length = Math.floor((Number(args.at(-1)) - first) / step) + 1;
    if (length > LONGEST_SEQUENCE) throw new CommandError(`it prints at most ${LONGEST_SEQUENCE} numbers`);
    return print(Array.from({ length }, (_, i) => `${first + i * step}\n`).join(''));
  },
};
