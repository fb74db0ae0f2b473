// The commands that run a script, or leave one.
import { decodeText } from '../../../ground/text.ts';
import { collect } from '../channel.ts';
import { type Command, Unwind } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { wholeNumber } from '../options.ts';
import { parseScript } from '../parser.ts';
import { readScript } from '../script-file.ts';
import { applyOptions } from './variables.ts';

const SIGNALS = /^(?:SIG)?(?:HUP|INT|QUIT|TERM|1|2|3|15)$/;

export const exit: Command = {
  operands: '[STATUS]',
  summary: 'leave the emulator, or a subshell',
  arity: [0, 1],
  async run({ args: [status] }) {
    throw new Unwind('exit', status === undefined ? undefined : wholeNumber(status, 'status'));
  },
};

export const leaveFunction: Command = {
  operands: '[STATUS]',
  summary: 'leave a function or a script',
  arity: [0, 1],
  async run({ args: [status], shell: { state } }) {
    throw new Unwind('return', status === undefined ? state.status : wholeNumber(status, 'status'));
  },
};

export const leaveLoop = jump('break', 'leave a loop, or N of them');
export const nextRound = jump('continue', 'begin the next round of a loop, or of the Nth from the inside');

function jump(reason: 'break' | 'continue', summary: string): Command {
  return {
    operands: '[N]',
    summary,
    arity: [0, 1],
    async run({ args: [text = '1'], shell: { loops } }) {
      const levels = wholeNumber(text, 'count');
      if (levels === 0) throw new CommandError("invalid count: '0'");
      if (loops === 0) throw new CommandError('not in a loop');
      throw new Unwind(reason, Math.min(levels, loops));
    },
  };
}

export const source: Command = {
  operands: 'FILE [ARG...]',
  summary: "run a file's commands in this shell, until one fails",
  arity: [1, Number.POSITIVE_INFINITY],
  async run({ args: [path = '', ...args], files, shell }) {
    const { state } = shell;
    const [text, { positional }] = [readScript(path, files), state];
    if (args.length === 0) return shell.source(text, path);
    state.positional = args;
    try {
      return await shell.source(text, path);
    } finally {
      state.positional = positional;
    }
  },
};

export const sh: Command = {
  operands: '[--strict] [-efux] [FILE | -c COMMANDS NAME] [ARG...]',
  summary: "run a script in a shell of its own, by sh's rules unless --strict",
  async run({ args, files, stdin, shell }) {
    const state = shell.state.forProgram();
    state.isStrict = args[0] === '--strict';
    const words = args.slice(Number(state.isStrict));
    const firstOperand = words.findIndex((word) => !word.startsWith('-'));
    const withCommands = words.findIndex((word, index) => index < firstOperand && word.includes('c'));
    if (withCommands >= 0)
      words.splice(withCommands, 1, ...(words[withCommands]?.replace('c', '').match(/^-.+/) ?? []));
    const { rest } = applyOptions(words, state);
    const commands = withCommands >= 0 ? rest.shift() : undefined;
    const [path] = rest;
    [state.name = 'sh', ...state.positional] = rest;
    if (commands !== undefined) return shell.program(parseScript(commands), state);
    const text = path === undefined ? decodeText(await collect(stdin())) : readScript(path, files);
    return shell.program(parseScript(text, path), state);
  },
};

export const evaluate: Command = {
  operands: '[WORD...]',
  summary: 'run the commands that the words spell',
  run: ({ args, shell }) => shell.source(args.join(' ')),
};

export const trap: Command = {
  operands: 'COMMANDS EXIT [SIGNAL...]',
  summary: 'run commands when the script ends, however it does; - takes them away',
  arity: [2, Number.POSITIVE_INFINITY],
  async run({ args: [commands = '', ...events], shell }) {
    const others = events.filter((event) => event !== 'EXIT' && event !== '0');
    if (others.length === events.length || !others.every((event) => SIGNALS.test(event))) {
      throw new CommandError('a script cannot catch a signal and go on', 'trap EXIT, which a signal leads to as well');
    }
    shell.state.exitTrap = commands === '-' ? undefined : parseScript(commands);
  },
};
