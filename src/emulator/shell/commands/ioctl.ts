// What a test program would do to a driver, since there is no compiler for user space here.
import { O_RDWR } from '../../../formats/system-calls.ts';
import type { Command } from '../command.ts';
import { CommandError, orFail } from '../command-error.ts';
import { wholeNumber } from '../options.ts';

const IOC_READ = 2;
const SIZE_MASK = 0x3fff;
const REQUEST = /^_IO(|R|W|WR)\('?(.)'?, *(\d+)(?:, *(\d+|[us](?:8|16|32|64)))?\)$/;
const DIRECTIONS: Record<string, number> = { '': 0, W: 1, R: 2, WR: 3 };

export const ioctl: Command = {
  operands: 'FILE REQUEST [VALUE]',
  summary: "call a driver's ioctl; REQUEST is a number, or as in '_IOR(k,1,4)'",
  arity: [2, 3],
  async run({ args: [path = '', text = '', value = '0'], files, sys, print }) {
    const request = requestNumber(text);
    const [direction, size] = [request >>> 30, (request >>> 16) & SIZE_MASK];
    if (!/^(-?\d+|0x[\da-f]+)$/i.test(value)) throw new CommandError(`invalid value: '${value}'`);
    const buffer = Buffer.from(
      Array.from({ length: size }, (_, i) => Number(BigInt.asUintN(8, BigInt(value) >> BigInt(8 * i)))),
    );
    const result = await files.using(path, O_RDWR, async ({ fd }) => {
      if (fd === undefined) throw new CommandError(`${path}: Inappropriate ioctl for device`);
      return orFail(await sys.ioctl(fd, request, direction ? buffer : Number(value)), path);
    });
    await print(`${direction & IOC_READ ? show(buffer) : result}\n`);
  },
};

function requestNumber(text: string): number {
  if (/^\d/.test(text)) return wholeNumber(text, 'request');
  const [, direction, type = '', serial, size = '0'] = REQUEST.exec(text) ?? [];
  const bytes = /^[us]/.test(size) ? Number(size.slice(1)) / 8 : Number(size);
  if (direction === undefined || Number(serial) > 0xff || bytes > SIZE_MASK) {
    const fix = "give a number, or a letter, a number up to 255 and a size in bytes, as in '_IOR(k,1,4)'";
    throw new CommandError(`invalid request: '${text}'`, fix);
  }
  return (((DIRECTIONS[direction] as number) << 30) | (bytes << 16) | (type.charCodeAt(0) << 8) | Number(serial)) >>> 0;
}

/** An integer as a number, and anything larger as bytes. */
function show(buffer: Buffer): string {
  if (![1, 2, 4, 8].includes(buffer.length)) return buffer.toString('hex').replace(/..\B/g, '$& ');
  return String(buffer.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n));
}
