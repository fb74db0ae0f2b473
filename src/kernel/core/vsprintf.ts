// The kernel's printf. Integers wrap to the width that their length modifier names, as in C, so `%x` of -1 is ffffffff
// and a 64-bit value needs `%ll` or `%l`. There is no floating point. `%p` takes a suffix that says what is pointed at;
// the suffixes that read memory are added from above, by `register_pointer_format`.
import { IS_ERR } from 'linux/err';
import { EXPORT_SYMBOL } from 'linux/export';
import { __setup } from 'linux/init';
import { CONVERSION } from '../../formats/printf.h';
import { errname } from './errname';
import { hash32, RandomStream } from './random';

const BITS: Record<string, number> = { hh: 8, h: 16, '': 32 };
const RADIX: Record<string, number> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16 };
const WIDEST_FIELD = 4096;

interface Field {
  flags: string;
  width: number;
  precision: number | undefined;
}

/** Formats what `%p<suffix>` points at. The field's width is its to interpret: `%*ph` takes it as a length. */
export type PointerFormat = (pointer: number, suffix: string, width: number) => string;

const pointer_formats = new Map<string, PointerFormat>();
const pointer_key = new RandomStream('%p').u32();
let hash_pointers = true;
let read_string = (address: number, _limit?: number): string => String(address);
let write_string: (address: number, text: string) => number;

__setup('no_hash_pointers', () => {
  hash_pointers = false;
  return 1;
});

/**
 * Formats as `printk` does, and returns the text. As in C, `sprintf(buffer, format, ...args)` writes the text and a NUL to
 * memory instead, and returns the text's length in bytes.
 */
export function sprintf(format: string, ...args: unknown[]): string;
/** Writes the text and a NUL at `buffer`, however long it is. Returns its length in bytes. @added */
export function sprintf(buffer: number, format: string, ...args: unknown[]): number;
export function sprintf(first: string | number, ...args: unknown[]): string | number {
  if (typeof first !== 'number') return formatted(first, args);
  return write_string(first, formatted(args[0] as string, args.slice(1)));
}
EXPORT_SYMBOL(sprintf);

function formatted(format: string, args: unknown[]): string {
  if (!format.includes('%')) return format;
  let next = 0;
  const number = (text: string): number => Math.min(Number(text === '*' ? args[next++] : text) || 0, WIDEST_FIELD);

  return format.replace(CONVERSION, (whole, flags: string, width = '', precision, length = '', type: string) => {
    if (type === '%') return '%';
    const signed_width = Math.max(number(width), -WIDEST_FIELD);
    const field: Field = {
      flags: signed_width < 0 ? `${flags}-` : flags,
      width: Math.abs(signed_width),
      precision: precision === undefined ? undefined : Math.max(number(precision), 0),
    };
    if (next >= args.length) return `${whole}(missing)`;
    const value = args[next++];
    const mistake = type[0] === 'p' ? undefined : mistake_in(value, type);
    if (mistake) return `${whole}(${mistake})`;
    if (type in RADIX) return integer(value, type, BITS[length] ?? 64, field);
    if (type === 's') return pad(string(value, field.precision), field);
    if (type === 'c') return pad(typeof value === 'number' ? String.fromCharCode(value & 0xff) : string(value), field);
    if (type[0] === 'p') return pointer(value, type.slice(1), field);
    return `${whole}(unsupported)`;
  });
}

export function register_pointer_format(letter: string, format: PointerFormat): void {
  pointer_formats.set(letter, format);
}

/** Lets `%s` take the address of a C string, and `sprintf` that of a buffer. */
export function register_string_access(reader: typeof read_string, writer: typeof write_string): void {
  read_string = reader;
  write_string = writer;
}

/** What would print as `[object Object]` or as source code is named, with the likely fix. */
function mistake_in(value: unknown, type: string): string | undefined {
  if (typeof value === 'function') return 'a function: call it';
  if (typeof value !== 'object' || value === null) return undefined;
  if ('then' in value) return 'a promise: await it';
  if (type === 's' && value.toString && value.toString !== Object.prototype.toString) return undefined;
  return 'value' in value ? 'an object: pass its .value' : 'an object';
}

function integer(value: unknown, type: string, bits: number, field: Field): string {
  const whole = typeof value === 'number' || typeof value === 'boolean' ? Math.trunc(Number(value)) : value;
  // What is no integer is shown as it is: a 0 in its place would hide the mistake.
  if (typeof whole !== 'bigint' && !Number.isFinite(whole)) return pad(String(value), field);

  const signed = type === 'd' || type === 'i';
  const wrapped = (signed ? BigInt.asIntN : BigInt.asUintN)(bits, BigInt(whole as number | bigint));
  const digits = (wrapped < 0n ? -wrapped : wrapped).toString(RADIX[type]).padStart(field.precision ?? 0, '0');
  const prefix = signed ? sign(wrapped, field.flags) : radix_prefix(wrapped, type, field.flags);
  const zero_filled = field.flags.includes('0') && !field.flags.includes('-');
  const text = pad(prefix + digits.padStart(zero_filled ? field.width - prefix.length : 0, '0'), field);
  return type === 'X' ? text.toUpperCase() : text;
}

function sign(value: bigint, flags: string): string {
  if (value < 0n) return '-';
  if (flags.includes('+')) return '+';
  return flags.includes(' ') ? ' ' : '';
}

function radix_prefix(value: bigint, type: string, flags: string): string {
  if (!flags.includes('#') || type === 'u') return '';
  if (type === 'o') return value === 0n ? '' : '0';
  return '0x';
}

/** With a limit, a string in memory needs no NUL, and nothing past the limit is read. */
function string(value: unknown, limit?: number): string {
  if (typeof value === 'number' && value !== 0) return read_string(value, limit);
  return (value === 0 || value === null ? '(null)' : String(value)).slice(0, limit);
}

function pointer(value: unknown, suffix: string, field: Field): string {
  if (typeof value === 'function') return pad(value.name || '<anonymous>', field);
  if (typeof value === 'object' && value !== null) return pad('(object)', field);
  const address = Number(value ?? 0);
  const letter = suffix.charAt(0);
  const format = pointer_formats.get(letter);
  if (format) return format(address, suffix, field.width);
  if (letter === 'e' && IS_ERR(address)) return pad(errname(address) ?? String(address), field);
  if (letter === 'S' || letter === 's') return integer(address, 'x', 64, { ...field, flags: `${field.flags}#` });

  const plain = letter === 'x' || !hash_pointers || address === 0 || IS_ERR(address);
  const shown = plain ? address : hash32(address ^ pointer_key);
  return integer(shown, 'x', 64, field.width ? field : { ...field, flags: '0', width: 16 });
}

function pad(text: string, { flags, width }: Field): string {
  return flags.includes('-') ? text.padEnd(width) : text.padStart(width);
}
