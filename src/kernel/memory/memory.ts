// The machine's memory: one byte array that holds the static variables and then RAM. A linear address is an offset into
// it plus STATIC_START. Nothing here is checked; the allocators use it for their own words, and all else goes through
// access.ts.
import { PAGE_SIZE } from 'asm/page';
import { ALIGN, ALIGN_DOWN } from 'linux/align';
import { host } from '../core/host.h';
import { RAM_START, STATIC_START } from './memory-map.h';

export const RAM_BYTES: number = ALIGN_DOWN(host.memory, PAGE_SIZE);
export const MEMORY_BYTES: number = RAM_START - STATIC_START + RAM_BYTES;

const EVERY_BYTE = 0x0101_0101;
/** Up to this many bytes, a loop is quicker than a call to V8. */
export const SHORT_FILL = 256;

/**
 * The byte array, and after it room for the tables that describe it. The host commits a page only when it is touched.
 * It is one buffer so that it is always over 32M, below which glibc would clear it by hand; and it is a shared one only
 * because V8 counts a plain one against its heap, and would collect all garbage at every boot.
 */
const buffer = new SharedArrayBuffer(MEMORY_BYTES + MEMORY_BYTES / 2);
let buffer_used = MEMORY_BYTES;

export const bytes: Uint8Array = new Uint8Array(buffer, 0, MEMORY_BYTES);
export const words: Int32Array = new Int32Array(buffer, 0, MEMORY_BYTES / 4);
export const view: DataView = new DataView(buffer, 0, MEMORY_BYTES);

interface TableType<T> {
  new (buffer: SharedArrayBuffer, offset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** A table of zeroes that costs nothing until it is touched. All of them together may take half of MEMORY_BYTES. */
export function zeroes<T>(Type: TableType<T>, length: number): T {
  const table = new Type(buffer, buffer_used, length);
  buffer_used += ALIGN(length * Type.BYTES_PER_ELEMENT, 8);
  return table;
}

/** The signed 64-bit word at an offset. One that no double can hold is rounded, and is no address either way. */
export function load_word(offset: number): number {
  const low = view.getInt32(offset, true);
  const high = view.getInt32(offset + 4, true);
  return high === low >> 31 ? low : high * 2 ** 32 + (low >>> 0);
}

export function store_word(offset: number, value: number): void {
  view.setInt32(offset, value, true);
  view.setInt32(offset + 4, (value | 0) === value ? value >> 31 : Math.floor(value / 2 ** 32), true);
}

/** Sets `size` bytes at a linear address. A shared array is filled an element at a time, so this goes by words. */
export function fill(linear: number, size: number, byte: number): void {
  const word = Math.imul(byte & 0xff, EVERY_BYTE);
  let at = linear - STATIC_START;
  let end = at + size;
  while (at < end && at & 3) bytes[at++] = byte;
  while (at < end && end & 3) bytes[--end] = byte;
  if (size > SHORT_FILL) words.fill(word, at >> 2, end >> 2);
  else for (let index = at >> 2; index < end >> 2; index++) words[index] = word;
}

/** The linear address of the first byte in a range that is not `byte`, or 0. */
export function first_other(linear: number, size: number, byte: number): number {
  const word = Math.imul(byte, EVERY_BYTE);
  const end = linear - STATIC_START + size;
  let at = linear - STATIC_START;
  while (at < end && at & 3 && bytes[at] === byte) at++;
  if ((at & 3) === 0) while (at + 4 <= end && words[at >> 2] === word) at += 4;
  while (at < end && bytes[at] === byte) at++;
  return at < end ? at + STATIC_START : 0;
}

/** `size` bytes at a linear address, not copied. */
export function bytes_at(linear: number, size: number): Uint8Array {
  return bytes.subarray(linear - STATIC_START, linear - STATIC_START + size);
}

export function is_linear(address: number): boolean {
  return address >= STATIC_START && address < STATIC_START + MEMORY_BYTES;
}
