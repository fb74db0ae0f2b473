// Bytes and C strings in simulated memory. What is only read may also be a JavaScript string.
import type { Ptr } from 'linux/layout_types';
import { memset } from '../../lib/string';

export {
  memchr,
  memchr_inv,
  memcmp,
  memcpy,
  memmove,
  memset,
  strcmp,
  strcpy,
  strim,
  strlcpy,
  strlen,
  strncmp,
  strncpy,
  strnlen,
  strscpy,
  strscpy_pad,
  sysfs_streq,
} from '../../lib/string';
export { read_bytes, read_string, write_bytes } from '../../memory/text';
export { kmemdup, kstrdup, kstrndup } from '../../mm/duplicate';

/** Zeroes memory that held a secret. */
export function memzero_explicit(address: Ptr, size: number): void {
  memset(address, 0, size);
}
