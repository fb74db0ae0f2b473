// Managed resources. Each device has a stack of them, which is unwound when a probe fails, after a remove, and when the
// device is unregistered. So a probe needs no error path, and what was set up last goes first.
import { dev_WARN } from 'linux/dev_printk';
import type { device } from 'linux/device_types';
import { ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import { ZERO_OR_NULL_PTR } from 'linux/slab_types';
import { current_owner, this_task } from '../../core/context';
import { should_fail_call } from '../../core/fail-call';
import { call_site_save } from '../../core/stacktrace';
import { kfree, kmalloc } from '../../mm/slab/kmalloc';
import { call_driver } from './callback';
import type { Origin } from './registry';

export interface Resource {
  /** For reports: `memory`, `IRQ 17`. */
  readonly what: string;
  /** The address that it is known by, if it can be given back early. */
  readonly key?: Ptr;
  /** Whether releasing it sleeps or runs the module's code, neither of which can be done once the module is going. */
  readonly needs_module?: boolean;
  release(): unknown;
}

/** Oldest first. Only devices that have any. */
export const managed = new Map<device, (Resource & Origin)[]>();

export function devres_add(dev: device, resource: Resource, owner: ModuleOwner | null = current_owner): void {
  const stack = managed.get(dev) ?? [];
  stack.push({ ...resource, owner, site: call_site_save(devres_add) });
  managed.set(dev, stack);
}

export async function devres_release_all(dev: device): Promise<void> {
  for (let next = take_last(dev); next; next = take_last(dev)) {
    await call_driver(next.owner, `the release of ${next.what}`, next.release, undefined);
  }
}

/** Takes away what a module that is going still has on a device, and releases as much of it as can be. */
export function devres_abandon(dev: device, module: ModuleOwner): void {
  const its_own = ({ owner }: Origin): boolean => owner === module;
  for (let next = take_last(dev, its_own); next; next = take_last(dev, its_own)) {
    if (!next.needs_module) next.release();
  }
}

/** `kmalloc` for memory that is freed when the driver lets go of the device. Never `kfree` it. */
export function devm_kmalloc(dev: device, size: number, gfp: gfp_t): Ptr {
  const address = kmalloc(size, gfp);
  if (!ZERO_OR_NULL_PTR(address)) devres_add(dev, { what: 'memory', key: address, release: () => kfree(address) });
  return address;
}
EXPORT_SYMBOL_GPL(devm_kmalloc);

/** Frees what `devm_kmalloc` gave, early. NULL is ignored. */
export function devm_kfree(dev: device, address: Ptr): void {
  if (ZERO_OR_NULL_PTR(address)) return;
  const memory = take_last(dev, ({ key }) => key === address);
  if (memory) memory.release();
  else dev_WARN(dev, 'devm_kfree() of memory that this device does not manage');
}
EXPORT_SYMBOL_GPL(devm_kfree);

export function __devm_add_action(owner: ModuleOwner | null, dev: device, name: string, action: () => unknown): number {
  if (CONFIG_FAULT_INJECTION && should_fail_call('devm_add_action')) return -ENOMEM;
  devres_add(dev, action_of(name, action), owner);
  return 0;
}
EXPORT_SYMBOL_GPL(__devm_add_action);

/** The action may sleep, and the caller awaits nothing. One that cannot be suspended has it run first in the unwinding. */
export function __devm_add_action_or_reset(
  owner: ModuleOwner | null,
  dev: device,
  name: string,
  action: () => unknown,
): number {
  const error = __devm_add_action(owner, dev, name, action);
  if (!error) return 0;
  const resource = action_of(name, action);
  if (CONFIG_PREEMPT && this_task.activations.size > 0)
    this_task.owed_waits.push(() => call_driver(owner, `the release of ${resource.what}`, action, undefined));
  else devres_add(dev, resource, owner);
  return error;
}
EXPORT_SYMBOL_GPL(__devm_add_action_or_reset);

function action_of(name: string, action: () => unknown): Resource {
  return { what: `action ${name || '<anonymous>'}`, needs_module: true, release: action };
}

function take_last(
  dev: device,
  is_wanted: (resource: Resource & Origin) => boolean = () => true,
): (Resource & Origin) | undefined {
  const stack = managed.get(dev) ?? [];
  const index = stack.findLastIndex(is_wanted);
  if (index < 0) return undefined;
  if (stack.length === 1) managed.delete(dev);
  return stack.splice(index, 1)[0];
}
