// RCU. A reader cannot sleep, so once the scheduler has control the only readers left are those that were preempted, and
// a grace period has them finish. It is made to last two jiffies even so: a callback that is still to come when its module
// is unloaded, or an object that is freed too early, is then seen every time.
import { EXPORT_SYMBOL } from 'linux/export';
import type { rcu_head } from 'linux/list_types';
import type { ModuleOwner } from 'linux/module_owner';
import { TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { type Ptr, ptr } from 'linux/types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { may_sleep, rcu_depth, rcu_depth_add, this_cpu, this_task } from '../core/context';
import { type ObjectType, sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { first_time_at } from '../core/once';
import { printk } from '../core/printk';
import { call_site_save, function_name, type StackTrace, stack_trace_save } from '../core/stacktrace';
import { call_handler, type Interrupt, raise, withdraw } from '../irq/dispatch';
import { blocking } from '../sched/blocking';
import { add_event, cancel_event, type Event } from '../sched/events';
import { print_held_locks, report_locking } from '../sched/held';
import { bound } from '../sched/instrumented';
import { deadline_after } from '../sched/jiffies';
import { wait_for_all_cpus, wait_for_readers } from '../sched/preemption';
import { sleep_through, WaitList } from '../sched/wait-list';

/** It runs in a softirq, so it must not sleep. */
export type rcu_callback_t = (head: Ptr<typeof rcu_head>) => void;

const GRACE_JIFFIES = 2;

interface Callback extends Interrupt {
  readonly site: StackTrace | null;
  readonly event: Event;
}

/** By the address that each was queued for, oldest first. */
const callbacks = new Map<number, Callback>();
const progress = new WaitList();

const HEAD: ObjectType = { name: 'rcu_head', stop: remove_callback, hint: (address) => callbacks.get(address)?.name };

/** Begins a section in which what RCU protects will not be freed. It must not sleep. Sections nest. */
export function rcu_read_lock(): void {
  interrupt_point();
  rcu_depth_add(1);
}
EXPORT_SYMBOL(rcu_read_lock);

/** Ends a read-side section. */
export function rcu_read_unlock(): void {
  interrupt_point();
  if (rcu_depth > 0) rcu_depth_add(-1);
  else warn_slowpath_fmt(true, 'rcu_read_unlock() without an rcu_read_lock()');
  interrupt_point();
}
EXPORT_SYMBOL(rcu_read_unlock);

/** Whether this is a read-side section. Code that cannot be preempted is one too. */
export function rcu_read_lock_held(): boolean {
  return !may_sleep();
}
EXPORT_SYMBOL(rcu_read_lock_held);

/** What `rcu_dereference` and its kin call when nothing protects what they read. */
export function lockdep_rcu_suspicious(usage: string): void {
  const trace = stack_trace_save(undefined, lockdep_rcu_suspicious);
  if (!first_time_at(trace, 'rcu')) return;
  report_locking({
    title: 'WARNING: suspicious RCU usage',
    trace,
    details() {
      printk('suspicious %s usage!\n', usage);
      print_held_locks(this_task);
    },
  });
}
EXPORT_SYMBOL(lockdep_rcu_suspicious);

/** Sleeps until every read-side section that has begun has ended. */
export function synchronize_rcu(): Promise<void> {
  return blocking('synchronize_rcu', async () => {
    await sleep_through(TASK_UNINTERRUPTIBLE, deadline_after(GRACE_JIFFIES));
    if (CONFIG_PREEMPT) wait_for_readers();
    if (CONFIG_CHECK_SYNC) sync_hooks.grace_period?.();
  });
}
EXPORT_SYMBOL(synchronize_rcu);

/** What `call_rcu` calls. */
export function __call_rcu(head: Ptr<typeof rcu_head>, fn: rcu_callback_t, owner: ModuleOwner | null): void {
  ptr.store(head, 0);
  after_grace_period(head, `RCU callback ${function_name(fn)}`, owner, bound(fn, head), true);
}
EXPORT_SYMBOL(__call_rcu);

export function after_grace_period(
  address: number,
  name: string,
  owner: ModuleOwner | null,
  action: () => unknown,
  has_head = false,
): void {
  interrupt_point();
  if (CONFIG_CHECK_SYNC && sync_hooks.activating?.(address, HEAD)) return;
  if (callbacks.has(address)) {
    warn_slowpath_fmt(false, 'rcu: %s was queued for an object that is already waiting for a grace period', name);
    return;
  }
  const callback: Callback = {
    kind: 'rcu',
    cpu: this_cpu,
    owner,
    name,
    site: owner && call_site_save(after_grace_period),
    event: add_event(deadline_after(GRACE_JIFFIES), () => raise(callback)),
    run() {
      remove_callback(address);
      if (CONFIG_CHECK_SYNC) sync_hooks.grace_period?.();
      // Linux reads the head before the call, so it is a use after free if the object has gone.
      if (has_head) ptr.load(address);
      return call_handler(action, () => CONFIG_CHECK_SYNC && sync_hooks.finished?.(callbacks));
    },
  };
  callbacks.set(address, callback);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(callback);
}

/** Sleeps until every callback that has been queued has run. A module that uses `call_rcu` needs it in its exit. */
export function rcu_barrier(): Promise<void> {
  return blocking('rcu_barrier', async () => {
    for (const [address, callback] of [...callbacks]) await progress.wait(() => callbacks.get(address) !== callback);
    if (CONFIG_PREEMPT) wait_for_all_cpus();
    if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(callbacks);
  });
}
EXPORT_SYMBOL(rcu_barrier);

function remove_callback(address: number): void {
  const callback = callbacks.get(address);
  if (!callback) return;
  if (CONFIG_CHECK_SYNC) sync_hooks.deactivated?.(address, HEAD);
  if (CONFIG_CHECK_SYNC) sync_hooks.ended?.(address, HEAD);
  callbacks.delete(address);
  cancel_event(callback.event);
  withdraw(callback);
  progress.wake_all();
}

on_module('going', (module) => {
  const reported = new Set<string>();
  for (const [address, { owner, name, site }] of callbacks) {
    if (owner !== module) continue;
    remove_callback(address);
    if (!reported.has(name)) report_leftover(module, `${name} pending`, site, 'rcu_barrier()');
    reported.add(name);
  }
});
