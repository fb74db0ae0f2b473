// poll. The first pass over the files puts the caller on each wait queue that a driver names. It then sleeps, and asks them
// all again after any wake-up, until one is ready.
import { POLLERR, POLLHUP, POLLIN, POLLNVAL, POLLOUT, POLLRDNORM, POLLWRNORM } from 'asm/poll';
import { EINTR } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { file, poll_table } from 'linux/fs_types';
import type { Ptr } from 'linux/layout_types';
import { TASK_INTERRUPTIBLE } from 'linux/sched_types';
import type { wait_queue_head_t } from 'linux/wait_types';
import { warn_at } from '../core/bug';
import { now } from '../core/clock';
import { this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { returned_from } from '../core/returns';
import { type StackTrace, trace_of_place } from '../core/stacktrace';
import { bad_handle } from '../memory/fault';
import { blocking } from '../sched/blocking';
import { preemptible } from '../sched/module-call';
import { NEVER, WaitList } from '../sched/wait-list';
import { add_wait_queue, remove_wait_queue } from '../sched/waitqueue';
import { call, fput, gone, type OpenFile } from './file';

export interface PollRequest {
  /** Undefined for a descriptor that is not open, and null for what is always ready. */
  readonly file: OpenFile | null | undefined;
  readonly events: number;
}

const ALWAYS_READY = POLLIN | POLLRDNORM | POLLOUT | POLLWRNORM;

class Poller {
  readonly sleep = new WaitList();
  is_woken = false;
  /** Whether `poll_wait` has an effect, which is in the first pass and until something is ready. */
  enrols: boolean;
  readonly withdrawals: (() => void)[] = [];

  constructor(timeout: number) {
    this.enrols = timeout !== 0;
  }
}

class Table implements poll_table {
  has_queue = false;

  constructor(
    readonly poller: Poller,
    readonly _key: number,
  ) {}
}

/** In a `poll`: has it asked again when this queue is woken. It does not wait. */
export function poll_wait(
  _file: file | null | 0,
  queue: Ptr<typeof wait_queue_head_t>,
  wait: poll_table | null | 0,
): void {
  if (!wait || !queue) return;
  const table = wait instanceof Table ? wait : bad_handle(wait, 'poll_table');
  const { poller } = table;
  table.has_queue = true;
  if (!poller.enrols) return;
  const func = (_entry: unknown, _mode: number, _sync: number, key: unknown): number => {
    if (key && !(Number(key) & table._key)) return 0;
    if (CONFIG_CHECK_SYNC) sync_hooks.released?.(poller);
    poller.is_woken = true;
    poller.sleep.wake_all();
    return 1;
  };
  const entry = { name: 'poll', flags: 0, private: this_task, func };
  add_wait_queue(queue, entry);
  poller.withdrawals.push(() => remove_wait_queue(queue, entry));
}
EXPORT_SYMBOL(poll_wait);

/** Gives the events of each request, or `-EINTR`. `timeout` is in milliseconds, and never comes if it is negative. */
export function do_poll(requests: PollRequest[], timeout: number): Promise<number[] | number> {
  const paths = (): string => requests.flatMap(({ file }) => file?.f_inode.path ?? []).join(', ');
  return blocking('poll', () => poll_until(requests, timeout), paths);
}

async function poll_until(requests: PollRequest[], timeout: number): Promise<number[] | number> {
  const poller = new Poller(timeout);
  const deadline = timeout < 0 ? NEVER : now() + timeout * 1e6;
  const tables = requests.map(({ events }) => new Table(poller, events | POLLERR | POLLHUP));
  const files = requests.flatMap(({ file }) => file ?? []);
  for (const file of files) file.users++;
  try {
    for (let has_slept = false; ; has_slept = true) {
      const was_woken = poller.is_woken;
      poller.is_woken = false;
      const found: number[] = [];
      for (const [index, { file }] of requests.entries()) {
        const table = tables[index];
        found.push(
          file === undefined
            ? POLLNVAL
            : table._key & (file ? await ask(file, table, has_slept && !was_woken) : ALWAYS_READY),
        );
        if (found[index]) poller.enrols = false;
      }
      poller.enrols = false;
      if (found.some(Boolean)) return found;
      if (this_task.signalled) return -EINTR;
      if (now() >= deadline) return found;
      await poller.sleep.wait(() => poller.is_woken, TASK_INTERRUPTIBLE, deadline);
      if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(poller);
    }
  } finally {
    for (const withdraw of poller.withdrawals) withdraw();
    for (const file of files) await fput(file);
  }
}

/** `is_late` says that the caller slept until its timeout or a signal. */
async function ask(file: OpenFile, table: Table, is_late: boolean): Promise<number> {
  if (!file.f_op.poll || gone(file)) return ALWAYS_READY;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(file);
  // What it reads is the condition of a wait, which needs no lock.
  if (CONFIG_CHECK_SYNC) sync_hooks.testing?.(true);
  const mask = await call(file, 'poll', (ops) => preemptible(ops.poll, ops)?.(file, table));
  if (CONFIG_CHECK_SYNC) sync_hooks.testing?.(false);
  const name = `poll of ${file.f_inode.path}`;
  if (mask < 0) warn_at(place_of(mask, file), `${name} returned ${mask}, which is no mask of events: return EPOLLERR`);
  else if (is_late && mask & table._key && !table.has_queue)
    warn_at(place_of(mask, file), `${name} became ready, and its caller slept on: it never calls poll_wait()`);
  return mask < 0 ? POLLERR : mask;
}

function place_of(result: number, { owner, f_inode }: OpenFile): StackTrace | null {
  const where = returned_from(result);
  return where ? trace_of_place(where, owner?.name) : f_inode.created_at;
}
