import type { Command } from '../command.ts';
import { forEachInput } from './inputs.ts';

type Counts = Record<(typeof KINDS)[number], number>;

const KINDS = ['lines', 'words', 'bytes'] as const;
const NEWLINE = 10;
const BLANKS = new Set([9, NEWLINE, 11, 12, 13, 32]);

export const wc: Command = {
  operands: '[FILE...]',
  summary: 'count lines, words and bytes',
  options: {
    lines: { short: 'l', help: 'count lines' },
    words: { short: 'w', help: 'count words' },
    bytes: { short: 'c', help: 'count bytes' },
  },
  async run(call) {
    const kinds = KINDS.filter((kind) => call.options.size === 0 || call.options.has(kind));
    const width = kinds.length === 1 && call.args.length <= 1 ? 0 : 7;
    const row = (counts: Counts, label: string) =>
      call.print(`${[...kinds.map((kind) => String(counts[kind]).padStart(width)), label].join(' ').trimEnd()}\n`);
    const total = { lines: 0, words: 0, bytes: 0 };
    await forEachInput(call, call.args, async (chunks, path) => {
      const counts = await count(chunks);
      for (const kind of KINDS) total[kind] += counts[kind];
      await row(counts, call.args.length > 0 ? path : '');
    });
    if (call.args.length > 1) await row(total, 'total');
  },
};

async function count(chunks: AsyncIterable<Uint8Array>): Promise<Counts> {
  const counts = { lines: 0, words: 0, bytes: 0 };
  let isInWord = false;
  for await (const chunk of chunks) {
    counts.bytes += chunk.length;
    for (const byte of chunk) {
      if (byte === NEWLINE) counts.lines++;
      if (!isInWord && !BLANKS.has(byte)) counts.words++;
      isInWord = !BLANKS.has(byte);
    }
  }
  return counts;
}
