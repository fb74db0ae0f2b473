// Running commands as another user.
import { shellQuote } from '../../../ground/shell-quote.ts';
import type { Call, Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { groupName, requireKernelWith, userName, userNamed } from '../users.ts';

export const su: Command = {
  operands: '[USER]',
  summary: 'run commands as root, user, nobody or a number; no password is asked',
  arity: [0, 2],
  options: { command: { short: 'c', value: 'COMMANDS', help: 'what to run, which is required' } },
  run(call) {
    const [name = 'root', extra] = call.args.filter((word) => word !== '-');
    const text = call.options.get('command');
    if (text === undefined || extra)
      throw new CommandError('it runs only what -c gives it', `write: su ${name} -c 'COMMANDS'`);
    return runAs(name, text, call);
  },
};

export const sudo: Command = {
  operands: 'COMMAND [ARG...]',
  summary: 'run one command as root, or as another user',
  arity: [1, Number.POSITIVE_INFINITY],
  optionsFirst: true,
  options: { user: { short: 'u', value: 'USER', help: 'who is to run it' } },
  run: (call) => runAs(call.options.get('user') ?? 'root', call.args.map(shellQuote).join(' '), call),
};

export const id: Command = {
  operands: '',
  summary: 'print who is running this command',
  arity: [0, 0],
  options: {
    user: { short: 'u', help: "print only the user's number" },
    group: { short: 'g', help: "print only the group's number" },
  },
  run({ options, shell, print }) {
    const { uid, gid, groups } = shell.user ?? userNamed('root');
    if (options.size > 0) return print(`${options.has('user') ? uid : gid}\n`);
    const [own, ...others] = [gid, ...groups].map((one) => `${one}(${groupName(one)})`);
    return print(`uid=${uid}(${userName(uid)}) gid=${own} groups=${[own, ...others]}\n`);
  },
};

export const whoami: Command = {
  operands: '',
  summary: "print the user's name",
  arity: [0, 0],
  run: ({ shell, print }) => print(`${userName(shell.user?.uid ?? 0)}\n`),
};

function runAs(name: string, text: string, { shell, machine }: Call): Promise<number> {
  const user = userNamed(name);
  if (user.uid !== 0) requireKernelWith('users but root', machine);
  return shell.subshell(text, {}, user);
}
