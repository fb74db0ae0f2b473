// The MMU. Every access that a module makes is turned here into offsets in the byte array. An address that is not
// mapped oopses. The checkers hear of it first; one that they report is, as on a real machine, still made.
import { offset_in_page, PAGE_SIZE } from 'asm/page';
import { access_hooks, type Direction } from '../core/hooks';
import { page_fault, valid_size } from './fault';
import { bytes, bytes_at, is_linear, MEMORY_BYTES } from './memory';
import { STATIC_START } from './memory-map.h';
import { is_vmalloc_addr, translate } from './page-table';

/** What `locate` returns for an access that has no one offset, because it spans pages of vmalloc space. */
export const SCATTERED = -1;
/** The offset of 8 spare bytes, where a scattered scalar is put together. */
export const BOUNCE = 0;

/** Checks an access, and returns its offset in the byte array or SCATTERED. */
export function locate(address: number, size: number, direction: Direction, field?: string): number {
  const offset = address - STATIC_START;
  const plain = (address | 0) === address && offset >= 0 && offset + size <= MEMORY_BYTES;
  if (!plain) return locate_slowly(address, size, direction, field);
  if (CONFIG_CHECK_ACCESSES) access_hooks.access?.(address, size, direction, address, field);
  return offset;
}

function locate_slowly(address: number, size: number, direction: Direction, field?: string): number {
  const linear = run_length(address, size) === size ? linear_address(address) : 0;
  if (CONFIG_CHECK_ACCESSES) access_hooks.access?.(address, size, direction, linear, field);
  if (linear) return linear - STATIC_START;
  for (let done = 0; done < size; done += run_length(address + done, size - done)) {
    if (!linear_address(address + done)) page_fault({ address, size, direction, field }, address + done);
  }
  return SCATTERED;
}

export function gather(address: number, size: number): void {
  bytes.set(copy_out(address, size), BOUNCE);
}

export function scatter(address: number, size: number): void {
  copy_in(address, bytes.slice(BOUNCE, BOUNCE + size));
}

/** Checks an access of any size that `caller` was asked to make. It is false if there is nothing to do. */
export function check_range(caller: string, address: number, size: number, direction: Direction): boolean {
  if (!valid_size(caller, size) || size === 0) return false;
  locate(address, size, direction);
  return true;
}

/** A copy of bytes that are known to be mapped. */
export function copy_out(address: number, size: number): Uint8Array {
  const copy = new Uint8Array(size);
  for_each_run(address, size, (linear, length, done) => copy.set(bytes_at(linear, length), done));
  return copy;
}

/** Writes to bytes that are known to be mapped. */
export function copy_in(address: number, source: Uint8Array): void {
  for_each_run(address, source.length, (linear, length, done) => {
    bytes.set(source.subarray(done, done + length), linear - STATIC_START);
  });
}

/** Visits each physically contiguous part of a range. `linear` is 0 for a part that is not mapped. */
export function for_each_run(
  address: number,
  size: number,
  visit: (linear: number, length: number, done: number) => void,
): void {
  for (let done = 0; done < size; ) {
    const length = run_length(address + done, size - done);
    visit(linear_address(address + done), length, done);
    done += length;
  }
}

/** The linear address of the byte at any address, or 0 if there is none. */
export function linear_address(address: number): number {
  if (!Number.isInteger(address)) return 0;
  if (is_linear(address)) return address;
  return is_vmalloc_addr(address) ? translate(address) : 0;
}

/** How much of a range is physically contiguous with its start. */
export function run_length(address: number, size: number): number {
  return Math.min(
    size,
    is_linear(address) ? STATIC_START + MEMORY_BYTES - address : PAGE_SIZE - offset_in_page(address),
  );
}
