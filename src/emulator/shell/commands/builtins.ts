// The commands that act on the shell itself.
import { didYouMean } from '../../../ground/spelling.ts';
import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { isDirectory } from '../files.ts';
import { helpFor, twoColumns } from '../options.ts';

const LANGUAGE = `The language is sh: ; && || ! | & < > >> << 2>&1, quotes, *, $NAME, $(...), $((...)), if, case, for,
while and functions. /proc, /sys and /dev are the kernel's, other absolute paths are in the sandbox,
and relative paths are on the host. 'help COMMAND' says more.
`;

export const help: Command = {
  operands: '[COMMAND]',
  summary: 'list the commands, or describe one',
  arity: [0, 1],
  async run({ args: [name], print, shell: { commands } }) {
    const entries = Object.entries(commands);
    if (name === undefined)
      return print(`${twoColumns(entries.map(([key, { summary }]) => [key, summary]))}\n${LANGUAGE}`);
    const [, command] = entries.find(([key]) => key === name) ?? [];
    if (!command) throw new CommandError(`there is no command '${name}'`, didYouMean(name, Object.keys(commands)));
    return print(helpFor(name, command));
  },
};

export const cd: Command = {
  operands: '[DIRECTORY]',
  summary: 'go to a directory, or back to where tkemu was started',
  arity: [0, 1],
  async run({ args: [path], files, shell }) {
    const place: { hostDirectory: string; directory?: string } = files.place;
    const status = path === undefined ? undefined : await files.stat(path);
    if (path !== undefined && !isDirectory(status)) {
      throw new CommandError(`${path}: ${status ? 'Not a directory' : 'No such file or directory'}`);
    }
    place.directory = path && files.machinePath(path);
    if (!place.directory) place.hostDirectory = path ? files.sandboxPath(path) : shell.state.home;
  },
};

export const pwd: Command = {
  operands: '',
  summary: 'print where relative paths start',
  arity: [0, 0],
  run: ({ files: { place }, print }) => print(`${place.directory ?? place.hostDirectory}\n`),
};

export const exec: Command = {
  operands: 'REDIRECTION...',
  summary: 'keep a file open (exec 3< FILE), or close it (exec 3<&-)',
  arity: [0, 0],
  run: async ({ shell }) => shell.keepRedirections(),
};

export const succeed: Command = { operands: '', summary: 'succeed', run: async () => 0 };
export const fail: Command = { operands: '', summary: 'fail', run: async () => 1 };

export const command: Command = {
  operands: 'COMMAND [ARG...]',
  summary: 'run a command, passing over a function of that name',
  arity: [1, Number.POSITIVE_INFINITY],
  optionsFirst: true,
  options: { find: { short: 'v', help: 'only print the name, and fail if there is no such command' } },
  async run({ args, options, print, shell }) {
    const [name = ''] = args;
    if (!options.has('find')) return shell.runOn(undefined, args);
    return Object.hasOwn(shell.commands, name) || shell.state.functions.has(name) ? print(`${name}\n`) : 127;
  },
};
