// Formatting into simulated memory.
import { EXPORT_SYMBOL } from 'linux/export';
import { type Ptr, u8 } from 'linux/types';
import { sprintf } from '../core/vsprintf';
import { string_bytes, write_bytes } from '../memory/text';

/** Writes at most `size` bytes, the NUL included. Returns the length that the whole text has, which may be more. */
export function snprintf(buffer: Ptr, size: number, format: string, ...args: unknown[]): number {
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
