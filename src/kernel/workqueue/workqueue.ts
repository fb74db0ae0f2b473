// Workqueues, as modules call them: queueing work, now or after a delay, and waiting for it or cancelling it.

import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import type { Ptr } from 'linux/types';
import {
  type delayed_work,
  WORK_CPU_UNBOUND,
  WQ_UNBOUND,
  type work_func_t,
  type work_struct,
  type workqueue_struct,
} from 'linux/workqueue_types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { this_cpu } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import { bad_handle } from '../memory/fault';
import { blocking } from '../sched/blocking';
import { end_task } from '../sched/core';
import { current_jiffy } from '../sched/jiffies';
import { might_sleep } from '../sched/might-sleep';
import { has_returned } from '../sched/preemption';
import { Alarm } from '../time/alarm';
import { busy, progress, Work, Workqueue, works } from './worker';

const DEFAULT_MAX_ACTIVE = 256;

/** The queue that `schedule_work` uses. */
export const system_wq: workqueue_struct = new Workqueue('events', 0, DEFAULT_MAX_ACTIVE);
EXPORT_SYMBOL(system_wq);

/** A shared queue whose work runs on any CPU. */
export const system_unbound_wq: workqueue_struct = new Workqueue('events_unbound', WQ_UNBOUND, DEFAULT_MAX_ACTIVE);
EXPORT_SYMBOL(system_unbound_wq);

const allocated = new Map<Workqueue, { owner: ModuleOwner | null; site: StackTrace | null }>();

/** What `INIT_WORK` and `INIT_DELAYED_WORK` call. */
export function __init_work(work: Ptr<typeof work_struct>, fn: work_func_t, owner: ModuleOwner | null): void {
  works.attach(work, new Work(work, fn, owner, call_site_save(__init_work)));
}
EXPORT_SYMBOL(__init_work);

/** What `alloc_workqueue` calls. */
export function __alloc_workqueue(
  name: string,
  flags: number,
  max_active: number,
  owner: ModuleOwner | null,
): workqueue_struct {
  might_sleep();
  const queue = new Workqueue(name, flags, max_active > 0 ? max_active : DEFAULT_MAX_ACTIVE);
  allocated.set(queue, { owner, site: call_site_save(__alloc_workqueue) });
  return queue;
}
EXPORT_SYMBOL(__alloc_workqueue);

/** Sleeps until a queue is empty, whatever its work queues in turn, and frees it. Cancel delayed work first. */
export function destroy_workqueue(wq: workqueue_struct): Promise<void> {
  const queue = as_queue(wq);
  return wait_for_queue('destroy_workqueue', queue, async () => {
    await emptied(queue);
    if (allocated.delete(queue)) queue.destroyed = true;
    else warn_slowpath_fmt(false, 'destroy_workqueue(): %s is shared, or has been destroyed', queue.name);
  });
}
EXPORT_SYMBOL(destroy_workqueue);

/** Sleeps until the work that is on a queue now has run. */
export function flush_workqueue(wq: workqueue_struct): Promise<void> {
  const queue = as_queue(wq);
  return wait_for_queue('flush_workqueue', queue, async () => {
    for (const done of [...queue.running, ...queue.waiting].map(turn_over)) await progress.wait(done);
  });
}
EXPORT_SYMBOL(flush_workqueue);

/** Sleeps until a queue is empty, whatever its work queues in turn. */
export function drain_workqueue(wq: workqueue_struct): Promise<void> {
  const queue = as_queue(wq);
  return wait_for_queue('drain_workqueue', queue, () => emptied(queue));
}
EXPORT_SYMBOL(drain_workqueue);

/** Queues work to run on a CPU. Returns false, and does nothing, if it is pending already. */
export function queue_work_on(cpu: number, wq: workqueue_struct, work: Ptr<typeof work_struct>): boolean {
  return queue_after(cpu, wq, work, 0);
}
EXPORT_SYMBOL(queue_work_on);

/** As `queue_work_on`, after `delay` jiffies. */
export function queue_delayed_work_on(
  cpu: number,
  wq: workqueue_struct,
  dwork: Ptr<typeof delayed_work>,
  delay: number,
): boolean {
  return queue_after(cpu, wq, dwork, delay);
}
EXPORT_SYMBOL(queue_delayed_work_on);

/** Queues work after `delay` jiffies, whether or not it is pending. Returns whether it was. */
export function mod_delayed_work_on(
  cpu: number,
  wq: workqueue_struct,
  dwork: Ptr<typeof delayed_work>,
  delay: number,
): boolean {
  const was_pending = __cancel_work(dwork);
  queue_after(cpu, wq, dwork, delay);
  return was_pending;
}
EXPORT_SYMBOL(mod_delayed_work_on);

/** What `work_pending` and `delayed_work_pending` call. */
export function __work_pending(address: Ptr): boolean {
  interrupt_point();
  return works.peek(address)?.pending ?? false;
}
EXPORT_SYMBOL(__work_pending);

/** What `cancel_work` and `cancel_delayed_work` call. */
export function __cancel_work(address: Ptr): boolean {
  interrupt_point();
  return works.find(address)?.withdraw() ?? false;
}
EXPORT_SYMBOL(__cancel_work);

/** What `cancel_work_sync` and `cancel_delayed_work_sync` call. */
export function __cancel_work_sync(name: string, address: Ptr): Promise<boolean> {
  return wait_for_work(name, address, async (work) => {
    const was_pending = work.withdraw();
    work.cancelling++;
    try {
      await progress.wait(() => !work.worker);
    } finally {
      work.cancelling--;
    }
    return was_pending;
  });
}
EXPORT_SYMBOL(__cancel_work_sync);

/** What `flush_work` and `flush_delayed_work` call. */
export function __flush_work(name: string, address: Ptr): Promise<boolean> {
  return wait_for_work(name, address, async (work) => {
    if (CONFIG_CHECK_SYNC && work.delay) sync_hooks.released?.(work);
    end_delay(work);
    const done = turn_over(work);
    return !done() && (await progress.wait(done)) === 'ready';
  });
}
EXPORT_SYMBOL(__flush_work);

function queue_after(cpu: number, wq: workqueue_struct, address: Ptr, delay: number): boolean {
  interrupt_point();
  const work = works.find(address);
  // Even if it is pending already, it will see what its caller has done.
  if (CONFIG_CHECK_SYNC && work) sync_hooks.released?.(work);
  if (!work || work.pending || work.cancelling > 0) return false;
  const queue = as_queue(wq);
  if (!works.activate(address)) return false;
  work.pinned = cpu !== WORK_CPU_UNBOUND;
  work.cpu = work.pinned ? cpu : this_cpu;
  if (!(delay > 0)) return enqueue(work, queue);

  work.delay = { queue, alarm: new Alarm(work.name, work.owner, () => end_delay(work)) };
  work.delay.alarm.set(current_jiffy() + delay, work.cpu);
  busy.add(work);
  return true;
}

function end_delay(work: Work): void {
  const { delay } = work;
  if (!delay) return;
  delay.alarm.cancel();
  work.delay = null;
  enqueue(work, delay.queue);
}

function enqueue(work: Work, queue: Workqueue): boolean {
  if (queue.destroyed) {
    warn_slowpath_fmt(false, 'workqueue: %s was queued on %s, which has been destroyed', work.name, queue.name);
    works.deactivate(work.address);
    work.settle();
  } else queue.add(work, work.cpu);
  return !queue.destroyed;
}

/** A test of whether the turns that the work has been given so far are over, by running or by being cancelled. */
function turn_over(work: Work): () => boolean {
  const last = work.turns_queued;
  return () => work.turns_done >= Math.min(last, work.turns_queued);
}

function wait_for_work(name: string, address: Ptr, wait: (work: Work) => Promise<boolean>): Promise<boolean> {
  const work = works.find(address);
  return blocking(
    name,
    async ({ trace }) => {
      if (!work) return false;
      work.lock.will_wait(trace);
      const result = await wait(work);
      if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(work);
      return result;
    },
    () => `the ${work?.name}`,
  );
}

function wait_for_queue(name: string, queue: Workqueue, wait: () => Promise<void>): Promise<void> {
  const items = (): Work[] => [...queue.running, ...queue.waiting];
  return blocking(
    name,
    async ({ trace }) => {
      for (const work of items()) work.lock.will_wait(trace);
      await wait();
      if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(queue);
    },
    () =>
      `the workqueue ${queue.name}: ${items()
        .map((work) => work.name)
        .join(', ')}`,
  );
}

async function emptied(queue: Workqueue): Promise<void> {
  await progress.wait(() => queue.waiting.size + queue.running.size === 0);
}

function as_queue(wq: workqueue_struct): Workqueue {
  return wq instanceof Workqueue ? wq : bad_handle(wq, 'workqueue_struct');
}

on_module('going', (module) => {
  for (const work of busy) {
    if (work.owner !== module) continue;
    const fix = work.delay ? 'cancel_delayed_work_sync()' : 'cancel_work_sync()';
    const what = `${work.delay ? 'delayed ' : ''}${work.name} ${work.worker ? 'running' : 'pending'}`;
    const has_ended = CONFIG_PREEMPT && !work.pending && work.worker && has_returned(work.worker);
    // In its last steps, the work may have queued itself again.
    const is_over = has_ended && !work.pending;
    work.withdraw();
    if (work.worker) end_task(work.worker, { killed: 'oops' });
    if (!is_over) report_leftover(module, what, work.site, fix);
  }
  for (const [queue, { owner, site }] of allocated) {
    if (owner !== module) continue;
    allocated.delete(queue);
    report_leftover(module, `workqueue ${queue.name} allocated`, site, 'destroy_workqueue()');
  }
});
