// Wait queues. The condition is a function: `await wait_event(queue, () => count > 0)`.
import { TASK_INTERRUPTIBLE, TASK_UNINTERRUPTIBLE, type task_struct } from 'linux/sched_types';
import type { Ptr } from 'linux/types';
import type { wait_queue_head_t } from 'linux/wait_types';
import { current } from '../../core/context';
import {
  autoremove_wake_function,
  default_wake_function,
  type wait_queue_entry_t,
  type wait_queue_func_t,
} from '../../sched/wait-entry';
import { __prepare_to_wait, __wake_up, waitqueue_active, wake_up_interruptible } from '../../sched/waitqueue';

export { wait_queue_head_t } from 'linux/wait_types';
export {
  autoremove_wake_function,
  default_wake_function,
  type wait_queue_entry_t,
  type wait_queue_func_t,
} from '../../sched/wait-entry';
export {
  add_wait_queue,
  add_wait_queue_exclusive,
  DECLARE_WAIT_QUEUE_HEAD,
  finish_wait,
  init_waitqueue_head,
  remove_wait_queue,
  wait_event,
  wait_event_interruptible,
  wait_event_interruptible_timeout,
  wait_event_killable,
  wait_event_timeout,
  waitqueue_active,
  wake_up,
  wake_up_interruptible,
} from '../../sched/waitqueue';

type Queue = Ptr<typeof wait_queue_head_t>;

const ANY_SLEEP = TASK_INTERRUPTIBLE | TASK_UNINTERRUPTIBLE;

/** `wake_up` that wakes all who wait exclusively too. */
export function wake_up_all(queue: Queue): void {
  __wake_up(queue, ANY_SLEEP, 0, 0);
}

/** `wake_up_interruptible` that wakes all who wait exclusively too. */
export function wake_up_interruptible_all(queue: Queue): void {
  __wake_up(queue, TASK_INTERRUPTIBLE, 0, 0);
}

/** `wake_up` that wakes `nr` of those who wait exclusively. */
export function wake_up_nr(queue: Queue, nr: number): void {
  __wake_up(queue, ANY_SLEEP, nr, 0);
}

/** `wake_up_interruptible` that wakes `nr` of those who wait exclusively. */
export function wake_up_interruptible_nr(queue: Queue, nr: number): void {
  __wake_up(queue, TASK_INTERRUPTIBLE, nr, 0);
}

/** `wake_up_interruptible`, with a hint that the caller will soon sleep. As in Linux, the task may still run at once. */
export function wake_up_interruptible_sync(queue: Queue): void {
  wake_up_interruptible(queue);
}

/** `wake_up` that says which `EPOLL` events have come. */
export function wake_up_poll(queue: Queue, events: number): void {
  __wake_up(queue, ANY_SLEEP, 1, events);
}

/** `wake_up_interruptible` that says which `EPOLL` events have come. */
export function wake_up_interruptible_poll(queue: Queue, events: number): void {
  __wake_up(queue, TASK_INTERRUPTIBLE, 1, events);
}

/** Whether any task is waiting on the queue. */
export function wq_has_sleeper(queue: Queue): boolean {
  return waitqueue_active(queue);
}

/** An entry for the running task, which a wake-up takes off its queue: `const wait = DEFINE_WAIT('wait')`. */
export function DEFINE_WAIT(name: string): wait_queue_entry_t {
  return DEFINE_WAIT_FUNC(name, autoremove_wake_function);
}

/** An entry for the running task, with a function for wake-ups to call. */
export function DEFINE_WAIT_FUNC(name: string, func: wait_queue_func_t): wait_queue_entry_t {
  return { name, flags: 0, private: current, func };
}

/** An entry for `add_wait_queue`, which stays on its queue until `remove_wait_queue`. */
export function DECLARE_WAITQUEUE(name: string, task: task_struct): wait_queue_entry_t {
  return { name, flags: 0, private: task, func: default_wake_function };
}

/**
 * Puts an entry on a queue if it is not there, and sets the task's state. Then test the condition,
 * `await schedule()` if it is false, and call `finish_wait`.
 */
export function prepare_to_wait(queue: Queue, entry: wait_queue_entry_t, state: number): void {
  __prepare_to_wait(queue, entry, state, false);
}

/** As `prepare_to_wait`, but `wake_up` wakes only the first such entry. */
export function prepare_to_wait_exclusive(queue: Queue, entry: wait_queue_entry_t, state: number): void {
  __prepare_to_wait(queue, entry, state, true);
}
