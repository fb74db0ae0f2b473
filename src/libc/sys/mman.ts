// Mapping a file into the program's memory.
import { system_call } from '../internal/system';

export * from 'asm/mman';

/** What `mmap` returns when it fails. */
export const MAP_FAILED = -1;

/** Returns the address, which the kernel always chooses. */
export function mmap(
  _hint: number,
  length: number,
  prot: number,
  flags: number,
  fd: number,
  offset: number,
): Promise<number> {
  return system_call('mmap', length, prot, flags, fd, offset);
}

export function munmap(address: number, length: number): Promise<number> {
  return system_call('munmap', address, length);
}
