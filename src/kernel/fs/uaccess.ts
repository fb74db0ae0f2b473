// User memory. A user program has an address space. A command of the shell's only lends the kernel one buffer, for the
// length of one system call. No kernel page table maps either, so a driver that follows a user pointer itself oopses, and
// one that hands the pointer to another task gets -EFAULT, as it would on real hardware.

import { EFAULT } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { UserPtr } from 'linux/fs_types';
import { memset } from 'linux/string';
import { type Ptr, type Scalar, static_alloc, u64 } from 'linux/types';
import { encodeUtf8 } from '../../formats/utf8';
import { warn_at, warn_slowpath_fmt } from '../core/bug';
import { may_sleep, this_task } from '../core/context';
import { should_fail_call } from '../core/fail-call';
import { access_hooks, type Direction, sync_hooks, WHOLE } from '../core/hooks';
import { call_site_save, type StackTrace, stack_trace_save } from '../core/stacktrace';
import type { Task } from '../core/task';
import { CallbackLock } from '../locking/acquire';
import { USER_START } from '../memory/memory-map.h';
import { read_bytes, write_bytes } from '../memory/text';
import { current_address_space, PROGRAM_START, USER_END } from '../process/address-space';
import { might_sleep } from '../sched/might-sleep';

/** The most bytes that one read or write moves. */
export const MAX_RW_COUNT = 1 << 20;

/** Successive calls get different addresses, so that a stale pointer does not reach a new buffer. */
const SLOTS = 4096;
const SLOT_SIZE = 2 * MAX_RW_COUNT;

/** How many bytes an operation has copied, and the copy that was made to fail. Both are for fault injection. */
interface Tally {
  copied: number;
  failed?: { name: string; trace: StackTrace };
}

const lent = new WeakMap<Task, { address: UserPtr; bytes: Uint8Array }>();
const tallies = new WeakMap<Task, Tally>();
let loans = 0;
let mmap_lock: CallbackLock | undefined;
/** Where a scalar is encoded or decoded on its way. */
const scratch = static_alloc(u64, 'uaccess_scratch');

/** Maps a buffer for the running task, which ends with its system call. */
export function lend_user_buffer(bytes: Uint8Array): UserPtr {
  const address = USER_START + (loans++ % SLOTS) * SLOT_SIZE;
  lent.set(this_task, { address, bytes });
  return address;
}

/** Linux holds this around a driver's `mmap` and `fault`, and any copy may take it, to fault a page in. */
export function the_mmap_lock(): CallbackLock {
  mmap_lock ??= new CallbackLock({ type: 'rwsem', name: '&mm->mmap_lock', site: null, owner: null });
  return mmap_lock;
}

/** Views of as many of the `count` bytes as are mapped. */
function user_runs(address: UserPtr, count: number, direction: Direction): Uint8Array[] {
  might_sleep();
  if (CONFIG_CHECK_SYNC && this_task.held.length > 0 && may_sleep())
    the_mmap_lock().will_wait(call_site_save(user_runs));
  if (!(Number.isInteger(count) && count >= 0)) {
    warn_slowpath_fmt(true, 'cannot copy %s bytes to or from user memory', String(count));
    return [];
  }
  const space = current_address_space();
  if (space && address >= PROGRAM_START) return space.runs(address, count, direction).runs;
  const loan = lent.get(this_task);
  return loan && address >= loan.address ? [loan.bytes.subarray(address - loan.address).subarray(0, count)] : [];
}

/** As many of the `count` bytes as can be read. Do not change them. */
export function user_bytes(address: UserPtr, count: number): Uint8Array {
  return joined(user_runs(address, count, 'Read'));
}

export function joined(runs: Uint8Array[]): Uint8Array {
  if (runs.length === 1) return runs[0];
  const bytes = new Uint8Array(length_of(runs));
  runs.reduce((at, run) => {
    bytes.set(run, at);
    return at + run.length;
  }, 0);
  return bytes;
}

/** Copies as much of `source` as there is room for, and returns how much that was. */
export function scatter(runs: Uint8Array[], source: Uint8Array): number {
  return runs.reduce((at, run) => {
    const part = source.subarray(at, at + run.length);
    run.set(part);
    return at + part.length;
  }, 0);
}

export function length_of(runs: Uint8Array[]): number {
  return runs.reduce((sum, { length }) => sum + length, 0);
}

/** `user_runs` for a copy that a module asks for. If that is made to fail, none of them are mapped. */
export function runs_for(name: string, address: UserPtr, count: number, direction: Direction): Uint8Array[] {
  const runs = user_runs(address, count, direction);
  const tally = CONFIG_FAULT_INJECTION && length_of(runs) > 0 && tallies.get(this_task);
  if (!CONFIG_FAULT_INJECTION || !tally) return runs;
  if (should_fail_call(name)) {
    tally.failed = { name, trace: stack_trace_save(undefined, runs_for) };
    return [];
  }
  tally.copied += length_of(runs);
  return runs;
}

export function start_tally(): void {
  tallies.set(this_task, { copied: 0 });
}

/** Reports an operation that tells its caller of success, or of more bytes than it moved, after a forced failure of a copy. */
export function check_failed_copy(operation: string, is_ioctl: boolean, result: number): void {
  const tally = tallies.get(this_task);
  if (!tally?.failed) return;
  const { name, trace } = tally.failed;
  tally.failed = undefined;
  if (is_ioctl ? result >= 0 : result > tally.copied)
    warn_at(trace, `${operation} returned ${result} although ${name}() failed: return -EFAULT`);
}

/** Fills views of user memory from the kernel's, and returns how many bytes that was. */
export function fill_runs(runs: Uint8Array[], from: Ptr | string | Uint8Array): number {
  const length = length_of(runs);
  if (CONFIG_CHECK_ACCESSES && typeof from === 'number') access_hooks.exposed?.(from, length);
  if (CONFIG_CHECK_ACCESSES && typeof from === 'object') access_hooks.state?.(from, WHOLE, 'Read');
  return scatter(runs, typeof from === 'number' ? read_bytes(from, length) : host_bytes(from, length));
}

/** Stores bytes from user memory, zeroes the rest of `count`, and returns how many of them it stored. */
export function store_bytes(to: Ptr | Uint8Array, source: Uint8Array, count: number): number {
  if (typeof to === 'number') {
    write_bytes(to, source);
    if (source.length < count) memset(to + source.length, 0, count - source.length);
    return source.length;
  }
  if (CONFIG_CHECK_ACCESSES) access_hooks.state?.(to, WHOLE, 'Write');
  return scatter([host_bytes(to, count).fill(0)], source);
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
  return count - fill_runs(runs_for('copy_to_user', to, count, 'Write'), from);
}
EXPORT_SYMBOL(copy_to_user);

/** Copies in `count` bytes. Returns how many it did NOT copy, and zeroes those. @must_check */
export function copy_from_user(to: Ptr | Uint8Array, from: UserPtr, count: number): number {
  const source = joined(runs_for('copy_from_user', from, count, 'Read'));
  return Number.isInteger(count) && count >= 0 ? count - store_bytes(to, source, count) : count;
}
EXPORT_SYMBOL(copy_from_user);

/** Zeroes `count` bytes of user memory. Returns how many it did NOT zero. @must_check */
export function clear_user(to: UserPtr, count: number): number {
  return count - length_of(runs_for('clear_user', to, count, 'Write').map((run) => run.fill(0)));
}
EXPORT_SYMBOL(clear_user);

/**
 * Copies in a string of at most `count` bytes, with its NUL if that fits. Returns its length, or `-EFAULT`.
 * @must_check
 */
export function strncpy_from_user(to: Ptr, from: UserPtr, count: number): number {
  const source = joined(runs_for('strncpy_from_user', from, count, 'Read'));
  const length = source.indexOf(0);
  write_bytes(to, length < 0 ? source : source.subarray(0, length + 1));
  if (length >= 0) return length;
  return source.length < count ? -EFAULT : count;
}
EXPORT_SYMBOL(strncpy_from_user);

/** The size of a string with its NUL; 0 for a bad address; or more than `count` if it is longer than that. @must_check */
export function strnlen_user(text: UserPtr, count: number): number {
  const source = joined(runs_for('strnlen_user', text, count, 'Read'));
  return source.indexOf(0) + 1 || (source.length < count ? 0 : count + 1);
}
EXPORT_SYMBOL(strnlen_user);

/** Stores one value in user memory: `put_user(u32, 7, argument)`. Returns 0 or `-EFAULT`. */
export function put_user<T>(type: Scalar<T>, value: T, to: UserPtr): number {
  const target = runs_for('put_user', to, type.size, 'Write');
  if (length_of(target) < type.size) return -EFAULT;
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('unseen', 2);
  type.store(scratch, value);
  scatter(target, read_bytes(scratch, type.size));
  return 0;
}
EXPORT_SYMBOL(put_user);

/** Loads one value from user memory: `get_user(u32, argument)`. Returns null for a bad address. */
export function get_user<T>(type: Scalar<T>, from: UserPtr): T | null {
  const source = joined(runs_for('get_user', from, type.size, 'Read'));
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
