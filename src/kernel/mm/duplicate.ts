// Copies in newly allocated memory.
import { EXPORT_SYMBOL } from 'linux/export';
import type { gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { SIZE_MAX } from 'linux/limits';
import { sprintf } from '../core/vsprintf';
import { memcpy, strnlen } from '../lib/string';
import { u8 } from '../memory/scalars';
import { kmalloc } from './slab/kmalloc';

/** A copy of `size` bytes, or NULL. Free it with `kfree`. */
export function kmemdup(source: Ptr | string, size: number, gfp: gfp_t): Ptr {
  const copy = kmalloc(size, gfp);
  return copy && memcpy(copy, source, size);
}
EXPORT_SYMBOL(kmemdup);

/** A copy of a string, or NULL if there is no memory or the string is NULL. Free it with `kfree`. */
export function kstrdup(source: Ptr | string, gfp: gfp_t): Ptr {
  return kstrndup(source, SIZE_MAX, gfp);
}
EXPORT_SYMBOL(kstrdup);

/** `kstrdup` of at most `limit` bytes, and a NUL. */
export function kstrndup(source: Ptr | string, limit: number, gfp: gfp_t): Ptr {
  if (source === 0) return 0;
  const length = strnlen(source, limit);
  const copy = kmalloc(length + 1, gfp);
  if (copy) u8.store(memcpy(copy, source, length) + length, 0);
  return copy;
}
EXPORT_SYMBOL(kstrndup);

/** What `sprintf` makes, in memory, or NULL. Free it with `kfree`. */
export function kasprintf(gfp: gfp_t, format: string, ...args: unknown[]): Ptr {
  return kstrdup(sprintf(format, ...args), gfp);
}
EXPORT_SYMBOL(kasprintf);
