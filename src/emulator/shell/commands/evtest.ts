// Prints the events of an input device, as evtest does.
import * as codes from '../../../formats/input-codes.h.ts';
import type { Command } from '../command.ts';
import { wholeNumber } from '../options.ts';

const EVENT_BYTES = 24;

export const evtest: Command = {
  operands: '[FILE]',
  summary: 'print the events of an input device as they come: evtest /dev/input/event0 &',
  arity: [0, 1],
  options: { count: { short: 'c', value: 'N', help: 'stop after so many events' } },
  async run({ args: [path], options, files, stdin, print }) {
    const count = options.get('count');
    const limit = count === undefined ? undefined : wholeNumber(count, 'count') * EVENT_BYTES;
    let unread = Buffer.alloc(0);
    for await (const chunk of path === undefined ? stdin(limit) : files.chunks(path, limit)) {
      for (
        unread = Buffer.concat([unread, chunk]);
        unread.length >= EVENT_BYTES;
        unread = unread.subarray(EVENT_BYTES)
      ) {
        if (!(await print(describe(unread)))) return;
      }
    }
  },
};

function describe(event: Buffer): string {
  const time = `${event.readBigInt64LE(0)}.${String(event.readBigInt64LE(8)).padStart(6, '0')}`;
  const [type, code, value] = [event.readUInt16LE(16), event.readUInt16LE(18), event.readInt32LE(20)];
  const kind = nameOf(['EV'], type);
  const name = nameOf(kind === 'EV_KEY' ? ['KEY', 'BTN'] : [kind.slice('EV_'.length)], code);
  const what =
    type === codes.EV_SYN
      ? `-------------- ${name} ------------`
      : `type ${type} (${kind}), code ${code} (${name}), value ${value}`;
  return `Event: time ${time}, ${what}\n`;
}

function nameOf(prefixes: string[], number: number): string {
  return (
    Object.entries(codes).find(
      ([name, value]) => value === number && prefixes.includes(name.split('_')[0] as string),
    )?.[0] ?? '?'
  );
}
