import { ALIGN } from 'linux/align';
import { order_base_2 } from 'linux/log2';

/** The base-2 logarithm of PAGE_SIZE. */
export const PAGE_SHIFT = 12;
/** The size of a page in bytes. */
export const PAGE_SIZE = 4096;
/** `address & PAGE_MASK` is the start of its page. */
export const PAGE_MASK = -4096;

/** `size` rounded up to whole pages. */
export function PAGE_ALIGN(size: number): number {
  return ALIGN(size, PAGE_SIZE);
}

/** How far into its page an address is. */
export function offset_in_page(address: number): number {
  return address & ~PAGE_MASK;
}

/** The smallest order whose 2^order pages hold `size` bytes. */
export function get_order(size: number): number {
  return order_base_2(Math.ceil(size / PAGE_SIZE));
}
