// Moves text and bytes between simulated memory and JavaScript values. Text in memory is UTF-8, ended by a NUL.
import { EXPORT_SYMBOL } from 'linux/export';
import { decodeUtf8, encodeUtf8 } from '../../formats/utf8';
import { access_hooks } from '../core/hooks';
import { register_string_access } from '../core/vsprintf';
import { check_range, copy_in, copy_out, locate } from './access';
import { bytes } from './memory';

register_string_access(read_string, write_with_nul);

/** The C string at an address. With `limit`, at most that many bytes are read, and it needs no NUL. */
export function read_string(address: number, limit?: number): string {
  return decodeUtf8(string_bytes(address, limit));
}
EXPORT_SYMBOL(read_string);

/** A copy of `size` bytes of memory. */
export function read_bytes(address: number, size: number): Uint8Array {
  if (!check_range('read_bytes', address, size, 'Read')) return new Uint8Array(0);
  if (CONFIG_CHECK_ACCESSES) access_hooks.loaded?.(address, size);
  return copy_out(address, size);
}
EXPORT_SYMBOL(read_bytes);

/** Copies bytes into memory. */
export function write_bytes(address: number, source: Uint8Array): void {
  if (!check_range('write_bytes', address, source.length, 'Write')) return;
  if (CONFIG_CHECK_ACCESSES) access_hooks.stored?.(address, source.length);
  copy_in(address, source);
}
EXPORT_SYMBOL(write_bytes);

/** One access, so that an overflow is reported with its whole size. Returns the length without the NUL. */
function write_with_nul(address: number, text: string): number {
  const encoded = encodeUtf8(`${text}\0`);
  write_bytes(address, encoded);
  return encoded.length - 1;
}

export function text_of(source: number | string): string {
  return typeof source === 'string' ? source : read_string(source);
}

/** The bytes of a string before its NUL, up to `limit`, whether it is in memory or a JavaScript string. */
export function string_bytes(text: number | string, limit = Number.POSITIVE_INFINITY): Uint8Array {
  if (typeof text === 'string') return encodeUtf8(text.split('\0', 1)[0]).subarray(0, limit);
  let length = 0;
  while (length < limit && bytes[locate(text + length, 1, 'Read')] !== 0) length++;
  if (CONFIG_CHECK_ACCESSES) access_hooks.loaded?.(text, Math.min(length + 1, limit));
  return copy_out(text, length);
}

/** Writes exactly `size` bytes: as much of the text as leaves room for a NUL, then zeroes. */
export function write_padded(address: number, text: number | string, size: number): void {
  const padded = new Uint8Array(size);
  if (size > 0) padded.set(string_bytes(text, size - 1));
  write_bytes(address, padded);
}
