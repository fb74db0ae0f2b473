// Calling a driver. Its task is in the middle of binding, unbinding or recovering a device, and that must be finished
// whatever the driver does. So an oops ends only the callback, which then counts as having failed.
import type { ModuleOwner } from 'linux/module_owner';
import { linked_modules } from '../../core/context';
import { panicked } from '../../core/report';
import { call_module } from '../../sched/module-call';
import { preemption_point } from '../../sched/wait-list';

/** Gives `failure` if the call oopses or is killed, or if its module has gone. `name` is for reports. */
export async function call_driver<T>(
  owner: ModuleOwner | null,
  name: string,
  call: () => T | Promise<T>,
  failure: T,
): Promise<T> {
  if (has_gone(owner)) return failure;
  try {
    return await call_module(owner, name, call);
  } catch (killed) {
    if (panicked) throw killed;
    // Unless the task gives way after a soft lockup, the next callback to spin is a panic.
    await preemption_point();
    return failure;
  }
}

export function has_gone(owner: ModuleOwner | null): boolean {
  return owner !== null && !linked_modules.has(owner);
}
