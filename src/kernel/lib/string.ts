// string.h over simulated memory. What is only read may also be a JavaScript string, which stands for a C literal.
// Each function checks the whole range that it will touch before it touches any, so that KASAN reports it as one access.
import { E2BIG } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import { decodeUtf8, encodeUtf8 } from '../../formats/utf8';
import { warn_slowpath_fmt } from '../core/bug';
import { access_hooks } from '../core/hooks';
import { sprintf } from '../core/vsprintf';
import { check_range, copy_in, copy_out, for_each_run } from '../memory/access';
import { valid_size } from '../memory/fault';
import { bytes, fill, is_linear } from '../memory/memory';
import { STATIC_START } from '../memory/memory-map.h';
import { u8 } from '../memory/scalars';
import { string_bytes, text_of, write_bytes } from '../memory/text';

/** Sets `size` bytes to `byte`. Returns `destination`. */
export function memset(destination: Ptr, byte: number, size: number): Ptr {
  if (check_range('memset', destination, size, 'Write')) {
    if (CONFIG_CHECK_ACCESSES) access_hooks.stored?.(destination, size);
    for_each_run(destination, size, (linear, length) => fill(linear, length, byte));
  }
  return destination;
}
EXPORT_SYMBOL(memset);

/** Copies `size` bytes. Returns `destination`. The ranges should not overlap: that is what `memmove` is for. */
export function memcpy(destination: Ptr, source: Ptr | string, size: number): Ptr {
  if (typeof source !== 'string') return move('memcpy', destination, source, size);
  write_bytes(destination, source_bytes('memcpy', source, size));
  return destination;
}
EXPORT_SYMBOL(memcpy);

/** Copies `size` bytes between ranges that may overlap. Returns `destination`. */
export function memmove(destination: Ptr, source: Ptr, size: number): Ptr {
  return move('memmove', destination, source, size);
}
EXPORT_SYMBOL(memmove);

function move(caller: string, destination: Ptr, source: Ptr, size: number): Ptr {
  if (!check_range(caller, source, size, 'Read')) return destination;
  check_range(caller, destination, size, 'Write');
  if (CONFIG_CHECK_ACCESSES) access_hooks.copied?.(destination, source, size);
  if (is_linear(destination) && is_linear(source)) {
    bytes.copyWithin(destination - STATIC_START, source - STATIC_START, source - STATIC_START + size);
  } else {
    copy_in(destination, copy_out(source, size));
  }
  return destination;
}

/** The difference between the first bytes that differ, or 0. */
export function memcmp(a: Ptr | string, b: Ptr | string, size: number): number {
  const [first, second] = [source_bytes('memcmp', a, size), source_bytes('memcmp', b, size)];
  if (CONFIG_CHECK_ACCESSES) {
    const index = first.findIndex((byte, at) => byte !== second[at]);
    scanned(a, first, index);
    scanned(b, second, index);
  }
  return compare(first, second);
}
EXPORT_SYMBOL(memcmp);

/** The address of the first of `size` bytes that equals `byte`, or NULL. */
export function memchr(address: Ptr, byte: number, size: number): Ptr {
  const range = source_bytes('memchr', address, size);
  const index = range.indexOf(byte & 0xff);
  if (CONFIG_CHECK_ACCESSES) scanned(address, range, index);
  return index < 0 ? 0 : address + index;
}
EXPORT_SYMBOL(memchr);

/** The address of the first of `size` bytes that is not `byte`, or NULL if all are. */
export function memchr_inv(address: Ptr, byte: number, size: number): Ptr {
  const range = source_bytes('memchr_inv', address, size);
  const index = range.findIndex((found) => found !== (byte & 0xff));
  if (CONFIG_CHECK_ACCESSES) scanned(address, range, index);
  return index < 0 ? 0 : address + index;
}
EXPORT_SYMBOL(memchr_inv);

/** The length of a string in bytes, without its NUL. */
export function strlen(text: Ptr | string): number {
  return string_bytes(text).length;
}
EXPORT_SYMBOL(strlen);

/** `strlen`, reading no more than `limit` bytes. */
export function strnlen(text: Ptr | string, limit: number): number {
  return valid_size('strnlen', limit) ? string_bytes(text, limit).length : 0;
}
EXPORT_SYMBOL(strnlen);

/** -1, 0 or 1, as `a` sorts before, with or after `b`. */
export function strcmp(a: Ptr | string, b: Ptr | string): number {
  return Math.sign(compare(string_bytes(a), string_bytes(b)));
}
EXPORT_SYMBOL(strcmp);

/** `strcmp` of the first `limit` bytes. */
export function strncmp(a: Ptr | string, b: Ptr | string, limit: number): number {
  return valid_size('strncmp', limit) ? Math.sign(compare(string_bytes(a, limit), string_bytes(b, limit))) : 0;
}
EXPORT_SYMBOL(strncmp);

/** Whether two strings are equal but for a final newline, which `echo` adds to what it writes to a file. */
export function sysfs_streq(a: Ptr | string, b: Ptr | string): boolean {
  const [first, second] = [text_of(a), text_of(b)];
  return first === second || first === `${second}\n` || second === `${first}\n`;
}
EXPORT_SYMBOL(sysfs_streq);

/** Ends a string in memory before its trailing white space, and returns the address after its leading white space. */
export function strim(address: Ptr): Ptr {
  const text = string_bytes(address);
  const is_visible = (byte: number): boolean => byte !== 0x20 && (byte < 0x09 || byte > 0x0d);
  memset(address + text.findLastIndex(is_visible) + 1, 0, 1);
  return address + Math.max(text.findIndex(is_visible), 0);
}
EXPORT_SYMBOL(strim);

/** Copies a string into a buffer of `size` bytes, always ending it. Returns its length, or -E2BIG if it was cut short. */
export function strscpy(destination: Ptr, source: Ptr | string, size: number): number {
  if (!valid_size('strscpy', size) || size === 0) return -E2BIG;
  const text = string_bytes(source, size);
  write_terminated(destination, text.subarray(0, size - 1));
  return text.length < size ? text.length : -E2BIG;
}
EXPORT_SYMBOL(strscpy);

/** `strscpy` that also zeroes the rest of the buffer. */
export function strscpy_pad(destination: Ptr, source: Ptr | string, size: number): number {
  const length = strscpy(destination, source, size);
  if (length >= 0) memset(destination + length + 1, 0, size - length - 1);
  return length;
}
EXPORT_SYMBOL(strscpy_pad);

/**
 * Copies a string, however long it is. Returns `destination`.
 * @deprecated Nothing stops it at the end of the buffer. Use `strscpy`.
 */
export function strcpy(destination: Ptr, source: Ptr | string): Ptr {
  write_terminated(destination, string_bytes(source));
  return destination;
}
EXPORT_SYMBOL(strcpy);

/**
 * Writes exactly `size` bytes: the string, then zeroes. Returns `destination`.
 * @deprecated A string that fills the buffer gets no NUL. Use `strscpy` or `strscpy_pad`.
 */
export function strncpy(destination: Ptr, source: Ptr | string, size: number): Ptr {
  if (!valid_size('strncpy', size)) return destination;
  const text = string_bytes(source, size);
  copy_in(memset(destination, 0, size), text);
  return destination;
}
EXPORT_SYMBOL(strncpy);

/**
 * `strscpy`, but returning the length of the whole source.
 * @deprecated It reads the source to its end, even past `size`. Use `strscpy`.
 */
export function strlcpy(destination: Ptr, source: Ptr | string, size: number): number {
  const text = string_bytes(source);
  if (valid_size('strlcpy', size) && size > 0) write_terminated(destination, text.subarray(0, size - 1));
  return text.length;
}
EXPORT_SYMBOL(strlcpy);

function write_terminated(destination: Ptr, text: Uint8Array): void {
  const terminated = new Uint8Array(text.length + 1);
  terminated.set(text);
  write_bytes(destination, terminated);
}

/** `size` bytes of memory or of a literal, which has a NUL after its text. */
function source_bytes(caller: string, source: Ptr | string, size: number): Uint8Array {
  if (typeof source !== 'string') return copy_out(source, check_range(caller, source, size, 'Read') ? size : 0);
  if (!valid_size(caller, size)) return new Uint8Array(0);
  const literal = encodeUtf8(`${source}\0`);
  if (size > literal.length) {
    warn_slowpath_fmt(
      true,
      '%s: detected buffer overflow: %llu byte read of buffer size %u',
      caller,
      size,
      literal.length,
    );
  }
  return literal.subarray(0, size);
}

/** What comes after the byte at which a scan stopped, if it did, has no part in the result. */
function scanned(source: Ptr | string, range: Uint8Array, stop: number): void {
  if (CONFIG_CHECK_ACCESSES && typeof source !== 'string') access_hooks.loaded?.(source, stop + 1 || range.length);
}

/** Past its end, each reads as zeroes. */
function compare(a: Uint8Array, b: Uint8Array): number {
  for (let i = 0; i < a.length || i < b.length; i++) {
    if (a[i] !== b[i]) return (a[i] ?? 0) - (b[i] ?? 0);
  }
  return 0;
}

/** Writes at most `size` bytes, the NUL included. Returns the length that the whole text has, which may be more. */
export function snprintf(buffer: Ptr, size: number, format: string, ...args: unknown[]): number {
  if (!valid_size('snprintf', size)) return 0;
  const text = string_bytes(sprintf(format, ...args));
  if (size > 0) {
    const kept = text.subarray(0, size - 1);
    write_bytes(buffer, kept);
    u8.store(buffer + kept.length, 0);
  }
  return text.length;
}
EXPORT_SYMBOL(snprintf);

/** As `snprintf`, but returns the length that was written, so it is safe to add to an offset. */
export function scnprintf(buffer: Ptr, size: number, format: string, ...args: unknown[]): number {
  return Math.min(snprintf(buffer, size, format, ...args), Math.max(size - 1, 0));
}
EXPORT_SYMBOL(scnprintf);

/** For a header's function: the bytes of a JavaScript string. */
export function __encode_utf8(text: string): Uint8Array {
  return encodeUtf8(text);
}
EXPORT_SYMBOL(__encode_utf8);

/** For a header's function: the JavaScript string that some bytes are. */
export function __decode_utf8(encoded: Uint8Array): string {
  return decodeUtf8(encoded);
}
EXPORT_SYMBOL(__decode_utf8);
