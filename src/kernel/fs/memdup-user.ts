// Allocating and copying in one step, which is how most drivers should take a user's buffer.
import { ERR_PTR, IS_ERR } from 'linux/err';
import { EFAULT, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { UserPtr } from 'linux/fs_types';
import { __GFP_NOWARN, GFP_USER, kmalloc, kvfree, kvmalloc } from 'linux/slab';
import { type Ptr, u8 } from 'linux/types';
import { copy_from_user, user_bytes } from './uaccess';

/** A copy of `count` bytes of user memory, to be freed with `kfree`, or an error pointer. */
export function memdup_user(from: UserPtr, count: number): Ptr {
  return fill(kmalloc(count, GFP_USER | __GFP_NOWARN), from, count);
}
EXPORT_SYMBOL(memdup_user);

/** `memdup_user` for sizes that may be large. Free the copy with `kvfree`. */
export function vmemdup_user(from: UserPtr, count: number): Ptr {
  return fill(kvmalloc(count, GFP_USER), from, count);
}
EXPORT_SYMBOL(vmemdup_user);

/** `memdup_user` with a NUL added, for text. */
export function memdup_user_nul(from: UserPtr, count: number): Ptr {
  const copy = fill(kmalloc(count + 1, GFP_USER | __GFP_NOWARN), from, count);
  if (!IS_ERR(copy)) u8.store(copy + count, 0);
  return copy;
}
EXPORT_SYMBOL(memdup_user_nul);

/** A copy of a string that takes at most `size` bytes with its NUL, to be freed with `kfree`, or an error pointer. */
export function strndup_user(from: UserPtr, size: number): Ptr {
  const source = user_bytes(from, size);
  const length = source.indexOf(0);
  if (length < 0) return ERR_PTR(source.length < size ? -EFAULT : -EINVAL);
  return memdup_user(from, length + 1);
}
EXPORT_SYMBOL(strndup_user);

function fill(copy: Ptr, from: UserPtr, count: number): Ptr {
  if (!copy) return ERR_PTR(-ENOMEM);
  if (copy_from_user(copy, from, count) === 0) return copy;
  kvfree(copy);
  return ERR_PTR(-EFAULT);
}
