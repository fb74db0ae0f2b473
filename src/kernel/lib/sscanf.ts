// The kernel's scanf. It is not the C library's: a number takes no `+`, and an unsigned one no `-`; `%[` needs a width;
// `%*` skips to the next white space, whatever its type; `%s` finds an empty word in final white space; and an empty text
// gives 0, not EOF.
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr, Scalar } from 'linux/layout_types';
import { decodeUtf8 } from '../../formats/utf8';
import { warn_slowpath_fmt } from '../core/bug';
import { s8, s16, s32, s64, u8, u16, u32, u64 } from '../memory/scalars';
import { string_bytes, write_bytes } from '../memory/text';
import { parse_digits } from './kstrtox';

/** Where `sscanf` puts a value: an address, or an object such as `{ value: 0 }`, `{ value: 0n }` or `{ value: '' }`. */
export type Scanned = Ptr | { value: number } | { value: bigint } | { value: string };

/** White space, a field that is skipped, a conversion, or a character that stands for itself. */
const DIRECTIVE = /([\t-\r ]+)|%\*([^\t-\r %]*)|%(\d*)(hh|h|ll|[lLz])?(\[[^\]]*\]|.?)|./gs;
const SPACE = /^[\t-\r ]*/;
const WORD = /^[^\t-\r ]*/;
const BASES: Record<string, number> = { d: 10, i: 0, u: 10, o: 8, x: 16, X: 16 };

/** Reads `%d %i %u %o %x %s %c %[ %n` from a text into `results`, and returns how many it stored, less those of `%n`. */
export function sscanf(source: Ptr | string, pattern: string, ...results: Scanned[]): number {
  const text = as_bytes(source);
  let [at, stored, used] = [0, 0, 0];
  const skip = (what: RegExp): void => {
    at += (what.exec(text.slice(at)) as RegExpExecArray)[0].length;
  };
  for (const [whole, space, skipped, digits, length = '', type] of as_bytes(pattern).matchAll(DIRECTIVE)) {
    if (space) skip(SPACE);
    else if (skipped !== undefined) {
      if (skipped.includes('[')) return refuse(stored, "cannot skip a set, as '%s' asks", whole);
      if (at === text.length) break;
      skip(WORD);
    } else if (type === undefined || type === '%') {
      if (text[at++] !== (type ?? whole)) break;
    } else {
      const width = Number(digits) || undefined;
      if (!/^([diuoxXscn]|\[.+\])$/s.test(type)) return refuse(stored, "has no conversion '%s'", whole);
      if (type[0] === '[' && !width) return refuse(stored, "needs a width in '%s'", whole);
      if (used === results.length) return refuse(stored, "has no argument for '%s'", whole);
      if (type === 'n') {
        if (!store_integer(results[used++], BigInt(at), length, true, whole)) break;
        continue;
      }
      if (at === text.length) break;
      if (type === 's' || type in BASES) skip(SPACE);
      const field = text.slice(at, at + (width ?? (type === 'c' ? 1 : text.length)));
      const taken = (type in BASES ? scan_integer : scan_text)(field, type, results[used++], whole, length);
      if (taken < 0) break;
      at += taken;
      stored++;
    }
  }
  return stored;
}
EXPORT_SYMBOL(sscanf);

/** Each of these two returns how many bytes it took, or -1. */
function scan_integer(field: string, type: string, result: Scanned, conversion: string, length: string): number {
  const is_signed = type === 'd' || type === 'i';
  const sign = Number(is_signed && field[0] === '-');
  if (!(Number.parseInt(field[sign], 16) < (BASES[type] || 10))) return -1;
  const { magnitude, rest } = parse_digits(field.slice(sign), BASES[type]);
  return store_integer(result, sign ? -magnitude : magnitude, length, is_signed, conversion)
    ? field.length - rest.length
    : -1;
}

function scan_text(field: string, type: string, result: Scanned, conversion: string): number {
  const taken = type === 'c' ? field : type === 's' ? (WORD.exec(field) as RegExpExecArray)[0] : span(field, type);
  if (taken === '' && type !== 's') return -1;
  const bytes = Uint8Array.from(taken, (byte) => byte.charCodeAt(0));
  if (typeof result === 'number') write_bytes(result, type === 'c' ? bytes : Uint8Array.from([...bytes, 0]));
  else if (typeof result.value === 'string') result.value = decodeUtf8(bytes);
  else if (typeof result.value === 'number' && type === 'c' && bytes.length === 1) result.value = bytes[0];
  else return refuse(-1, "stores text for '%s': pass { value: '' } or an address", conversion);
  return taken.length;
}

/** A set has no ranges: `-` stands for itself. */
function span(field: string, set: string): string {
  const is_negated = set[1] === '^';
  const members = set.slice(is_negated ? 2 : 1, -1);
  const end = [...field].findIndex((byte) => members.includes(byte) === is_negated);
  return end < 0 ? field : field.slice(0, end);
}

function store_integer(
  result: Scanned,
  value: bigint,
  length: string,
  is_signed: boolean,
  conversion: string,
): boolean {
  const types = { hh: [u8, s8], h: [u16, s16], '': [u32, s32] }[length] ?? [u64, s64];
  const type: Scalar<number | bigint> = types[Number(is_signed)];
  const wrapped = (is_signed ? BigInt.asIntN : BigInt.asUintN)(type.size * 8, value);
  if (typeof result === 'number') type.store(result, type.size === 8 ? wrapped : Number(wrapped));
  else if (typeof result.value === 'bigint') result.value = wrapped;
  else if (typeof result.value === 'number' && Number.isSafeInteger(Number(wrapped))) result.value = Number(wrapped);
  else return refuse(false, `stores ${wrapped} for '%s': pass { value: ${type.size === 8 ? '0n' : '0'} }`, conversion);
  return true;
}

function refuse<T>(result: T, complaint: string, conversion: string): T {
  warn_slowpath_fmt(true, `sscanf() ${complaint}`, conversion);
  return result;
}

/** One character for each byte, since widths and `%n` count bytes. */
function as_bytes(text: Ptr | string): string {
  return Array.from(string_bytes(text), (byte) => String.fromCharCode(byte)).join('');
}
