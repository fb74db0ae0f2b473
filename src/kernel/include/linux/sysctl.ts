// Settings in /proc/sys. A table is an array with no empty entry at its end, and most entries use one of these handlers:
//
//   register_sysctl('dev/demo', [{ procname: 'level', data: level, mode: 0o644, proc_handler: proc_dointvec }])
import { EINVAL } from 'linux/errno';
import type { Offset } from 'linux/fs_types';
import { kstrtoll, kstrtoull } from 'linux/kstrtox';
import { this_module } from 'linux/module_owner';
import { read_bytes, strnlen, write_bytes } from 'linux/string';
import { bool, type Ptr, type Scalar, s32, u32, u64 } from 'linux/types';
import { __mark_access } from '../../core/marks';
import { __register_sysctl, type ctl_table, type ctl_table_header, type SysctlData } from '../../fs/sysctl';
import { __decode_utf8, __encode_utf8 } from '../../lib/string';

export {
  type ctl_table,
  type ctl_table_header,
  type proc_handler,
  type SysctlData,
  unregister_sysctl_table,
} from '../../fs/sysctl';

type Length = { value: number };
type Value = number | bigint | boolean;

/** A limit of 0, for `extra1` or `extra2`. */
export const SYSCTL_ZERO: SysctlData = { value: 0 };
/** A limit of 1, for `extra1` or `extra2`. */
export const SYSCTL_ONE: SysctlData = { value: 1 };
/** A limit of 2, for `extra1` or `extra2`. */
export const SYSCTL_TWO: SysctlData = { value: 2 };
/** A limit of 100, for `extra1` or `extra2`. */
export const SYSCTL_ONE_HUNDRED: SysctlData = { value: 100 };
/** A limit of INT_MAX, for `extra1` or `extra2`. */
export const SYSCTL_INT_MAX: SysctlData = { value: 0x7fff_ffff };

/**
 * Makes a file for each entry in /proc/sys/`path`, and the directories that are missing. It is null if that fails.
 * @sleeps
 */
export function register_sysctl(path: string, table: readonly ctl_table[]): ctl_table_header | null {
  return __register_sysctl(path, table, this_module());
}

/** The handler for an `int`, or an array of them. */
export function proc_dointvec(table: ctl_table, write: number, buffer: Ptr, lenp: Length, ppos: Offset): number {
  return integers(s32, { ...table, extra1: 0, extra2: 0 }, write, buffer, lenp, ppos);
}

/** `proc_dointvec` that refuses what is below `extra1` or above `extra2`. */
export function proc_dointvec_minmax(table: ctl_table, write: number, buffer: Ptr, lenp: Length, ppos: Offset): number {
  return integers(s32, table, write, buffer, lenp, ppos);
}

/** The handler for an `unsigned int`. */
export function proc_douintvec(table: ctl_table, write: number, buffer: Ptr, lenp: Length, ppos: Offset): number {
  return integers(u32, { ...table, extra1: 0, extra2: 0 }, write, buffer, lenp, ppos);
}

/** `proc_douintvec` with limits. */
export function proc_douintvec_minmax(
  table: ctl_table,
  write: number,
  buffer: Ptr,
  lenp: Length,
  ppos: Offset,
): number {
  return integers(u32, table, write, buffer, lenp, ppos);
}

/** The handler for an `unsigned long`, or an array of them, with limits. */
export function proc_doulongvec_minmax(
  table: ctl_table,
  write: number,
  buffer: Ptr,
  lenp: Length,
  ppos: Offset,
): number {
  return integers(u64, table, write, buffer, lenp, ppos);
}

/** The handler for a `bool`, as 0 or 1. */
export function proc_dobool(table: ctl_table, write: number, buffer: Ptr, lenp: Length, ppos: Offset): number {
  return integers(bool, { ...table, extra1: 0, extra2: 0 }, write, buffer, lenp, ppos);
}

/** The handler for a string of less than `maxlen` bytes. A write ends at its newline, and what does not fit is dropped. */
export function proc_dostring(table: ctl_table, write: number, buffer: Ptr, lenp: Length, ppos: Offset): number {
  const { procname, data, maxlen } = table;
  if (!data || !maxlen) throw new TypeError(`the sysctl ${procname} needs data and maxlen`);
  const old = typeof data === 'number' ? read_bytes(data, strnlen(data, maxlen)) : __encode_utf8(String(data.value));
  if (!write) return show(Uint8Array.from([...old, 0x0a]).subarray(ppos.value), buffer, lenp, ppos);
  if (ppos.value > old.length) return 0;
  const text = read_bytes(buffer, lenp.value);
  const end = text.findIndex((byte) => byte === 0 || byte === 0x0a);
  const whole = [...old.subarray(0, ppos.value), ...text.subarray(0, end < 0 ? maxlen : end)].slice(0, maxlen - 1);
  if (typeof data === 'number') write_bytes(data, Uint8Array.from([...whole, 0]));
  else data.value = __decode_utf8(Uint8Array.from(whole));
  ppos.value += lenp.value;
  return 0;
}

/** Numbers are read and written whole, so anything but the start of the file is its end. */
function integers(
  type: Scalar<Value>,
  table: ctl_table,
  write: number,
  buffer: Ptr,
  lenp: Length,
  ppos: Offset,
): number {
  const { procname, data, maxlen = 0, extra1, extra2 } = table;
  if (!data || (typeof data === 'number' && maxlen < type.size))
    throw new TypeError(`the sysctl ${procname} needs data, and maxlen if that is an address`);
  const old = load(type, data, maxlen);
  if (!write) return show(__encode_utf8(ppos.value ? '' : `${old.map(BigInt).join('\t')}\n`), buffer, lenp, ppos);
  if (ppos.value === 0 && lenp.value > 0) {
    const words = __decode_utf8(read_bytes(buffer, lenp.value)).trim().split(/\s+/, old.length);
    const [least, most] = [extra1, extra2].map((limit) =>
      limit ? BigInt(load(type, limit, type.size)[0]) : undefined,
    );
    for (const [nth, word] of words.entries()) {
      const value = parse(type, word);
      if (value === undefined || value < (least ?? value) || value > (most ?? value)) return -EINVAL;
      if (typeof old[nth] === 'number' && !Number.isSafeInteger(Number(value))) return -EINVAL;
      store(
        type,
        data,
        nth,
        typeof old[nth] === 'bigint' ? value : typeof old[nth] === 'number' ? Number(value) : value !== 0n,
      );
    }
  }
  ppos.value += lenp.value;
  return 0;
}

function parse(type: Scalar<Value>, word: string): bigint | undefined {
  const is_signed = type.name[0] !== 'u';
  const parsed = { value: 0n };
  if (word[0] === '+' || (is_signed ? kstrtoll : kstrtoull)(word, 0, parsed)) return undefined;
  const fitted = is_signed ? BigInt.asIntN(32, parsed.value) : BigInt.asUintN(type.size * 8, parsed.value);
  return fitted === parsed.value ? fitted : undefined;
}

function load(type: Scalar<Value>, data: SysctlData, size: number): Value[] {
  if (typeof data !== 'number') {
    if (typeof data.value === 'string') throw new TypeError('a sysctl whose data is a string needs proc_dostring');
    return [data.value].flat();
  }
  const length = Math.floor(size / type.size);
  if (CONFIG_CHECK_SYNC) __mark_access('once', length);
  return Array.from({ length }, (_, nth) => type.load(data + nth * type.size));
}

function store(type: Scalar<Value>, data: SysctlData, nth: number, value: Value): void {
  if (typeof data === 'number') {
    if (CONFIG_CHECK_SYNC) __mark_access('once');
    type.store(data + nth * type.size, value);
  } else if (Array.isArray(data.value)) (data.value as Value[])[nth] = value;
  else data.value = value;
}

function show(text: Uint8Array, buffer: Ptr, lenp: Length, ppos: Offset): number {
  lenp.value = Math.min(lenp.value, text.length);
  write_bytes(buffer, text.subarray(0, lenp.value));
  ppos.value += lenp.value;
  return 0;
}
