// Calling into a module from a task. Whatever the module's function locks or disables it must undo before it returns.
// If it does not, or if it oopses, that is undone for it, so that the kernel code which called it can go on.
import type { ModuleOwner } from 'linux/module_owner';
import { PF_KTHREAD } from 'linux/sched_types';
import { report_exception } from '../core/bug';
import { set_current_owner, this_task } from '../core/context';
import type { Callee } from '../core/stacktrace';
import { drop_forks } from './core';
import { check_balance, mark_balance, restore_balance } from './held';
import { entry_to } from './instrumented';
import { report_unawaited_calls } from './misuse';

/** A module's function, in the form that lets its task be preempted inside it. That may return a promise, so await it. */
export function preemptible<F extends Callee | null | undefined>(fn: F, self?: unknown): F {
  if (CONFIG_INSTRUMENT_MODULES && typeof fn === 'function') return entry_to(fn, self) as F;
  return self && typeof fn === 'function' ? (fn.bind(self) as F) : fn;
}

/** Runs `call` as `owner`'s code; `name` is for reports. An exception is reported as an oops, and rethrown as Killed. */
export async function call_module<T>(
  owner: ModuleOwner | null,
  name: string,
  call: () => T | Promise<T>,
  leak_title?: () => string,
): Promise<T> {
  const task = this_task;
  const outer = task.callee;
  const balance = mark_balance();
  const previous = set_current_owner(owner);
  try {
    const is_init = (owner as { state?: string } | null)?.state === 'coming' && !(task.flags & PF_KTHREAD);
    const sets_up = is_init || name.startsWith('the probe');
    if (CONFIG_CHECK_SYNC) task.callee = { name, sets_up, give_up() {} };
    const pending = preemptible(call)();
    const result = await new Promise<T>((resolve, give_up) => {
      task.callee = { name, sets_up, give_up };
      Promise.resolve(pending).then(resolve, give_up);
    });
    report_unawaited_calls();
    drop_forks();
    check_balance(balance, () => name, leak_title);
    return result;
  } catch (thrown) {
    const killed = report_exception(thrown);
    restore_balance(balance);
    throw killed;
  } finally {
    set_current_owner(previous);
    task.callee = outer;
  }
}
