// One read, write or seek, exactly as it is asked for. Other commands never make an empty one, and try a short write again.
import { O_NONBLOCK, O_RDONLY, O_WRONLY } from '../../../formats/system-calls.ts';
import type { Command } from '../command.ts';
import { CommandError, orFail } from '../command-error.ts';
import { wholeNumber } from '../options.ts';
import { unescaped } from './escapes.ts';

const LARGEST_COUNT = 1 << 20;
const WHENCE = ['set', 'cur', 'end'];
const FORMS = 'read FILE COUNT, write FILE TEXT [COUNT], or lseek FILE OFFSET [set|cur|end]';

export const syscall: Command = {
  operands: 'read|write|lseek FILE|FD OPERAND...',
  summary: `make one call and print its result: ${FORMS}`,
  arity: [3, 4],
  optionsFirst: true,
  options: { nonblock: { short: 'n', help: 'open the file with O_NONBLOCK' } },
  async run({ args: [name, path = '', operand = '', last], options, files, sys, shell, print }) {
    let call: (fd: number) => Promise<number | Uint8Array>;
    if (name === 'read' && last === undefined) {
      const count = countOf(operand);
      call = (fd) => sys.read(fd, count);
    } else if (name === 'write') {
      const { bytes } = unescaped(operand, 'format');
      const filled = last === undefined ? bytes : Buffer.alloc(countOf(last), bytes.length > 0 ? bytes : 0);
      call = (fd) => sys.write(fd, filled);
    } else if (name === 'lseek' && /^-?\d{1,15}$/.test(operand) && WHENCE.includes(last ?? 'set')) {
      call = (fd) => sys.lseek(fd, Number(operand), WHENCE.indexOf(last ?? 'set'));
    } else throw new CommandError('invalid operands', `give ${FORMS}`);

    const use = async ({ fd }: { fd?: number } = {}): Promise<void> => {
      if (fd === undefined) throw new CommandError(`${path}: it is not an open file of the kernel's`);
      const result = orFail(await call(fd), path);
      await print(typeof result === 'number' ? `${result}\n` : result);
    };
    if (/^\d$/.test(path)) return use(shell.channel(Number(path)));
    if (!files.kernelPath(path)) throw new CommandError(`${path}: only files in /dev, /proc and /sys can be used`);
    return files.using(
      path,
      (name === 'write' ? O_WRONLY : O_RDONLY) | (options.has('nonblock') ? O_NONBLOCK : 0),
      use,
    );
  },
};

function countOf(text: string): number {
  const count = wholeNumber(text, 'count');
  if (count > LARGEST_COUNT) throw new CommandError(`the count is over the limit of ${LARGEST_COUNT} bytes`);
  return count;
}
