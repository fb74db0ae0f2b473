// The user's buffers of one read or write, as a cursor over their segments.
import { EXPORT_SYMBOL } from 'linux/export';
import type { iov_iter, UserPtr } from 'linux/fs_types';
import type { Ptr } from 'linux/layout_types';
import { warn_slowpath_fmt } from '../core/bug';
import { bad_handle, valid_size } from '../memory/fault';
import { fill_runs, joined, length_of, runs_for, store_bytes } from './uaccess';

export interface Segment {
  readonly iov_base: UserPtr;
  readonly iov_len: number;
}

export class Cursor implements iov_iter {
  /** How many bytes lie behind it. */
  used = 0;

  constructor(
    readonly segments: readonly Segment[],
    public count: number,
    readonly data_source: boolean,
  ) {}

  get nr_segs(): number {
    return this.segments.length;
  }

  move(bytes: number): number {
    this.used += bytes;
    this.count -= bytes;
    return bytes;
  }
}

/** Copies out at most `count` bytes of kernel memory, of a string's UTF-8 or of an array. Returns how many it DID copy. @must_check */
export function copy_to_iter(from: Ptr | string | Uint8Array, count: number, to: iov_iter): number {
  return cursor_of(to).move(fill_runs(next_runs('copy_to_iter', to, count, false), from));
}
EXPORT_SYMBOL(copy_to_iter);

/** Copies in at most `count` bytes. Returns how many it DID copy. @must_check */
export function copy_from_iter(to: Ptr | Uint8Array, count: number, from: iov_iter): number {
  const source = joined(next_runs('copy_from_iter', from, count, true));
  return cursor_of(from).move(store_bytes(to, source, source.length));
}
EXPORT_SYMBOL(copy_from_iter);

/** Gives the user at most `count` zeroes. Returns how many. */
export function iov_iter_zero(count: number, to: iov_iter): number {
  return cursor_of(to).move(length_of(next_runs('iov_iter_zero', to, count, false).map((run) => run.fill(0))));
}
EXPORT_SYMBOL(iov_iter_zero);

/** Skips at most `count` bytes. */
export function iov_iter_advance(iter: iov_iter, count: number): void {
  if (valid_size('iov_iter_advance', count)) cursor_of(iter).move(Math.min(count, iter.count));
}
EXPORT_SYMBOL(iov_iter_advance);

/** Goes back by `count` bytes. */
export function iov_iter_revert(iter: iov_iter, count: number): void {
  const cursor = cursor_of(iter);
  if (count > cursor.used) warn_slowpath_fmt(true, 'iov_iter_revert: by %d bytes, of %d used', count, cursor.used);
  else if (valid_size('iov_iter_revert', count)) cursor.move(-count);
}
EXPORT_SYMBOL(iov_iter_revert);

/** Leaves at most `count` bytes. */
export function iov_iter_truncate(iter: iov_iter, count: number): void {
  if (valid_size('iov_iter_truncate', count)) cursor_of(iter).count = Math.min(count, iter.count);
}
EXPORT_SYMBOL(iov_iter_truncate);

function next_runs(name: string, iter: iov_iter, count: number, from_user: boolean): Uint8Array[] {
  const { segments, used, data_source } = cursor_of(iter);
  if (data_source !== from_user) {
    warn_slowpath_fmt(true, '%s: the iterator is that of a %s', name, data_source ? 'write' : 'read');
    return [];
  }
  const runs: Uint8Array[] = [];
  let [skip, left] = [used, valid_size(name, count) ? Math.min(count, iter.count) : 0];
  for (const { iov_base, iov_len } of segments) {
    const length = Math.min(iov_len - skip, left);
    if (length > 0) {
      const found = runs_for(name, iov_base + skip, length, from_user ? 'Read' : 'Write');
      runs.push(...found);
      if (length_of(found) < length) break;
      left -= length;
    }
    skip = Math.max(skip - iov_len, 0);
  }
  return runs;
}

function cursor_of(iter: iov_iter): Cursor {
  return iter instanceof Cursor ? iter : bad_handle(iter, 'iov_iter');
}
