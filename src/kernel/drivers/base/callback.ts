// Calling a driver, now or later. Its task is in the middle of binding, unbinding or recovering a device, which must be
// finished whatever the driver does. So an oops ends only the callback, which then counts as having failed.

import type { ModuleOwner } from 'linux/module_owner';
import { PF_KTHREAD } from 'linux/sched_types';
import { linked_modules } from '../../core/context';
import { sync_hooks } from '../../core/hooks';
import { panicked } from '../../core/report';
import { blocking } from '../../sched/blocking';
import { create_task, wake_task } from '../../sched/core';
import { call_module } from '../../sched/module-call';
import { preemption_point, WaitList } from '../../sched/wait-list';

const finished = new WaitList();
let running = 0;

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

/**
 * For what the driver core does later: loading a driver, or trying a deferred probe again. Neither can be done by the task
 * that caused it, which may hold a device's lock or be the init of a module that the driver needs.
 */
export function run_in_background(comm: string, job: () => Promise<unknown>): void {
  const task = create_task(comm, PF_KTHREAD, job);
  running++;
  task.on_exit = () => {
    running--;
    if (CONFIG_CHECK_SYNC) sync_hooks.forwarded?.(task, finished);
    finished.wake_all();
  };
  wake_task(task);
}

/** Sleeps until the drivers of new devices have been loaded, and deferred probes have been tried again. */
export function wait_for_device_probe(): Promise<void> {
  return blocking('wait_for_device_probe', async () => {
    await finished.wait(() => running === 0);
    if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(finished);
  });
}
