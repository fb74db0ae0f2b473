// What mutexes and read-write semaphores are made of: a lock that has one writer or many readers, and sleeps until it
// can be had. Taking it is a point at which another task may run first, even if it is free.
import { EINTR } from 'linux/errno';
import { TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { interrupt_point } from '../core/clock';
import { should_fail_call } from '../core/fail-call';
import type { Lock, LockOrigin, LockUse } from '../core/lock.h';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import { task_name } from '../core/task';
import { blocking } from '../sched/blocking';
import { may_be_signalled, tasks } from '../sched/core';
import { hold, lock_name } from '../sched/held';
import { check_task_running, preemption_point, WaitList } from '../sched/wait-list';
import { LOCK_SITE_DEPTH, release, will_acquire } from './acquire';

export interface Request {
  shared?: boolean;
  subclass?: number;
  /** The state to sleep in. */
  state?: number;
}

export class SleepingLock implements Lock {
  private holders = 0;
  private shared = false;
  private readonly waiters = new WaitList();

  constructor(readonly origin: LockOrigin) {}

  get locked(): boolean {
    return this.holders > 0;
  }

  /** `name` is the blocking call's. Returns 0, or -EINTR if the sleep can be interrupted and was. */
  acquire(name: string, { shared = false, subclass, state = TASK_UNINTERRUPTIBLE }: Request = {}): Promise<number> {
    const use = { subclass, shared };
    check_task_running(name);
    return blocking(
      name,
      async ({ trace }) => {
        await preemption_point();
        will_acquire(this, use, trace);
        if (CONFIG_FAULT_INJECTION && may_be_signalled(state) && should_fail_call(name, trace)) return -EINTR;
        const take = (): boolean => this.take(use, trace);
        try {
          return take() || (await this.waiters.wait(take, state)) === 'ready' ? 0 : -EINTR;
        } finally {
          // The next waiter may be a reader too; or this one was woken in vain, and that wake-up must not be lost.
          if (!this.locked || this.shared) this.waiters.wake_one();
        }
      },
      () => this.describe(),
    );
  }

  try_acquire(shared: boolean): boolean {
    interrupt_point();
    const site = call_site_save(this.try_acquire, LOCK_SITE_DEPTH);
    const use = { trying: true, shared };
    will_acquire(this, use, site);
    return this.take(use, site);
  }

  release(): void {
    if (release(this)) this.abandon();
    interrupt_point();
  }

  abandon(): void {
    if (--this.holders === 0) this.waiters.wake_one();
  }

  private take(use: LockUse & { shared: boolean }, site: StackTrace | null): boolean {
    const { shared } = use;
    if (this.locked && !(shared && this.shared)) return false;
    this.holders++;
    this.shared = shared;
    hold(this, use, site);
    return true;
  }

  private describe(): string {
    const holders = [...tasks].filter(({ held }) => held.some(({ lock }) => lock === this));
    return `the ${this.origin.type} (${lock_name(this.origin)}), held by ${holders.map(task_name).join(', ')}`;
  }
}
