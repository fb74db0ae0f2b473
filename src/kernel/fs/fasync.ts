// SIGIO. A driver keeps a list of the files that have asked for it, and signals their owners when something happens.
import { POLL_HUP, POLL_IN, SIGIO, SIGURG } from 'asm/signal';
import { ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { FASYNC, O_APPEND, O_NONBLOCK } from 'linux/fcntl';
import type { file } from 'linux/fs_types';
import { type Ptr, ptr } from 'linux/types';
import { warn_at, warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { should_fail_call } from '../core/fail-call';
import { sync_hooks } from '../core/hooks';
import { call_site_save } from '../core/stacktrace';
import { bad_handle } from '../memory/fault';
import { kill_process } from '../process/signal';
import { might_sleep } from '../sched/might-sleep';
import { preemptible } from '../sched/module-call';
import { call, OpenFile, with_file } from './file';

/** The files that have asked one driver for SIGIO. */
export interface fasync_struct {
  readonly files: ReadonlySet<file>;
}

/** C's `struct fasync_struct **`: an object that starts as `{ value: null }`, or the address of a pointer that starts as NULL. */
export type fasync_queue = { value: fasync_struct | null } | Ptr;

/** What `F_SETFL` changes by itself. */
const SETTABLE = O_APPEND | O_NONBLOCK;
/** A pointer in memory holds this and an index, so that one which was never cleared is told from a list. */
const COOKIE = 0x2fa50000;

const lists_in_memory: (Set<file> | undefined)[] = [];

/** The body of a `fasync`. Returns 1 if it changed the list, 0 if there was no need, or `-ENOMEM`. */
export function fasync_helper(_fd: number, opened: file, on: number | boolean, queue: fasync_queue): number {
  const file = opened instanceof OpenFile ? opened : bad_handle(opened, 'file');
  if (on) might_sleep();
  const files = list_at(queue, 'fasync_helper') ?? new Set();
  if (files.has(file) === Boolean(on)) return 0;
  if (CONFIG_FAULT_INJECTION && on && should_fail_call('fasync_helper')) return -ENOMEM;
  if (on) {
    const site = call_site_save(fasync_helper);
    files.add(file);
    file.cleanups.push(() => {
      if (!files.delete(file) || file.is_orphan) return;
      warn_at(
        site,
        `${file.f_inode.path} was released while on a fasync list: fasync must call fasync_helper() when on is 0 too`,
      );
    });
  } else files.delete(file);
  file.f_flags = on ? file.f_flags | FASYNC : file.f_flags & ~FASYNC;
  set_list(queue, files);
  return 1;
}
EXPORT_SYMBOL(fasync_helper);

/** Sends SIGIO to the owner of each file on the list. `band` is `POLL_IN` or its kin. An interrupt handler may call it. */
export function kill_fasync(queue: fasync_queue, signal: number, band: number): void {
  interrupt_point();
  if (!(band >= POLL_IN && band <= POLL_HUP))
    warn_slowpath_fmt(
      true,
      'kill_fasync: the band is %d: pass POLL_IN, POLL_OUT or their kin, not a mask of events',
      band,
    );
  // SIGURG has a way of its own, which only sockets take.
  if (signal === SIGURG) return;
  for (const file of list_at(queue, 'kill_fasync') ?? []) {
    const { f_owner } = file as OpenFile;
    if (f_owner) kill_process(f_owner, SIGIO, true);
  }
}
EXPORT_SYMBOL(kill_fasync);

/** `F_SETFL`. It is the driver's `fasync` that sets `FASYNC`, by way of `fasync_helper`. */
export function set_file_flags(opened: OpenFile, fd: number, flags: number): Promise<number> {
  return with_file(opened, 0, async (file) => {
    if ((flags ^ file.f_flags) & FASYNC && file.f_op.fasync) {
      const result = await call(file, 'fasync', (ops) =>
        preemptible(ops.fasync, ops)?.(fd, file, flags & FASYNC ? 1 : 0),
      );
      if (result < 0) return result;
    }
    file.f_flags = (file.f_flags & ~SETTABLE) | (flags & SETTABLE);
    return 0;
  });
}

function list_at(queue: fasync_queue, caller: string): Set<file> | undefined {
  if (typeof queue !== 'number')
    return (queue ?? bad_handle(queue, 'fasync_struct *')).value?.files as Set<file> | undefined;
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('unseen');
  const word = ptr.load(queue);
  const files = lists_in_memory[word - COOKIE];
  if (word && !files)
    warn_slowpath_fmt(true, '%s: the list is not initialised: its pointer must start as NULL', caller);
  return files;
}

function set_list(queue: fasync_queue, files: Set<file>): void {
  if (typeof queue !== 'number') {
    queue.value = files.size > 0 ? { files } : null;
    return;
  }
  const index =
    [files, undefined].map((one) => lists_in_memory.indexOf(one)).find((at) => at >= 0) ?? lists_in_memory.length;
  lists_in_memory[index] = files.size > 0 ? files : undefined;
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('unseen');
  ptr.store(queue, files.size > 0 ? COOKIE + index : 0);
}
