// Memory, numbers in text, and ending.
import { ENOMEM } from 'linux/errno';
import { parse_integer } from './internal/format';
import { __kernel, set_errno, string_of, type Text } from './internal/system';

export { NULL } from 'linux/types';
export { atexit } from './internal/exit';

export const EXIT_SUCCESS = 0;
export const EXIT_FAILURE = 1;
export const RAND_MAX = 0x7fff_ffff;

/** Exactly `size` bytes, or NULL. Touching any beyond them is a segmentation fault. */
export function malloc(size: number): number {
  const address = __kernel.allocate(size);
  if (!address) set_errno(ENOMEM);
  return address;
}

export function calloc(count: number, size: number): number {
  return malloc(count * size);
}

export function realloc(address: number, size: number): number {
  const moved = malloc(size);
  if (moved && address) __kernel.store(moved, __kernel.free(address).subarray(0, size));
  return moved;
}

export function free(address: number): void {
  if (address) __kernel.free(address);
}

export function exit(status: number): never {
  return __kernel.exit(status);
}

export function abort(): never {
  return __kernel.abort('abort() was called');
}

/** `end.value` is set to the text that follows the number. */
export function strtol(text: Text, end: { value: string } | null | 0, base: number): number {
  const { value, used } = parse_integer(string_of(text), base);
  if (end) end.value = string_of(text).slice(used);
  return value;
}

export function atoi(text: Text): number {
  return strtol(text, null, 10);
}

/** It follows the machine's seed. */
export function rand(): number {
  return Math.floor(Math.random() * (RAND_MAX + 1));
}

export { atoi as atol, strtol as strtoul };
