// Wait queues: a task sleeps on one until a condition holds, and whoever may have made it hold wakes the queue.

import { ERESTARTSYS } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { TASK_INTERRUPTIBLE, TASK_KILLABLE, TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { type Ptr, static_alloc } from 'linux/types';
import { wait_queue_head_t } from 'linux/wait_types';
import { die } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { sync_hooks } from '../core/hooks';
import { describe_embedded, Embedded } from '../memory/embedded';
import { no_result } from './blocking';
import { WaitList, wait_for } from './wait-list';

type Queue = Ptr<typeof wait_queue_head_t>;
type Condition = () => unknown;

const queues = new Embedded<WaitList>('wait queue', 'init_waitqueue_head');

/** Initialises a wait queue, empty. */
export function init_waitqueue_head(queue: Queue): void {
  queues.attach(queue, new WaitList());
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

/** Wakes every task on the queue, to test its condition. */
export function wake_up(queue: Queue): void {
  wake(queue);
}
EXPORT_SYMBOL(wake_up);

/** Wakes only the tasks that are in an interruptible wait. */
export function wake_up_interruptible(queue: Queue): void {
  wake(queue, TASK_INTERRUPTIBLE);
}
EXPORT_SYMBOL(wake_up_interruptible);

/** Whether any task is waiting on the queue. */
export function waitqueue_active(queue: Queue): boolean {
  return list_of(queue).active;
}
EXPORT_SYMBOL(waitqueue_active);

function wake(queue: Queue, states?: number): void {
  interrupt_point();
  const list = list_of(queue);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(list);
  list.wake_all(states);
}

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

function list_of(queue: Queue): WaitList {
  return queues.get(queue, () => new WaitList());
}
