// The commands for variables, arguments and the shell's options.
import { shellQuote } from '../../../ground/shell-quote.ts';
import { type Command, Unwind } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { wholeNumber } from '../options.ts';
import { SHELL_OPTIONS, type ShellOption, type ShellState } from '../state.ts';

const OPTION_NAMES = Object.keys(SHELL_OPTIONS) as ShellOption[];

export const set: Command = {
  operands: '[-efux] [+efux] [-o OPTION] [+o OPTION] [--] [ARG...]',
  summary: 'turn options on (-) or off (+), set $1 and the rest, or list the variables',
  async run({ args, print, shell: { state } }) {
    if (args.length === 0) return print(listing([...state.variables.keys()], state, ''));
    const { rest, isEnded } = applyOptions(args, state);
    if (isEnded || rest.length > 0) state.positional = rest;
  },
};

/** Takes the options that words begin with, as `set` and `sh` do. `isEnded` is whether `--` followed them. */
export function applyOptions(words: readonly string[], state: ShellState): { rest: string[]; isEnded: boolean } {
  const rest = [...words];
  while (/^[-+]./.test(rest[0] ?? '')) {
    const [sign, ...letters] = rest.shift() as string;
    if (sign === '-' && letters.join('') === '-') return { rest, isEnded: true };
    for (const letter of letters) {
      const wanted = letter === 'o' ? (rest.shift() ?? '') : letter;
      const option = OPTION_NAMES.find((name) => (letter === 'o' ? name : SHELL_OPTIONS[name]) === wanted);
      if (!option) {
        throw new CommandError(
          `there is no option '${wanted}'`,
          `there are -e, -f, -u, -x, and for -o: ${OPTION_NAMES.join(', ')}`,
        );
      }
      if (sign === '-') state.options.add(option);
      else state.options.delete(option);
      if (option === 'errexit') state.isStrict = false;
    }
  }
  return { rest, isEnded: false };
}

export const shift: Command = {
  operands: '[N]',
  summary: 'drop $1, or the first N arguments',
  arity: [0, 1],
  async run({ args: [text = '1'], complain, shell: { state } }) {
    const count = wholeNumber(text, 'count');
    if (count <= state.positional.length) state.positional = state.positional.slice(count);
    else {
      // As in sh, this ends the script, or `while` would go round for ever on the same argument.
      complain(`cannot shift ${count}: $# is ${state.positional.length}`);
      throw new Unwind('error', 2);
    }
  },
};

export const local: Command = {
  operands: 'NAME[=VALUE]...',
  summary: 'give variables back their values when the function returns',
  async run({ args, shell: { state } }) {
    if (!state.locals) throw new CommandError('not in a function');
    for (const word of args) {
      const { name, value } = assignment(word);
      state.hide(name, state.locals);
      if (value !== undefined) state.set(name, value);
    }
  },
};

export const exportNames: Command = {
  operands: '[NAME[=VALUE]...]',
  summary: 'pass variables on to the scripts that sh runs',
  async run({ args, print, shell: { state } }) {
    if (args.length === 0) return print(listing([...state.exported], state, 'export '));
    for (const { name, value } of args.map(assignment)) {
      if (value !== undefined) state.set(name, value);
      state.exported.add(name);
    }
  },
};

export const unset: Command = {
  operands: 'NAME...',
  summary: 'forget variables',
  options: { function: { short: 'f', help: 'forget functions' }, variable: { short: 'v', help: 'the default' } },
  async run({ args, options, shell: { state } }) {
    for (const name of args) {
      if (options.has('function')) state.functions.delete(name);
      else {
        state.set(name, undefined);
        state.exported.delete(name);
      }
    }
  },
};

function assignment(word: string): { name: string; value: string | undefined } {
  const [, name, value] = /^([A-Za-z_]\w*)(?:=(.*))?$/s.exec(word) ?? [];
  if (!name) throw new CommandError(`${word}: bad variable name`);
  return { name, value };
}

function listing(names: string[], state: ShellState, prefix: string): string {
  const line = (name: string): string => `${prefix}${name}=${shellQuote(state.get(name) ?? '')}\n`;
  return names.sort().map(line).join('');
}
