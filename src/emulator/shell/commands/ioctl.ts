// One ioctl, without the trouble of a user program.
import { O_RDONLY, O_RDWR } from '../../../formats/system-calls.ts';
import { encodeText } from '../../../ground/text.ts';
import type { Channel } from '../channel.ts';
import type { Call, Command } from '../command.ts';
import { CommandError, strerror } from '../command-error.ts';
import { wholeNumber } from '../options.ts';

const ENOTTY = 25;
const IOC_READ = 2;
const SIZE_MASK = 0x3fff;
/** A request for a string often has the size of a pointer, so the buffer cannot go by that. */
const LEAST_STRING = 4096;
const LARGEST_BUFFER = 1 << 20;
const REQUEST = /^_IO(|R|W|WR)\( *(?:'?(.)'?|(\d+|0x[\da-fA-F]+)), *(\d+|0x[\da-fA-F]+)(?:, *([^,]+?))? *\)$/;
const DIRECTIONS: Record<string, number> = { '': 0, W: 1, R: 2, WR: 3 };
const C_TYPES: Record<string, string> = { char: 's8', short: 's16', int: 's32', long: 's64', ptr: 'u64' };

export const ioctl: Command = {
  operands: 'FILE|FD REQUEST [VALUE]',
  summary: "call a driver's ioctl; REQUEST is a number, or as in '_IOR(k,1,4)'",
  arity: [2, 3],
  optionsFirst: true,
  options: {
    string: { short: 's', help: 'pass VALUE as a string, and print what comes back as one' },
    'by-value': { short: 'v', help: 'pass VALUE itself whatever the request says, and print the result' },
    size: { short: 'n', value: 'BYTES', help: 'pass a buffer of this size whatever the request says, and print it' },
    'read-only': { short: 'r', help: 'open the file only for reading' },
  },
  async run({ args: [path = '', text = '', value], options, files, sys, shell, print }) {
    const { request, isSigned } = parseRequest(text);
    const argument = argumentFor(request, value, options);
    const call = async ({ fd }: Channel) => (fd === undefined ? -ENOTTY : sys.ioctl(fd, request, argument));
    const held = /^\d$/.test(path) ? shell.channel(Number(path)) : undefined;
    const result = await (held ? call(held) : files.using(path, options.has('read-only') ? O_RDONLY : O_RDWR, call));
    if (result < 0) {
      const [, digit] = (result === -ENOTTY && /\( *(\d),/.exec(text)) || [];
      throw new CommandError(
        `${path}: ${strerror(result)}`,
        digit && `${digit} is a character: for the number, write 0x${digit}`,
      );
    }
    const direction = request >>> 30;
    if (typeof argument === 'number' || (direction && !(direction & IOC_READ))) await print(`${result}\n`);
    else if (!options.has('string')) await print(`${show(argument, isSigned)}\n`);
    else
      await print(
        Buffer.concat([
          argument.subarray(0, argument.includes(0) ? argument.indexOf(0) : undefined),
          Buffer.from('\n'),
        ]),
      );
  },
};

function parseRequest(text: string): { request: number; isSigned: boolean } {
  if (/^\d/.test(text) && wholeNumber(text, 'request') < 2 ** 32) return { request: Number(text), isSigned: false };
  const [, direction, letter, number, serial, written = '0'] = REQUEST.exec(text) ?? [];
  const size = written.endsWith('*') ? 'u64' : Object.hasOwn(C_TYPES, written) ? (C_TYPES[written] as string) : written;
  const bytes = /^[us](8|16|32|64)$/.test(size)
    ? Number(size.slice(1)) / 8
    : /^(\d+|0x[\da-f]+)$/i.test(size)
      ? Number(size)
      : Number.NaN;
  const type = letter?.charCodeAt(0) ?? Number(number);
  if (direction === undefined || !(type <= 0xff && Number(serial) <= 0xff && bytes <= SIZE_MASK)) {
    const fix = "give a number, or a type, a number up to 255 and a size, as in '_IOR(k,1,4)' or '_IOW(100,2,int)'";
    throw new CommandError(`invalid request: '${text}'`, fix);
  }
  const request = (((DIRECTIONS[direction] as number) << 30) | (bytes << 16) | (type << 8) | Number(serial)) >>> 0;
  return { request, isSigned: size.startsWith('s') };
}

function argumentFor(request: number, value: string | undefined, options: Call['options']): Buffer | number {
  const asked = options.has('size') ? wholeNumber(options.get('size') as string, 'size') : undefined;
  if (options.has('by-value') && (options.has('string') || asked !== undefined))
    throw new CommandError('-v passes no buffer, so it cannot go with -s or -n');
  if (asked !== undefined && asked > LARGEST_BUFFER)
    throw new CommandError(`the size is over the limit of ${LARGEST_BUFFER} bytes`);
  const size = asked ?? (request >>> 16) & SIZE_MASK;
  if (options.has('string')) {
    const bytes = encodeText(value ?? '');
    if (asked !== undefined && bytes.length > asked) throw new CommandError(`the string is longer than ${asked} bytes`);
    return Buffer.concat([bytes], asked ?? Math.max(size, bytes.length + 1, LEAST_STRING));
  }
  if (!/^(-?\d+|0x[\da-f]+)$/i.test(value ?? '0'))
    throw new CommandError(`invalid value: '${value}'`, 'for a string, put -s first');
  if (options.has('by-value') || (request >>> 30 === 0 && asked === undefined)) return Number(value ?? 0);
  const number = BigInt(value ?? 0);
  return Buffer.from(Array.from({ length: size }, (_, i) => Number(BigInt.asUintN(8, number >> BigInt(8 * i)))));
}

/** An integer as a number, and anything larger as bytes. */
function show(buffer: Buffer, isSigned: boolean): string {
  if (![1, 2, 4, 8].includes(buffer.length)) return buffer.toString('hex').replace(/..\B/g, '$& ');
  const number = buffer.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
  return String(isSigned ? BigInt.asIntN(buffer.length * 8, number) : number);
}
