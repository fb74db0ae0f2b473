// Overlays of the device tree, through the kernel's files for them.
import { basename } from 'node:path';
import { FDT_MAX_BYTES, readFdt } from '../../../formats/fdt.h.ts';
import { O_WRONLY } from '../../../formats/system-calls.ts';
import { collect } from '../channel.ts';
import type { Call, Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import type { Files } from '../files.ts';

const OVERLAYS = '/sys/kernel/config/device-tree/overlays';

export const dtoverlay: Command = {
  operands: '[FILE.dtbo | NAME]',
  summary: 'add an overlay to the device tree, or take one away',
  arity: [0, 1],
  options: {
    remove: { short: 'r', help: 'remove the overlay of this name, or else the latest' },
    list: { short: 'l', help: 'list the overlays, oldest first' },
  },
  async run(call) {
    const {
      args: [operand],
      options,
      files,
      print,
    } = call;
    if (!(await files.stat(OVERLAYS)))
      throw new CommandError('this kernel has no device tree', 'build it with CONFIG_OF=y');
    const names = (await files.readText(`${OVERLAYS}/list`)).split('\n').slice(0, -1);
    if (options.has('remove')) {
      const name = operand === undefined ? names.at(-1) : nameOf(operand);
      if (name === undefined) throw new CommandError('no overlay is applied');
      await explained(files, name, () => files.write(`${OVERLAYS}/remove`, `${name}\n`));
    } else if (options.has('list') || operand === undefined) {
      await print(names.map((name, index) => `${index}:  ${name}\n`).join(''));
    } else if (names.includes(nameOf(operand))) {
      throw new CommandError(
        `${nameOf(operand)} is applied already`,
        `remove it first: dtoverlay -r ${nameOf(operand)}`,
      );
    } else await apply(call, operand);
  },
};

async function apply({ files, sys }: Call, path: string): Promise<void> {
  const name = nameOf(path);
  const blob = await collect(files.chunks(path, FDT_MAX_BYTES + 1));
  const fault = readFdt(blob);
  if (typeof fault === 'string')
    throw new CommandError(`${path}: ${fault}`, `build one with dtb-y += ${name}.dtbo in its Kbuild file`);
  await explained(files, path, () => files.write(`${OVERLAYS}/add`, `${name}\n`));
  try {
    await explained(files, path, () =>
      files.using(`${OVERLAYS}/${name}/dtbo`, O_WRONLY, async (file) => file.write?.(sys, blob)),
    );
  } catch (thrown) {
    if (thrown instanceof CommandError) await files.write(`${OVERLAYS}/remove`, `${name}\n`);
    throw thrown;
  }
}

/** Gives the kernel's reason in place of an errno. */
async function explained(files: Files, subject: string, request: () => Promise<unknown>): Promise<void> {
  try {
    await request();
  } catch (thrown) {
    const reason =
      thrown instanceof CommandError &&
      thrown.message.startsWith('write error') &&
      (await files.readText(`${OVERLAYS}/error`));
    throw reason ? new CommandError(`${subject}: ${reason.trimEnd()}`) : thrown;
  }
}

function nameOf(path: string): string {
  return basename(path).replace(/\.dt[bs]o?$/, '');
}
