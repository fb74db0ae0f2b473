// Spinning locks that readers share. Waiting is as for a spinlock: whoever is in the way is run until it lets go, and if it
// cannot be, that is a deadlock. A writer never stands waiting, so no reader really queues behind one, as in Linux it would;
// lockdep reports the code that relies on that.
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { this_task } from '../core/context';
import type { Lock, LockOrigin } from '../core/lock.h';
import { call_site_save } from '../core/stacktrace';
import type { Task } from '../core/task';
import { Embedded } from '../memory/embedded';
import { hold, is_held } from '../sched/held';
import { wait_out } from '../sched/preemption';
import { initialised_by, LOCK_SITE_DEPTH, release, unique_origin, will_acquire } from './acquire';
import { check_rt_context, count, deadlock } from './spinlock';

class RwLock implements Lock {
  readonly sleeps = CONFIG_PREEMPT_RT;
  readonly holders = new Set<Task>();
  /** Whether the holders are readers. */
  shared = false;

  constructor(readonly origin: LockOrigin) {}

  /** A holder that a reader, or a writer, must wait for. */
  obstacle(shared: boolean): Task | undefined {
    return shared && this.shared ? undefined : this.holders.values().next().value;
  }

  abandon(): void {
    for (const task of this.holders) if (!task.held.some(({ lock }) => lock === this)) this.holders.delete(task);
  }
}

export const rwlocks = new Embedded<RwLock>('rwlock', 'rwlock_init');

/** What `rwlock_init` and `DEFINE_RWLOCK` call. A static lock is a class of its own. */
export function __rwlock_init(lock: Ptr, name: string | undefined, is_static: boolean): void {
  const origin = is_static ? unique_origin('rwlock', name) : initialised_by(__rwlock_init, 'rwlock', name);
  rwlocks.attach(lock, new RwLock(origin));
}
EXPORT_SYMBOL(__rwlock_init);

/** What every form of `read_lock`, `write_lock` and their trylocks calls. Returns whether it took the lock. */
export function _rwlock_acquire(lock: Ptr, shared: boolean, trying: boolean): boolean {
  interrupt_point();
  const state = state_of(lock);
  if (trying && state.obstacle(shared)) return false;
  const use = { shared, trying };
  const site = call_site_save(_rwlock_acquire, LOCK_SITE_DEPTH);
  if (state.sleeps && !trying) check_rt_context();
  will_acquire(state, use, site);
  for (let holder = state.obstacle(shared); holder; holder = state.obstacle(shared)) {
    const task = holder;
    if (CONFIG_PREEMPT) wait_out(task, () => state.holders.has(task));
    if (state.holders.has(task)) deadlock(state, task, 'rwlock');
  }
  state.holders.add(this_task);
  state.shared = shared;
  hold(state, use, site);
  count(state, 1);
  return true;
}
EXPORT_SYMBOL(_rwlock_acquire);

/** What every form of `read_unlock` and `write_unlock` calls. */
export function _rwlock_release(lock: Ptr, shared: boolean): void {
  interrupt_point();
  const state = state_of(lock);
  if (is_held(state) && state.shared !== shared) {
    const [called, taken] = shared ? ['read', 'write'] : ['write', 'read'];
    warn_slowpath_fmt(true, '%s_unlock() of a lock that was taken with %s_lock()', called, taken);
  }
  if (!release(state)) return;
  state.abandon();
  count(state, -1);
  interrupt_point();
}
EXPORT_SYMBOL(_rwlock_release);

function state_of(lock: Ptr): RwLock {
  return rwlocks.get(lock, () => new RwLock(unique_origin('rwlock')));
}
