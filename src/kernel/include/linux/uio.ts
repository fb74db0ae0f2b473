// The user's buffers in `read_iter` and `write_iter`. Each copy moves on past what it has copied, and may sleep.
import type { iov_iter } from 'linux/fs_types';
import type { Ptr } from 'linux/layout_types';
import { copy_from_iter, iov_iter_revert } from '../../fs/iov-iter';

export type { iov_iter } from 'linux/fs_types';
export {
  copy_from_iter,
  copy_to_iter,
  iov_iter_advance,
  iov_iter_revert,
  iov_iter_truncate,
  iov_iter_zero,
} from '../../fs/iov-iter';

/** What `iov_iter_rw` gives in a read. */
export const READ = 0;
/** What `iov_iter_rw` gives in a write. */
export const WRITE = 1;

/** How many bytes are left. */
export function iov_iter_count(iter: iov_iter): number {
  return iter.count;
}

/** `READ` or `WRITE`. */
export function iov_iter_rw(iter: iov_iter): number {
  return iter.data_source ? WRITE : READ;
}

/** Copies in all of `count` bytes and returns true, or leaves the iterator where it was. @must_check */
export function copy_from_iter_full(to: Ptr | Uint8Array, count: number, from: iov_iter): boolean {
  const copied = copy_from_iter(to, count, from);
  if (copied < count) iov_iter_revert(from, copied);
  return copied === count;
}
