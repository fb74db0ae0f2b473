import { collect, linesOf } from '../channel.ts';
import type { Call, Command } from '../command.ts';
import { wholeNumber } from '../options.ts';
import { forEachInput } from './inputs.ts';

const DEFAULT_LINES = '10';

export const head: Command = {
  operands: '[FILE...]',
  summary: 'print the first lines',
  options: {
    lines: { short: 'n', value: 'N', isBareNumber: true, help: 'this many lines, not 10' },
    bytes: { short: 'c', value: 'N', help: 'this many bytes' },
  },
  async run(call) {
    const { count, inBytes } = amount(call);
    await withHeadings(
      call,
      async (chunks) => {
        let left = count;
        if (left === 0) return;
        for await (const piece of inBytes ? chunks : linesOf(chunks)) {
          if (!(await call.print(piece)) || --left === 0) break;
        }
      },
      inBytes ? count : undefined,
    );
  },
};

export const tail: Command = {
  operands: '[FILE...]',
  summary: 'print the last lines',
  options: {
    lines: { short: 'n', value: 'N', isBareNumber: true, help: 'this many lines, not 10; +N starts at line N' },
    bytes: { short: 'c', value: 'N', help: 'this many bytes; +N starts at byte N' },
  },
  async run(call) {
    const { count, inBytes, fromStart } = amount(call);
    const start = (length: number): number => Math.max(0, fromStart ? count - 1 : length - count);
    await withHeadings(call, async (chunks) => {
      const bytes = await collect(chunks);
      if (inBytes) return call.print(bytes.subarray(start(bytes.length)));
      const lines = bytes.toString('latin1').split(/(?<=\n)/);
      return call.print(Buffer.from(lines.slice(start(lines.length)).join(''), 'latin1'));
    });
  },
};

function amount({ options }: Call): { count: number; inBytes: boolean; fromStart: boolean } {
  const inBytes = options.has('bytes');
  const text = options.get('bytes') ?? options.get('lines') ?? DEFAULT_LINES;
  const count = wholeNumber(text.replace(/^\+/, ''), `number of ${inBytes ? 'bytes' : 'lines'}`);
  return { count, inBytes, fromStart: text.startsWith('+') };
}

function withHeadings(
  call: Call,
  read: (chunks: AsyncIterable<Uint8Array>) => Promise<unknown>,
  limit?: number,
): Promise<void> {
  let gap = '';
  return forEachInput(
    call,
    call.args,
    async (chunks, path) => {
      if (call.args.length > 1) await call.print(`${gap}==> ${path} <==\n`);
      gap = '\n';
      await read(chunks);
    },
    limit,
  );
}
