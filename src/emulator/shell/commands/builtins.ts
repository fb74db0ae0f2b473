// The commands that act on the shell itself.
import { didYouMean } from '../../../ground/spelling.ts';
import { readText } from '../../../ground/text.ts';
import { type Command, Unwind } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { isDirectory } from '../files.ts';
import { helpFor, twoColumns, wholeNumber } from '../options.ts';

const LANGUAGE = `Commands combine as in sh: ; && || ! | & < > >> 2>&1, quotes, *, NAME=value, $NAME, $(...) and
for NAME in WORDS; do ...; done. /proc, /sys and /dev are the kernel's, other absolute paths are in the
sandbox, and relative paths are on the host. 'help COMMAND' says more.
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

export const exit: Command = {
  operands: '[STATUS]',
  summary: 'leave the emulator',
  arity: [0, 1],
  async run({ args: [status] }) {
    throw new Unwind('exit', status === undefined ? undefined : wholeNumber(status, 'status'));
  },
};

export const source: Command = {
  operands: 'FILE',
  summary: "run a file's commands, until one fails",
  arity: [1, 1],
  async run({ args: [path = ''], files, shell }) {
    const text = readText(files.hostPath(path));
    if (text === undefined) throw new CommandError(`${path}: No such file or directory`);
    if (text.includes('\0')) throw new CommandError(`${path}: this is a binary file, not a script`);
    return shell.source(text, path);
  },
};

export const cd: Command = {
  operands: '[DIRECTORY]',
  summary: "go to a directory of the machine, or back to the host's",
  arity: [0, 1],
  async run({ args: [path], files }) {
    const directory = path && files.machinePath(path);
    if (path && !directory) throw new CommandError(`${path}: only an absolute path leads into the machine`);
    const status = directory && (await files.stat(directory));
    if (directory && !isDirectory(status || undefined)) {
      throw new CommandError(`${path}: ${status ? 'Not a directory' : 'No such file or directory'}`);
    }
    files.place.directory = directory;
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

export const wait: Command = {
  operands: '',
  summary: 'run the machine until the jobs started with & are done',
  arity: [0, 0],
  run: ({ shell }) => shell.waitForJobs(),
};

export const kill: Command = {
  operands: '%JOB...',
  summary: 'end jobs that were started with &; the first is %1',
  arity: [1, Number.POSITIVE_INFINITY],
  async run({ args, shell }) {
    // There is only one signal, so it makes no difference which is named.
    for (const job of args.length > 1 && /^-\w+$/.test(args[0] ?? '') ? args.slice(1) : args) {
      if (!/^%\d+$/.test(job)) throw new CommandError(`'${job}' is not a job`, 'give its number, as in: kill %1');
      await shell.killJob(Number(job.slice(1)));
    }
  },
};

export const succeed: Command = { operands: '', summary: 'succeed', run: async () => 0 };
export const fail: Command = { operands: '', summary: 'fail', run: async () => 1 };
