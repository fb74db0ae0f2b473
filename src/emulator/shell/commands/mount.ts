// The kernel's file systems are always mounted. Mounting one again gives it a second path, in the sandbox.
import type { Call, Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { isDirectory } from '../files.ts';

const HOMES = new Map([
  ['devtmpfs', '/dev'],
  ['proc', '/proc'],
  ['sysfs', '/sys'],
  ['debugfs', '/sys/kernel/debug'],
]);

export const mount: Command = {
  operands: '[SOURCE DIRECTORY]',
  summary: "list the kernel's file systems, or show one in another directory too",
  arity: [0, 2],
  options: { types: { short: 't', value: 'TYPE', help: [...HOMES.keys()].join(', ') } },
  async run(call) {
    const { args, options, files, print } = call;
    const type = options.get('types');
    const directory = args.at(-1);
    if (directory === undefined) {
      for (const [name, home] of HOMES) {
        const others = [...(files.place.mounts ?? [])].filter(([, source]) => source === home);
        if (type !== undefined && type !== name) continue;
        for (const point of [home, ...others.map(([path]) => path)])
          await print(`${name} on ${point} type ${name} (rw)\n`);
      }
      return;
    }
    const home = HOMES.get(type ?? '');
    if (!home) {
      const problem = type === undefined ? 'no filesystem type is given' : `unknown filesystem type '${type}'`;
      throw new CommandError(`${directory}: ${problem}`, `give -t one of ${[...HOMES.keys()].join(', ')}`);
    }
    const point = pointOf(directory, call);
    // Scripts mount debugfs where it belongs, in case it is not there yet.
    if (files.kernelPath(point) === home) return;
    if (!isDirectory(await files.stat(point)))
      throw new CommandError(`${directory}: mount point does not exist`, `make it with: mkdir -p ${point}`);
    const covered = [...(files.place.mounts?.keys() ?? [])].some((other) => other.startsWith(`${point}/`));
    if (point === '/' || covered || files.kernelPath(point))
      throw new CommandError(`${directory}: mount point is busy`, 'use a directory of its own, such as /debug');
    files.place.mounts?.set(point, home);
  },
};

export const umount: Command = {
  operands: 'DIRECTORY',
  summary: 'undo a mount',
  arity: [1, 1],
  options: {},
  async run(call) {
    const [directory = ''] = call.args;
    const point = pointOf(directory, call);
    if (call.files.place.mounts?.delete(point)) return;
    throw new CommandError(`${directory}: ${[...HOMES.values()].includes(point) ? 'target is busy' : 'not mounted'}`);
  },
};

function pointOf(directory: string, { files, shell }: Call): string {
  if (shell.user?.uid) throw new CommandError(`${directory}: must be superuser`, 'use sudo');
  const point = files.machinePath(directory);
  if (point) return point;
  throw new CommandError(`${directory}: it is the host's directory`, 'give an absolute path, such as /debug');
}
