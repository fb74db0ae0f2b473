import { O_NONBLOCK, O_RDONLY, O_WRONLY } from '../../../formats/system-calls.ts';
import type { Command } from '../command.ts';
import { CommandError, orFail } from '../command-error.ts';
import { wholeNumber } from '../options.ts';
import { requireKernelWith } from '../users.ts';

const EVENTS = { POLLIN: 0x1, POLLPRI: 0x2, POLLOUT: 0x4, POLLERR: 0x8, POLLHUP: 0x10 };

export const poll: Command = {
  operands: 'FILE...',
  summary: 'wait until a file can be read, and print what each is ready for',
  arity: [1, Number.POSITIVE_INFINITY],
  options: {
    timeout: { short: 't', value: 'MS', help: 'fail after so many milliseconds; 0 only looks' },
    write: { short: 'w', help: 'wait until one can be written instead' },
  },
  async run({ args, options, files, sys, machine, print }) {
    requireKernelWith('poll', machine);
    const timeout = options.has('timeout') ? wholeNumber(options.get('timeout') as string, 'timeout') : -1;
    const [mode, events] = options.has('write')
      ? [O_WRONLY, EVENTS.POLLOUT]
      : [O_RDONLY, EVENTS.POLLIN | EVENTS.POLLPRI];
    const withRest = async (fds: number[]): Promise<number[]> => {
      const path = args[fds.length];
      if (path === undefined)
        return orFail(
          await sys.poll(
            fds.map((fd) => ({ fd, events })),
            timeout,
          ),
          'cannot wait',
        ) as number[];
      if (!files.kernelPath(path)) throw new CommandError(`${path}: only files in /dev, /proc and /sys can be polled`);
      return files.using(path, mode | O_NONBLOCK, ({ fd }) => withRest([...fds, fd as number]));
    };
    const found = await withRest([]);
    for (const [index, mask] of found.entries()) {
      const names = Object.entries(EVENTS).flatMap(([name, bit]) => (mask & bit ? name : []));
      if (mask) await print(`${args[index]}: ${names.join(' ')}\n`);
    }
    return found.some(Boolean) ? 0 : 1;
  },
};
