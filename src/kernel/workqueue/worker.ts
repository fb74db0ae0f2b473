// The queues and threads that run work items. A worker is a task that is started when work is queued and ends when
// there is none that it can take. Items start in the order in which they were queued, and one item never runs twice at
// once, on whichever queues it is.

import type { ModuleOwner } from 'linux/module_owner';
import { PF_KTHREAD, PF_WQ_WORKER } from 'linux/sched_types';
import type { Ptr } from 'linux/types';
import {
  __WQ_LEGACY,
  WQ_UNBOUND,
  type work_func_t,
  type work_struct,
  type workqueue_struct,
} from 'linux/workqueue_types';
import { cpu_or_fallback, this_cpu, this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { function_name, type StackTrace } from '../core/stacktrace';
import { type Task, task_name } from '../core/task';
import { type CallbackLock, callback_lock } from '../locking/acquire';
import { Embedded } from '../memory/embedded';
import { create_task, migrate_to, wake_task } from '../sched/core';
import { call_module, preemptible } from '../sched/module-call';
import { wait_for_cpu } from '../sched/preemption';
import { preemption_point, WaitList } from '../sched/wait-list';
import type { Alarm } from '../time/alarm';

export const works: Embedded<Work> = new Embedded('work item', 'INIT_WORK', {
  name: 'work_struct',
  stop: (at) => works.recall(at)?.withdraw(),
  hint: (at) => works.recall(at)?.fn,
});
/** The items that are delayed, queued or running. */
export const busy = new Set<Work>();
/** Woken whenever an item has run or has left its queue. */
export const progress = new WaitList();

export class Work {
  readonly name: string;
  readonly lock: CallbackLock;
  /** Where it waits to run. */
  queue: Workqueue | null = null;
  cpu = 0;
  /** Whether that CPU was named, as opposed to being wherever it was queued. */
  pinned = false;
  /** Set while delayed work waits for its time, with the queue that it is then to join. */
  delay: { alarm: Alarm; queue: Workqueue } | null = null;
  worker: Task | null = null;
  /** How many calls are cancelling it. It cannot be queued meanwhile, even by itself. */
  cancelling = 0;
  /** How often it has joined a queue, and how many of those turns are over. */
  turns_queued = 0;
  turns_done = 0;

  constructor(
    readonly address: Ptr<typeof work_struct>,
    readonly fn: work_func_t,
    readonly owner: ModuleOwner | null,
    readonly site: StackTrace | null,
  ) {
    this.name = `work ${function_name(fn)}`;
    this.lock = callback_lock('work_completion', fn);
  }

  get pending(): boolean {
    return this.queue !== null || this.delay !== null;
  }

  /** Takes it off its queue or its timer. Returns whether it was pending. */
  withdraw(): boolean {
    const { pending, queue } = this;
    if (pending) works.deactivate(this.address);
    this.delay?.alarm.cancel();
    this.delay = null;
    this.queue = null;
    if (queue?.waiting.delete(this)) this.turns_queued--;
    this.settle();
    return pending;
  }

  settle(): void {
    if (!this.pending && !this.worker) busy.delete(this);
    progress.wake_all();
  }
}

export class Workqueue implements workqueue_struct {
  readonly waiting = new Set<Work>();
  readonly running = new Set<Work>();
  destroyed = false;
  private workers = 0;

  constructor(
    readonly name: string,
    private readonly flags: number,
    private readonly max_active: number,
  ) {}

  add(work: Work, cpu: number): void {
    work.queue = this;
    work.cpu = cpu;
    work.turns_queued++;
    this.waiting.add(work);
    busy.add(work);
    this.start_worker();
  }

  private start_worker(): void {
    if (this.workers >= this.max_active) return;
    const comm = `kworker/${this.flags & WQ_UNBOUND ? 'u' : ''}${this_cpu}:${this.workers++}`;
    const worker = create_task(comm, PF_KTHREAD | PF_WQ_WORKER, () => this.serve());
    worker.on_exit = () => {
      this.workers--;
      // It may have been ended in the middle of an item.
      for (const work of this.running) if (work.worker === worker) this.finish(work);
      if (this.next()) this.start_worker();
    };
    wake_task(worker);
  }

  private async serve(): Promise<void> {
    for (let work = this.next(); work; work = this.next()) {
      this.begin(work);
      // Two items that this worker happens to run in turn could have run side by side, unless the queue is ordered.
      if (CONFIG_CHECK_SYNC) sync_hooks.entering?.(work);
      if (CONFIG_CHECK_SYNC && this.max_active === 1) sync_hooks.acquired?.(this);
      if (CONFIG_CHECK_SYNC && work.pinned) sync_hooks.located?.();
      if (works.survives(work.address, work, work.name, work.site)) await run(work);
      if (CONFIG_CHECK_SYNC) sync_hooks.leaving?.();
      this.finish(work);
      await preemption_point();
    }
  }

  private next(): Work | undefined {
    for (const work of this.waiting) if (!work.worker && this.has_room(work.cpu)) return work;
    return undefined;
  }

  private has_room(cpu: number): boolean {
    return !(this.flags & __WQ_LEGACY) || ![...this.running].some((work) => work.cpu === cpu);
  }

  private begin(work: Work): void {
    works.deactivate(work.address);
    this.waiting.delete(work);
    this.running.add(work);
    work.queue = null;
    work.worker = this_task;
    if (this.flags & WQ_UNBOUND) return;
    const cpu = cpu_or_fallback(work.cpu);
    this_task.cpus = [cpu];
    this_task.comm = this_task.comm.replace(/\d+:/, `${cpu}:`);
    if (CONFIG_PREEMPT) wait_for_cpu(cpu);
    migrate_to(cpu);
  }

  private finish(work: Work): void {
    if (CONFIG_CHECK_SYNC) sync_hooks.forwarded?.(work, this);
    this.running.delete(work);
    work.worker = null;
    work.turns_done++;
    work.settle();
    // It was queued elsewhere while it ran here, and that queue's workers have passed it over.
    if (work.queue && work.queue !== this) work.queue.start_worker();
  }
}

async function run({ address, fn, owner, name, lock, site }: Work): Promise<void> {
  const leak_title = (): string => `BUG: workqueue leaked atomic, lock or RCU: ${task_name(this_task)}`;
  lock.enter(site);
  await call_module(owner, name, () => preemptible(fn)(address), leak_title);
  lock.leave();
}
