// Workqueues: functions that run later in a kernel thread, where they may sleep.
import { this_module } from 'linux/module_owner';
import { pr_warn } from 'linux/printk';
import { type Ptr, static_alloc } from 'linux/types';
import {
  __WQ_LEGACY,
  delayed_work,
  WORK_CPU_UNBOUND,
  WQ_UNBOUND,
  type work_func_t,
  work_struct,
  type workqueue_struct,
} from 'linux/workqueue_types';
import { __should_fail_call } from '../../core/fail-call';
import { sprintf } from '../../core/vsprintf';
import {
  __alloc_workqueue,
  __cancel_work,
  __cancel_work_sync,
  __flush_work,
  __init_work,
  __work_pending,
  flush_workqueue,
  mod_delayed_work_on,
  queue_delayed_work_on,
  queue_work_on,
  system_wq,
} from '../../workqueue/workqueue';

export {
  delayed_work,
  WORK_CPU_UNBOUND,
  WQ_FREEZABLE,
  WQ_HIGHPRI,
  WQ_MEM_RECLAIM,
  WQ_UNBOUND,
  type work_func_t,
  work_struct,
  type workqueue_struct,
} from 'linux/workqueue_types';
export {
  destroy_workqueue,
  drain_workqueue,
  flush_workqueue,
  mod_delayed_work_on,
  queue_delayed_work_on,
  queue_work_on,
  system_unbound_wq,
  system_wq,
} from '../../workqueue/workqueue';

/** Initialises a work item, not pending. */
export function INIT_WORK(work: Ptr<typeof work_struct>, fn: work_func_t): void {
  __init_work(work, fn, this_module());
}

/** Initialises delayed work, not pending. Its function gets the address of the `work` field. */
export function INIT_DELAYED_WORK(dwork: Ptr<typeof delayed_work>, fn: work_func_t): void {
  INIT_WORK(delayed_work.at(dwork).work, fn);
}

/** The address of a new static work item. */
export function DECLARE_WORK(name: string, fn: work_func_t): Ptr<typeof work_struct> {
  const work = static_alloc(work_struct, name);
  INIT_WORK(work, fn);
  return work;
}

/** The address of new static delayed work. */
export function DECLARE_DELAYED_WORK(name: string, fn: work_func_t): Ptr<typeof delayed_work> {
  const dwork = static_alloc(delayed_work, name);
  INIT_DELAYED_WORK(dwork, fn);
  return dwork;
}

/** The delayed work that a work function was called for. */
export function to_delayed_work(work: Ptr<typeof work_struct>): Ptr<typeof delayed_work> {
  return work - delayed_work.offsets.work;
}

/** Makes a queue that runs at most `max_active` items at once; 0 means 256. Test it with `!`. @fails NULL */
export function alloc_workqueue(fmt: string, flags: number, max_active: number, ...args: unknown[]): workqueue_struct {
  if (CONFIG_FAULT_INJECTION && __should_fail_call('alloc_workqueue')) return null as never;
  return __alloc_workqueue(sprintf(fmt, ...args), flags, max_active, this_module());
}

/** Makes a queue that runs one item at a time, in order. */
export function alloc_ordered_workqueue(fmt: string, flags: number, ...args: unknown[]): workqueue_struct {
  return alloc_workqueue(fmt, flags | WQ_UNBOUND, 1, ...args);
}

/** The same as `create_singlethread_workqueue`, since the machine is never suspended. */
export function create_freezable_workqueue(name: string): workqueue_struct {
  return create_singlethread_workqueue(name);
}

/** The older name of `alloc_ordered_workqueue`. */
export function create_singlethread_workqueue(name: string): workqueue_struct {
  return alloc_ordered_workqueue('%s', 0, name);
}

/** The older way to make a queue that runs one item at a time on each CPU. */
export function create_workqueue(name: string): workqueue_struct {
  return alloc_workqueue('%s', __WQ_LEGACY, 0, name);
}

/** Queues work. Returns false, and does nothing, if it is pending already. Any context may call it. */
export function queue_work(wq: workqueue_struct, work: Ptr<typeof work_struct>): boolean {
  return queue_work_on(WORK_CPU_UNBOUND, wq, work);
}

/** As `queue_work`, after `delay` jiffies. */
export function queue_delayed_work(wq: workqueue_struct, dwork: Ptr<typeof delayed_work>, delay: number): boolean {
  return queue_delayed_work_on(WORK_CPU_UNBOUND, wq, dwork, delay);
}

/** Queues work after `delay` jiffies, whether or not it is pending. Returns whether it was. */
export function mod_delayed_work(wq: workqueue_struct, dwork: Ptr<typeof delayed_work>, delay: number): boolean {
  return mod_delayed_work_on(WORK_CPU_UNBOUND, wq, dwork, delay);
}

/** `queue_work` on the shared queue. */
export function schedule_work(work: Ptr<typeof work_struct>): boolean {
  return queue_work(system_wq, work);
}

/** `queue_work_on` on the shared queue. */
export function schedule_work_on(cpu: number, work: Ptr<typeof work_struct>): boolean {
  return queue_work_on(cpu, system_wq, work);
}

/** `queue_delayed_work` on the shared queue. */
export function schedule_delayed_work(dwork: Ptr<typeof delayed_work>, delay: number): boolean {
  return queue_delayed_work(system_wq, dwork, delay);
}

/** `queue_delayed_work_on` on the shared queue. */
export function schedule_delayed_work_on(cpu: number, dwork: Ptr<typeof delayed_work>, delay: number): boolean {
  return queue_delayed_work_on(cpu, system_wq, dwork, delay);
}

/** `flush_workqueue` on the shared queue. That waits for everyone's work, so Linux logs a warning: prefer `flush_work`. */
export function flush_scheduled_work(): Promise<void> {
  pr_warn('WARNING: Flushing system-wide workqueues will be prohibited in near future.\n');
  return flush_workqueue(system_wq);
}

/** Whether work is queued and has not started. */
export function work_pending(work: Ptr<typeof work_struct>): boolean {
  return __work_pending(work);
}

/** Whether delayed work is waiting for its time or is queued. */
export function delayed_work_pending(dwork: Ptr<typeof delayed_work>): boolean {
  return __work_pending(dwork);
}

/** Takes work off its queue. It may still be running. Returns whether it was pending. */
export function cancel_work(work: Ptr<typeof work_struct>): boolean {
  return __cancel_work(work);
}

/** `cancel_work` for delayed work. */
export function cancel_delayed_work(dwork: Ptr<typeof delayed_work>): boolean {
  return __cancel_work(dwork);
}

/** Cancels work and sleeps until it is not running, even if it queues itself. Returns whether it was pending. */
export function cancel_work_sync(work: Ptr<typeof work_struct>): Promise<boolean> {
  return __cancel_work_sync('cancel_work_sync', work);
}

/** `cancel_work_sync` for delayed work. */
export function cancel_delayed_work_sync(dwork: Ptr<typeof delayed_work>): Promise<boolean> {
  return __cancel_work_sync('cancel_delayed_work_sync', dwork);
}

/** Sleeps until work that is queued or running has finished. Returns whether it had to. */
export function flush_work(work: Ptr<typeof work_struct>): Promise<boolean> {
  return __flush_work('flush_work', work);
}

/** Cuts the delay short, and then does as `flush_work`. */
export function flush_delayed_work(dwork: Ptr<typeof delayed_work>): Promise<boolean> {
  return __flush_work('flush_delayed_work', dwork);
}
