import { O_NONBLOCK, O_RDONLY, O_TRUNC, O_WRONLY } from '../../../formats/system-calls.ts';
import type { Channel } from '../channel.ts';
import type { Call, Command } from '../command.ts';
import { CommandError, orFail } from '../command-error.ts';
import { wholeNumber } from '../options.ts';

const OPERAND = /^(if|of|bs|count|skip|seek|[io]flag(?==nonblock$))=(.*)$/s;
const DEFAULT_BLOCK = 512;
const LARGEST_BLOCK = 1 << 20;
const SEEK_SET = 0;

const INPUT = { path: 'if', flag: 'iflag', blocks: 'skip', descriptor: 0, mode: O_RDONLY };
const OUTPUT = { path: 'of', flag: 'oflag', blocks: 'seek', descriptor: 1, mode: O_WRONLY | O_TRUNC };

export const dd: Command = {
  operands: '[if=FILE] [of=FILE] [bs=BYTES] [count=N] [skip=N] [seek=N] [iflag=nonblock] [oflag=nonblock]',
  summary: 'copy with reads and writes of a chosen size and position',
  async run(call) {
    const { args, files, shell, sys } = call;
    const operands = new Map(args.map(operand));
    const number = (name: string, fallback: number): number => {
      const text = operands.get(name);
      return text === undefined ? fallback : wholeNumber(text, name);
    };
    const size = number('bs', DEFAULT_BLOCK);
    const count = number('count', Number.POSITIVE_INFINITY);
    if (size < 1 || size > LARGEST_BLOCK) throw new CommandError(`bs must be from 1 to ${LARGEST_BLOCK}`);

    const using = (end: typeof INPUT, use: (channel: Channel | undefined) => Promise<void>): Promise<void> => {
      const path = operands.get(end.path);
      const positioned = async (channel: Channel | undefined) =>
        use(await seek(channel, number(end.blocks, 0) * size, sys));
      if (path === undefined) return positioned(shell.channel(end.descriptor));
      return files.using(path, end.mode | (operands.has(end.flag) ? O_NONBLOCK : 0), positioned);
    };
    await using(INPUT, (input) =>
      using(OUTPUT, async (output) => {
        for (let blocks = 0; blocks < count; blocks++) {
          const block = await input?.read?.(sys, size);
          if (!block || !(await output?.write?.(sys, block))) break;
        }
      }),
    );
  },
};

function operand(arg: string): [string, string] {
  const [, name, value = ''] = OPERAND.exec(arg) ?? [];
  if (!name) throw new CommandError(`unrecognized operand '${arg}'`, `usage: dd ${dd.operands}`);
  return [name, value];
}

async function seek(channel: Channel | undefined, offset: number, sys: Call['sys']): Promise<Channel | undefined> {
  if (offset === 0) return channel;
  if (channel?.fd === undefined) throw new CommandError("cannot seek: only the kernel's files can");
  orFail(await sys.lseek(channel.fd, offset, SEEK_SET), 'cannot seek');
  return channel;
}
