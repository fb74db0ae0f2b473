// The machine's memory: one byte array that holds the static variables and then RAM. A linear address is an offset into
// it plus STATIC_START. Nothing here is checked; the allocators use it for their own words, and all else goes through
// access.ts.
import { PAGE_SIZE } from 'asm/page';
import { ALIGN_DOWN } from 'linux/align';
import { host } from '../init/host.h';
import { RAM_START, STATIC_START } from './memory-map.h';

export const RAM_BYTES: number = ALIGN_DOWN(host.memory, PAGE_SIZE);
export const MEMORY_BYTES: number = RAM_START - STATIC_START + RAM_BYTES;

const buffer = zeroes(MEMORY_BYTES);
export const bytes: Uint8Array = new Uint8Array(buffer);
export const words: Int32Array = new Int32Array(buffer);
export const view: DataView = new DataView(buffer);

/**
 * Zeroed host memory that costs nothing until it is touched. The buffer is a shared one only because V8 counts a plain
 * one against its heap, and would collect all garbage at every boot.
 */
export function zeroes(size: number): SharedArrayBuffer {
  return new SharedArrayBuffer(size);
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

/** Sets `size` bytes at a linear address. A shared array is filled an element at a time, so words are used if they fit. */
export function fill(linear: number, size: number, byte: number): void {
  const offset = linear - STATIC_START;
  if ((offset | size) & 3) bytes.fill(byte, offset, offset + size);
  else words.fill((byte & 0xff) * 0x0101_0101, offset >> 2, (offset + size) >> 2);
}

/** `size` bytes at a linear address, not copied. */
export function bytes_at(linear: number, size: number): Uint8Array {
  return bytes.subarray(linear - STATIC_START, linear - STATIC_START + size);
}

export function is_linear(address: number): boolean {
  return address >= STATIC_START && address < STATIC_START + MEMORY_BYTES;
}
