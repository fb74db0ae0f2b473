// What the kernel's own loadable subsystems need of it, beyond what any module has. They serve drivers as built-in code does:
// they are not instrumented, and a report blames their caller.
import type { device, device_driver } from 'linux/device_types';
import { EXPORT_SYMBOL_NS_GPL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import { now } from '../../core/clock';
import { current_owner } from '../../core/context';
import { should_fail_call } from '../../core/fail-call';
import { kobject_directory } from '../../fs/kobject';
import { unique_origin } from '../../locking/acquire';
import { SleepingLock } from '../../locking/sleeping-lock';
import { blocking } from '../../sched/blocking';
import { add_event, cancel_event } from '../../sched/events';
import { preemptible } from '../../sched/module-call';
import { call_driver, run_in_background } from './callback';
import { claim, unclaim } from './claims';
import { add_device } from './device';
import { devres_add } from './devres';
import { add_driver } from './driver';
import type { Origin } from './registry';

/** A blocking call of this name. `body` is told who made it, and where. */
export function __subsys_call<T>(name: string, body: (caller: Origin) => Promise<T>): Promise<T> {
  const owner = current_owner;
  return blocking(name, ({ trace }) => body({ owner, site: trace }));
}
EXPORT_SYMBOL_NS_GPL(__subsys_call, 'DRIVER_CORE');

/** Whether a sweep fails this call. */
export function __subsys_fails(name: string, { site }: Origin): boolean {
  return CONFIG_FAULT_INJECTION && should_fail_call(name, site);
}
EXPORT_SYMBOL_NS_GPL(__subsys_fails, 'DRIVER_CORE');

/** A driver's function, in the form that lets its task be preempted. Await its result. */
export function __subsys_callback<A extends unknown[], R>(fn: (...args: A) => R, self: unknown): (...args: A) => R {
  return preemptible(fn, self);
}
EXPORT_SYMBOL_NS_GPL(__subsys_callback, 'DRIVER_CORE');

/** Runs `call` as a module's code. It gives `failure` if that oopses, or if the module has gone. */
export function __subsys_call_driver<T>(
  owner: ModuleOwner | null,
  name: string,
  call: () => T | Promise<T>,
  failure: T,
): Promise<T> {
  return call_driver(owner, name, call, failure);
}
EXPORT_SYMBOL_NS_GPL(__subsys_call_driver, 'DRIVER_CORE');

export function __subsys_add_driver(drv: device_driver, caller: Origin, call: string, undo: string): Promise<number> {
  return add_driver(drv, caller, undo, call);
}
EXPORT_SYMBOL_NS_GPL(__subsys_add_driver, 'DRIVER_CORE');

export function __subsys_add_device(dev: device, caller: Origin, call: string, undo: string): Promise<number> {
  return add_device(dev, caller, { call, undo });
}
EXPORT_SYMBOL_NS_GPL(__subsys_add_device, 'DRIVER_CORE');

/** Something for the unload to report, unless `__subsys_unclaim` is given `key` first. By default it is the running module's. */
export function __subsys_claim(key: object, what: string, fix: string, revoke: () => void, caller?: Origin): void {
  claim(caller ? caller.owner : current_owner, what, fix, revoke, key, caller?.site);
}
EXPORT_SYMBOL_NS_GPL(__subsys_claim, 'DRIVER_CORE');

export function __subsys_unclaim(key: object): boolean {
  return unclaim(key);
}
EXPORT_SYMBOL_NS_GPL(__subsys_unclaim, 'DRIVER_CORE');

/** A managed resource. One whose release sleeps is left to the unload's other checks if its module goes first. */
export function __subsys_manage(dev: device, what: string, release: () => unknown, sleeps: boolean): void {
  devres_add(dev, { what, release, needs_module: sleeps });
}
EXPORT_SYMBOL_NS_GPL(__subsys_manage, 'DRIVER_CORE');

/** Runs one action at a time. */
export type Exclusive = <T>(action: () => Promise<T>) => Promise<T>;

/** A mutex that is a lock class of its own. */
export function __subsys_mutex(name: string): Exclusive {
  const lock = new SleepingLock(unique_origin('mutex', name));
  return async (action) => {
    await lock.acquire('mutex_lock');
    try {
      return await action();
    } finally {
      lock.release();
    }
  };
}
EXPORT_SYMBOL_NS_GPL(__subsys_mutex, 'DRIVER_CORE');

/** `action` may run in any context, and must call no driver. Returns what cancels it. */
export function __subsys_after(nanoseconds: number, action: () => void): () => void {
  const event = add_event(now() + nanoseconds, action);
  return () => cancel_event(event);
}
EXPORT_SYMBOL_NS_GPL(__subsys_after, 'DRIVER_CORE');

export function __subsys_background(comm: string, job: () => Promise<unknown>): void {
  run_in_background(comm, job);
}
EXPORT_SYMBOL_NS_GPL(__subsys_background, 'DRIVER_CORE');

/** A registered device's directory, from /sys. */
export function __subsys_path({ kobj }: device): string {
  return kobj ? kobject_directory(kobj).path.slice('/sys'.length) : '';
}
EXPORT_SYMBOL_NS_GPL(__subsys_path, 'DRIVER_CORE');
