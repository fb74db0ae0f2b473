// User memory. A process lends the kernel one buffer for the length of one system call, at an address that is mapped in
// no kernel page table. So a driver that follows a user pointer itself oopses, and one that keeps the pointer for later
// or hands it to another task gets -EFAULT, as it would on real hardware.

import { EFAULT } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { UserPtr } from 'linux/fs_types';
import { memset } from 'linux/string';
import { type Ptr, type Scalar, static_alloc, u64 } from 'linux/types';
import { encodeUtf8 } from '../../formats/utf8';
import { warn_at, warn_slowpath_fmt } from '../core/bug';
import { this_task } from '../core/context';
import { should_fail_call } from '../core/fail-call';
import { access_hooks, sync_hooks, WHOLE } from '../core/hooks';
import { type StackTrace, stack_trace_save } from '../core/stacktrace';
import type { Task } from '../core/task';
import { USER_START } from '../memory/memory-map.h';
import { read_bytes, write_bytes } from '../memory/text';
import { might_sleep } from '../sched/might-sleep';

/** The most bytes that one read or write moves. */
export const MAX_RW_COUNT = 1 << 20;

/** Successive calls get different addresses, so that a stale pointer does not reach a new buffer. */
const SLOTS = 4096;
const SLOT_SIZE = 2 * MAX_RW_COUNT;
const USER_END = USER_START + SLOTS * SLOT_SIZE;

interface Loan {
  readonly address: UserPtr;
  readonly bytes: Uint8Array;
  /** How many bytes have been copied, and the copy that was made to fail. Both are for fault injection. */
  copied: number;
  failed?: { name: string; trace: StackTrace };
}

const lent = new WeakMap<Task, Loan>();
let loans = 0;
/** Where a scalar is encoded or decoded on its way. */
const scratch = static_alloc(u64, 'uaccess_scratch');

/** Maps a buffer for the running task, which ends with its system call. */
export function lend_user_buffer(bytes: Uint8Array): UserPtr {
  const address = USER_START + (loans++ % SLOTS) * SLOT_SIZE;
  lent.set(this_task, { address, bytes, copied: 0 });
  return address;
}

/** A view of as many of the `count` bytes as are mapped. */
export function user_bytes(address: UserPtr, count: number): Uint8Array {
  might_sleep();
  const loan = lent.get(this_task);
  const start = address - (loan?.address ?? 0);
  const is_sane = Number.isInteger(count) && count >= 0;
  if (!is_sane) warn_slowpath_fmt(true, 'cannot copy %s bytes to or from user memory', String(count));
  return loan && is_sane && start >= 0 ? loan.bytes.subarray(start, start + count) : new Uint8Array();
}

/** `user_bytes` for a copy that a module asks for. If that is made to fail, none of them are mapped. */
function bytes_for(name: string, address: UserPtr, count: number): Uint8Array {
  const bytes = user_bytes(address, count);
  const loan = CONFIG_FAULT_INJECTION && bytes.length > 0 && lent.get(this_task);
  if (!CONFIG_FAULT_INJECTION || !loan) return bytes;
  if (should_fail_call(name)) {
    loan.failed = { name, trace: stack_trace_save(undefined, bytes_for) };
    return new Uint8Array();
  }
  loan.copied += bytes.length;
  return bytes;
}

/** Reports an operation that tells its caller of success, or of more bytes than it moved, after a forced failure of a copy. */
export function check_failed_copy(operation: string, is_ioctl: boolean, result: number): void {
  const loan = lent.get(this_task);
  if (!loan?.failed) return;
  const { name, trace } = loan.failed;
  loan.failed = undefined;
  if (is_ioctl ? result >= 0 : result > loan.copied)
    warn_at(trace, `${operation} returned ${result} although ${name}() failed: return -EFAULT`);
}

/** Whether a range lies in user space. It says nothing of whether the range is mapped. */
export function access_ok(address: UserPtr, size: number): boolean {
  return address >= USER_START && size >= 0 && address + size <= USER_END;
}
EXPORT_SYMBOL(access_ok);

/**
 * Copies out `count` bytes of kernel memory, of a string's UTF-8 or of an array. Returns how many it did NOT copy.
 * @must_check
 */
export function copy_to_user(to: UserPtr, from: Ptr | string | Uint8Array, count: number): number {
  const target = bytes_for('copy_to_user', to, count);
  if (CONFIG_CHECK_ACCESSES && typeof from === 'number') access_hooks.exposed?.(from, target.length);
  if (CONFIG_CHECK_ACCESSES && typeof from === 'object') access_hooks.state?.(from, WHOLE, 'Read');
  const source = typeof from === 'number' ? read_bytes(from, target.length) : host_bytes(from, target.length);
  target.set(source);
  return count - source.length;
}
EXPORT_SYMBOL(copy_to_user);

/** Copies in `count` bytes. Returns how many it did NOT copy, and zeroes those. @must_check */
export function copy_from_user(to: Ptr | Uint8Array, from: UserPtr, count: number): number {
  const source = bytes_for('copy_from_user', from, count);
  if (!(Number.isInteger(count) && count >= 0)) return count;
  if (typeof to === 'number') {
    write_bytes(to, source);
    if (source.length < count) memset(to + source.length, 0, count - source.length);
    return count - source.length;
  }
  if (CONFIG_CHECK_ACCESSES) access_hooks.state?.(to, WHOLE, 'Write');
  const target = host_bytes(to, count).fill(0);
  target.set(source.subarray(0, target.length));
  return count - Math.min(source.length, target.length);
}
EXPORT_SYMBOL(copy_from_user);

/** Zeroes `count` bytes of user memory. Returns how many it did NOT zero. @must_check */
export function clear_user(to: UserPtr, count: number): number {
  return count - bytes_for('clear_user', to, count).fill(0).length;
}
EXPORT_SYMBOL(clear_user);

/**
 * Copies in a string of at most `count` bytes, with its NUL if that fits. Returns its length, or `-EFAULT`.
 * @must_check
 */
export function strncpy_from_user(to: Ptr, from: UserPtr, count: number): number {
  const source = bytes_for('strncpy_from_user', from, count);
  const length = source.indexOf(0);
  write_bytes(to, length < 0 ? source : source.subarray(0, length + 1));
  if (length >= 0) return length;
  return source.length < count ? -EFAULT : count;
}
EXPORT_SYMBOL(strncpy_from_user);

/** Stores one value in user memory: `put_user(u32, 7, argument)`. Returns 0 or `-EFAULT`. */
export function put_user<T>(type: Scalar<T>, value: T, to: UserPtr): number {
  const target = bytes_for('put_user', to, type.size);
  if (target.length < type.size) return -EFAULT;
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('unseen', 2);
  type.store(scratch, value);
  target.set(read_bytes(scratch, type.size));
  return 0;
}
EXPORT_SYMBOL(put_user);

/** Loads one value from user memory: `get_user(u32, argument)`. Returns null for a bad address. */
export function get_user<T>(type: Scalar<T>, from: UserPtr): T | null {
  const source = bytes_for('get_user', from, type.size);
  if (source.length < type.size) return null;
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('unseen', 2);
  write_bytes(scratch, source);
  return type.load(scratch);
}
EXPORT_SYMBOL(get_user);

/** The first `count` bytes of a string or an array. Asking for more than there are is a buffer overflow. */
function host_bytes(buffer: string | Uint8Array, count: number): Uint8Array {
  const bytes = typeof buffer === 'string' ? encodeUtf8(buffer) : buffer;
  if (count > bytes.length) warn_slowpath_fmt(true, 'Buffer overflow detected (%d < %d)!', bytes.length, count);
  return bytes.subarray(0, count);
}
