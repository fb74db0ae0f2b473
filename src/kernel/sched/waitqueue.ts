// Wait queues: a task sleeps on one until a condition holds, and whoever may have made it hold wakes the queue.

import { ERESTARTSYS } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { TASK_INTERRUPTIBLE, TASK_KILLABLE, TASK_RUNNING, TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { type Ptr, static_alloc } from 'linux/types';
import { wait_queue_head_t } from 'linux/wait_types';
import { die, warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { this_task } from '../core/context';
import { should_fail_call } from '../core/fail-call';
import { sync_hooks } from '../core/hooks';
import { describe_embedded, Embedded } from '../memory/embedded';
import { no_result } from './blocking';
import { may_be_signalled, send_signal } from './core';
import { set_current_state } from './schedule';
import { EntryList, is_queued, type wait_queue_entry_t } from './wait-entry';
import { WaitList, wait_for } from './wait-list';

type Queue = Ptr<typeof wait_queue_head_t>;
type Condition = () => unknown;

const ANY_SLEEP = TASK_INTERRUPTIBLE | TASK_UNINTERRUPTIBLE;

/** The tasks in `wait_event` and its kin, and beside them the entries of those that wait by hand. */
class WaitQueue extends WaitList {
  readonly entries = new EntryList();
}

const queues = new Embedded<WaitQueue>('wait queue', 'init_waitqueue_head');

/** Initialises a wait queue, empty. */
export function init_waitqueue_head(queue: Queue): void {
  queues.attach(queue, new WaitQueue());
}
EXPORT_SYMBOL(init_waitqueue_head);

/** The address of a new static wait queue. */
export function DECLARE_WAIT_QUEUE_HEAD(name: string): Queue {
  const queue = static_alloc(wait_queue_head_t, name);
  init_waitqueue_head(queue);
  return queue;
}
EXPORT_SYMBOL(DECLARE_WAIT_QUEUE_HEAD);

/** Sleeps until `condition()` is true. It is tested at once, and again whenever the queue is woken. */
export function wait_event(queue: Queue, condition: Condition): Promise<void> {
  return no_result(wait('wait_event', queue, condition, TASK_UNINTERRUPTIBLE));
}
EXPORT_SYMBOL(wait_event);

/** As `wait_event`. Returns 0, or -ERESTARTSYS if a signal came first. */
export function wait_event_interruptible(queue: Queue, condition: Condition): Promise<number> {
  return wait('wait_event_interruptible', queue, condition, TASK_INTERRUPTIBLE);
}
EXPORT_SYMBOL(wait_event_interruptible);

/** As `wait_event`. Returns 0, or -ERESTARTSYS if a fatal signal came first. */
export function wait_event_killable(queue: Queue, condition: Condition): Promise<number> {
  return wait('wait_event_killable', queue, condition, TASK_KILLABLE);
}
EXPORT_SYMBOL(wait_event_killable);

/** As `wait_event`, for at most `timeout` jiffies. Returns 0 if they ran out, else how many were left, at least 1. */
export function wait_event_timeout(queue: Queue, condition: Condition, timeout: number): Promise<number> {
  return wait('wait_event_timeout', queue, condition, TASK_UNINTERRUPTIBLE, timeout);
}
EXPORT_SYMBOL(wait_event_timeout);

/** As `wait_event_timeout`, or -ERESTARTSYS if a signal came first. */
export function wait_event_interruptible_timeout(queue: Queue, condition: Condition, timeout: number): Promise<number> {
  return wait('wait_event_interruptible_timeout', queue, condition, TASK_INTERRUPTIBLE, timeout);
}
EXPORT_SYMBOL(wait_event_interruptible_timeout);

/** Wakes every task on the queue to test its condition; of those that wait exclusively, only one. */
export function wake_up(queue: Queue): void {
  __wake_up(queue, ANY_SLEEP, 1, 0);
}
EXPORT_SYMBOL(wake_up);

/** Wakes only the tasks that are in an interruptible wait. */
export function wake_up_interruptible(queue: Queue): void {
  __wake_up(queue, TASK_INTERRUPTIBLE, 1, 0);
}
EXPORT_SYMBOL(wake_up_interruptible);

/** Whether any task is waiting on the queue. */
export function waitqueue_active(queue: Queue): boolean {
  const list = list_of(queue);
  return list.active || list.entries.active;
}
EXPORT_SYMBOL(waitqueue_active);

/** Wakes the tasks whose state is in `mode`; of those that wait exclusively only `nr_exclusive`, or with 0 all. */
export function __wake_up(queue: Queue, mode: number, nr_exclusive: number, key: number): void {
  interrupt_point();
  const list = list_of(queue);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(list);
  list.wake_all(mode);
  if (list.entries.active) list.entries.wake(mode, nr_exclusive, key);
}
EXPORT_SYMBOL(__wake_up);

/** Puts an entry on a queue, until `remove_wait_queue`. */
export function add_wait_queue(queue: Queue, entry: wait_queue_entry_t): void {
  entries_of(queue).add(entry, false);
}
EXPORT_SYMBOL(add_wait_queue);

/** As `add_wait_queue`, but `wake_up` wakes only the first such entry. */
export function add_wait_queue_exclusive(queue: Queue, entry: wait_queue_entry_t): void {
  entries_of(queue).add(entry, true);
}
EXPORT_SYMBOL(add_wait_queue_exclusive);

/** Takes an entry off the queue that it is on. */
export function remove_wait_queue(queue: Queue, entry: wait_queue_entry_t): void {
  const entries = entries_of(queue);
  if (entries.has(entry)) entries.remove(entry);
  else warn_slowpath_fmt(true, 'the wait entry %s is not on %s', entry.name, describe_embedded('wait queue', queue));
}
EXPORT_SYMBOL(remove_wait_queue);

/** What `prepare_to_wait` and `prepare_to_wait_exclusive` call. */
export function __prepare_to_wait(queue: Queue, entry: wait_queue_entry_t, state: number, is_exclusive: boolean): void {
  const entries = entries_of(queue);
  if (entry.private !== this_task) {
    warn_slowpath_fmt(
      true,
      "the wait entry %s is another task's: call DEFINE_WAIT() in the function that waits",
      entry.name,
    );
    entry.private = this_task;
  }
  if (!entries.has(entry)) entries.add(entry, is_exclusive);
  if (CONFIG_FAULT_INJECTION && may_be_signalled(state) && should_fail_call('prepare_to_wait')) send_signal(this_task);
  set_current_state(state);
  // A wake-up may have come since the entry was added, and found the task still running.
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(list_of(queue));
}
EXPORT_SYMBOL(__prepare_to_wait);

/** Ends a wait that `prepare_to_wait` began: the task is running, and the entry is off the queue. */
export function finish_wait(queue: Queue, entry: wait_queue_entry_t): void {
  set_current_state(TASK_RUNNING);
  if (is_queued(entry)) remove_wait_queue(queue, entry);
}
EXPORT_SYMBOL(finish_wait);

function wait(name: string, queue: Queue, test: Condition, state: number, timeout?: number): Promise<number> {
  const list = list_of(queue);
  let tests = 0;
  const condition = (): unknown => {
    // A wait that never sleeps does not touch the queue.
    if (CONFIG_CHECK_SYNC && tests++ > 0) sync_hooks.acquired?.(list);
    if (CONFIG_CHECK_SYNC) sync_hooks.testing?.(true);
    const result = test();
    if (CONFIG_CHECK_SYNC) sync_hooks.testing?.(false);
    return refuse_promise(name, result);
  };
  const awaited = (): string => describe_embedded('wait queue', queue);
  return wait_for({ name, list, condition, state, timeout, interrupted: -ERESTARTSYS, awaited });
}

/** A promise is true whatever it holds, so the wait would never sleep. */
function refuse_promise(name: string, result: unknown): unknown {
  if (typeof result !== 'object' || result === null || !('then' in result)) return result;
  return die(
    `BUG: the condition of ${name}() returned a promise`,
    'A condition cannot be async, or make a blocking call. Write it as: () => count > 0',
  );
}

/** For what takes the queue's own lock in Linux, and so comes after every wake-up so far. */
function entries_of(queue: Queue): EntryList {
  interrupt_point();
  const list = list_of(queue);
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(list);
  return list.entries;
}

function list_of(queue: Queue): WaitQueue {
  return queues.get(queue, () => new WaitQueue());
}
