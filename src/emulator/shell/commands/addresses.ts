// The commands that look at an address.
import { collect } from '../channel.ts';
import type { Call, Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { wholeNumber } from '../options.ts';

const WHATIS = '/sys/kernel/debug/whatis';
const MEMORY = '/sys/kernel/debug/memory';
const LONGEST_DUMP = 2 ** 20;
const DEFAULT_LENGTH = 64;
const ROW = 16;
const HASHED = 'if %p printed it, it is a hash: print it with %px, or boot with no_hash_pointers';

export const whatis: Command = {
  operands: 'ADDRESS...',
  summary: 'say what an address is: its cache, object, owner and state',
  arity: [1, Number.POSITIVE_INFINITY],
  complete: async () => [],
  async run({ args, files, print }) {
    for (const word of args) {
      const address = parseAddress(word);
      if (address === undefined)
        throw new CommandError(`'${word}' is not an address`, 'write it in hexadecimal, as %px does');
      await files.write(WHATIS, address.toString(16));
      await print(await files.readText(WHATIS));
    }
  },
};

export const hexdump: Command = {
  operands: '[ADDRESS [LENGTH] | FILE]',
  summary: 'show memory, a file or the input in hexadecimal and as text',
  arity: [0, 2],
  options: {
    length: { short: 'n', value: 'BYTES', help: `how much to show; of memory, ${DEFAULT_LENGTH} by default` },
    'no-squeezing': { short: 'v', help: 'show repeated lines too, instead of a *' },
    canonical: { short: 'C', help: 'show hexadecimal and text, as it always does' },
  },
  async run(call) {
    const { args, options, files, stdin, print } = call;
    const [source, lengthWord = options.get('length')] = args;
    const length = lengthWord === undefined ? undefined : parseLength(lengthWord);
    const address = source === undefined || (await files.stat(source)) ? undefined : parseAddress(source);
    const bytes =
      address === undefined
        ? await readStart(source === undefined ? stdin() : files.chunks(source), length)
        : await readMemory(call, address, length ?? DEFAULT_LENGTH);
    await print(format(bytes, address, options.has('no-squeezing')));
  },
};

/** Hexadecimal, as `%px` prints it. An address has at most 8 such digits, so 9 or 10 plain ones are decimal. */
function parseAddress(word: string): bigint | undefined {
  if (/^[1-9]\d{8,9}$/.test(word)) return BigInt(word);
  const digits = /^(?:0x)?([\da-f]{1,16})$/i.exec(word)?.[1];
  return digits === undefined ? undefined : BigInt(`0x${digits}`);
}

function parseLength(word: string): number {
  const length = wholeNumber(word, 'length');
  if (length > LONGEST_DUMP) throw new CommandError(`${word} bytes is too many`, `the most is ${LONGEST_DUMP}`);
  return length;
}

async function readMemory({ files }: Call, address: bigint, length: number): Promise<Uint8Array> {
  try {
    await files.write(MEMORY, `${address.toString(16)} ${length}`);
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    throw new CommandError(`the ${length} bytes at 0x${address.toString(16)} are not all mapped`, HASHED);
  }
  return collect(files.chunks(MEMORY));
}

/** It stops reading once it has enough, since a device may never end. */
async function readStart(chunks: AsyncIterable<Uint8Array>, length: number | undefined): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let total = 0;
  for await (const chunk of chunks) {
    parts.push(chunk);
    total += chunk.length;
    if (length !== undefined && total >= length) break;
    if (total > LONGEST_DUMP)
      throw new CommandError(`the input is over ${LONGEST_DUMP} bytes`, 'show its start with -n BYTES');
  }
  return Buffer.concat(parts).subarray(0, length);
}

/** As `hexdump -C` does, with addresses in place of offsets if there are any. */
function format(bytes: Uint8Array, address: bigint | undefined, repeats: boolean): string {
  const label = (offset: number): string =>
    ((address ?? 0n) + BigInt(offset)).toString(16).padStart(address ? 16 : 8, '0');
  const lines: string[] = [];
  let previous = '';
  for (let offset = 0; offset < bytes.length; offset += ROW) {
    const row = formatRow(Buffer.from(bytes.subarray(offset, offset + ROW)));
    if (repeats || row !== previous) lines.push(`${label(offset)}  ${row}`);
    else if (lines.at(-1) !== '*') lines.push('*');
    previous = row;
  }
  return lines.length > 0 ? [...lines, label(bytes.length), ''].join('\n') : '';
}

function formatRow(row: Buffer): string {
  const half = (start: number): string =>
    row
      .toString('hex', start, start + ROW / 2)
      .replace(/../g, '$& ')
      .padEnd(25);
  return `${half(0)}${half(ROW / 2)}|${row.toString('latin1').replace(/[^ -~]/g, '.')}|`;
}
