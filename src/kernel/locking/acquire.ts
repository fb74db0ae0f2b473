// What every kind of lock does around taking and releasing itself: telling the checkers, and keeping the list of held locks.
import { current_owner, this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import type { Lock, LockOrigin, LockUse } from '../core/lock.h';
import { first_time_at } from '../core/once';
import { printk } from '../core/printk';
import { type Callee, call_site_save, function_name, type StackTrace, stack_trace_save } from '../core/stacktrace';
import { task_name } from '../core/task';
import { hold, let_go, lock_name, print_held_locks, report_locking } from '../sched/held';
import { report_unawaited_calls } from '../sched/misuse';

export const PLAIN: LockUse = {};
export const TRYING: LockUse = { trying: true };
const PSEUDO: LockUse = { pseudo: true };

/** Deep enough to reach a module's line through a header's function. */
export const LOCK_SITE_DEPTH = 3;

/** The origin of a lock that the caller of `initialiser` is initialising. */
export function initialised_by(initialiser: Callee, type: string, name: string | undefined): LockOrigin {
  return { type, name, site: call_site_save(initialiser, LOCK_SITE_DEPTH), owner: current_owner };
}

/** The origin of a lock that is a class of its own. */
export function unique_origin(type: string, name?: string): LockOrigin {
  return { type, name, site: null, owner: current_owner };
}

/** Call it before waiting for the lock, so that a deadlock is reported before it happens. */
export function will_acquire(lock: Lock, use: LockUse, site: StackTrace | null): void {
  if (CONFIG_CHECK_SYNC) sync_hooks.acquiring?.(lock, use, site);
}

/** Returns whether the task held the lock. If it did not, that has been reported. */
export function release(lock: Lock): boolean {
  if (let_go(lock)) return true;
  // The usual cause comes first.
  report_unawaited_calls();
  const trace = stack_trace_save(undefined, release);
  if (!first_time_at(trace, 'unlock')) return false;
  report_locking({
    title: 'WARNING: bad unlock balance detected!',
    trace,
    details() {
      printk(
        '%s is trying to release lock (%s), which it does not hold.\n',
        task_name(this_task),
        lock_name(lock.origin),
      );
      print_held_locks(this_task);
    },
  });
  return false;
}

/**
 * A callback counts as holding a lock while it runs, and whoever waits for it to return counts as taking that lock.
 * Lockdep then sees the deadlock in waiting, under a lock, for a callback that needs the same lock.
 */
export class CallbackLock implements Lock {
  constructor(readonly origin: LockOrigin) {}

  enter(site: StackTrace | null): void {
    if (!CONFIG_CHECK_SYNC || !sync_hooks.acquiring) return;
    sync_hooks.acquiring(this, PSEUDO, site);
    hold(this, PSEUDO, site);
  }

  leave(): void {
    if (CONFIG_CHECK_SYNC) let_go(this);
  }

  will_wait(site: StackTrace | null): void {
    will_acquire(this, PSEUDO, site);
  }

  abandon(): void {}
}

const callback_origins = new WeakMap<Callee, LockOrigin>();

/** Callbacks with the same function are one class. */
export function callback_lock(type: string, fn: Callee): CallbackLock {
  const origin = callback_origins.get(fn) ?? unique_origin(type, `(${type})(${function_name(fn)})`);
  callback_origins.set(fn, origin);
  return new CallbackLock(origin);
}
