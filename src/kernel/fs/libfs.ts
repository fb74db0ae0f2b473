// Ready-made file operations, and the parts that most are made of.
import { EFAULT, EINVAL } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import {
  FMODE_LSEEK,
  FMODE_STREAM,
  type file,
  type inode,
  type Offset,
  SEEK_CUR,
  SEEK_END,
  SEEK_SET,
  type UserPtr,
} from 'linux/fs_types';
import type { Ptr } from 'linux/layout_types';
import { encodeUtf8 } from '../../formats/utf8';
import { copy_from_user, copy_to_user } from './uaccess';

/**
 * The body of a `read` that serves `available` bytes of kernel memory, of a string or of an array. For the last two,
 * the default is all of it.
 */
export function simple_read_from_buffer(
  to: UserPtr,
  count: number,
  ppos: Offset,
  from: Ptr | string | Uint8Array,
  available?: number,
): number {
  const source = typeof from === 'string' ? encodeUtf8(from) : from;
  const size = available ?? (typeof source === 'number' ? 0 : source.length);
  return transfer(count, ppos, size, (length) => copy_to_user(to, skip(source, ppos.value), length));
}
EXPORT_SYMBOL(simple_read_from_buffer);

/** The body of a `write` into a buffer of `available` bytes. Once that is full it returns 0. */
export function simple_write_to_buffer(
  to: Ptr | Uint8Array,
  available: number,
  ppos: Offset,
  from: UserPtr,
  count: number,
): number {
  return transfer(count, ppos, available, (length) => copy_from_user(skip(to, ppos.value), from, length));
}
EXPORT_SYMBOL(simple_write_to_buffer);

/** An `open` that puts the `data` that the file was created with into `private_data`. */
export function simple_open(inode: inode, file: file): number {
  file.private_data = inode.i_private;
  return 0;
}
EXPORT_SYMBOL(simple_open);

/** An `open` for a stream: seeking then fails with `ESPIPE`. */
export function nonseekable_open(_inode: inode, file: file): number {
  file.f_mode &= ~FMODE_LSEEK;
  return 0;
}
EXPORT_SYMBOL(nonseekable_open);

/** `nonseekable_open` for a file with no position at all: every read and write starts at 0. */
export function stream_open(inode: inode, file: file): number {
  file.f_mode |= FMODE_STREAM;
  return nonseekable_open(inode, file);
}
EXPORT_SYMBOL(stream_open);

/** An `llseek` that succeeds and stays where it is. */
export function noop_llseek(file: file, _offset: number, _whence: number): number {
  return file.f_pos;
}
EXPORT_SYMBOL(noop_llseek);

/** An `llseek` for a file with no size: any position that is not negative will do. */
export function default_llseek(file: file, offset: number, whence: number): number {
  return seek(file, offset, whence, 0, Number.MAX_SAFE_INTEGER);
}
EXPORT_SYMBOL(default_llseek);

/** The body of an `llseek` for a file of `size` bytes. */
export function fixed_size_llseek(file: file, offset: number, whence: number, size: number): number {
  return seek(file, offset, whence, size, size);
}
EXPORT_SYMBOL(fixed_size_llseek);

/** `copy` returns how many of the bytes it did not copy. */
function transfer(count: number, ppos: Offset, size: number, copy: (length: number) => number): number {
  if (ppos.value < 0) return -EINVAL;
  const length = Math.min(count, size - ppos.value);
  if (length <= 0) return 0;
  const copied = length - copy(length);
  if (copied === 0) return -EFAULT;
  ppos.value += copied;
  return copied;
}

function skip(buffer: Ptr | Uint8Array, bytes: number): Ptr | Uint8Array {
  return typeof buffer === 'number' ? buffer + bytes : buffer.subarray(bytes);
}

function seek(file: file, offset: number, whence: number, size: number, limit: number): number {
  const origins: Record<number, number> = { [SEEK_SET]: 0, [SEEK_CUR]: file.f_pos, [SEEK_END]: size };
  const position = origins[whence] + offset;
  if (!(position >= 0 && position <= limit)) return -EINVAL;
  file.f_pos = position;
  return position;
}
