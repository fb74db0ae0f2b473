// Plays the hardware's part on the PCI bus. The kernel reads the operands, and leaves its answer in a file.
import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import type { Files } from '../files.ts';

const CONTROL = '/sys/kernel/debug/pci/control';
const REPLY = '/sys/kernel/debug/pci/reply';
export const PCI_DEVICES = '/sys/bus/pci/devices';

const ACTIONS = ['add', 'remove', 'yank', 'freeze', 'error', 'peek', 'poke'];
const SEVERITIES = ['correctable', 'nonfatal', 'frozen', 'fatal', 'permanent'];

export const pci: Command = {
  operands: `${ACTIONS.join('|')} OPERAND...`,
  summary: 'plug a PCI card in or out, or make it fail: pci add 1234:11e8; pci error 00:01.0',
  arity: [1, Number.POSITIVE_INFINITY],
  async complete({ args: [action, ...operands], files }) {
    if (action === undefined) return ACTIONS;
    if (action === 'add')
      return operands.length === 0 ? ['1234:11e8'] : ['slot=', 'class=', 'rev=', 'subsystem=', 'bar0='];
    if (operands.length > 0) return action === 'error' ? SEVERITIES : [];
    return (await files.list(PCI_DEVICES)).map(({ name }) => name.slice('0000:'.length));
  },
  async run({ args, files, print }) {
    await requirePci(files);
    const failure = await files.write(CONTROL, args.join(' ')).catch((thrown: unknown) => {
      if (thrown instanceof CommandError) return thrown;
      throw thrown;
    });
    const reply = await files.readText(REPLY);
    if (failure) throw reply ? new CommandError(reply.trimEnd()) : failure;
    await print(reply);
  },
};

export async function requirePci(files: Files): Promise<void> {
  if (!(await files.stat(CONTROL))) throw new CommandError('this kernel has no PCI bus', 'build it with CONFIG_PCI=y');
}
