// References to a module, each of which keeps it loaded. Linux only counts them. Here each one also says what it is, so
// that a refused rmmod can name the open file, or the line that took a reference and never gave it back.

import { EXPORT_SYMBOL, EXPORT_SYMBOL_GPL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_warn } from 'linux/printk';
import { warn_slowpath_fmt } from '../core/bug';
import { should_fail_call } from '../core/fail-call';
import { sync_hooks } from '../core/hooks';
import { host } from '../core/host.h';
import { vmlinux } from '../core/sections';
import { call_site_save, format_site } from '../core/stacktrace';
import { exporter_of, Module, modules } from './module';
import { types_agree } from './version';

/** Takes a reference, unless the module is on its way out. Built-in code (null) needs none, and gives true. */
export function try_module_get(module: ModuleOwner | null): boolean {
  if (module instanceof Module && module.state === 'going') return false;
  __module_get(module);
  return true;
}
EXPORT_SYMBOL(try_module_get);

/** Takes a reference to a module that is known to be staying, because the caller already holds one. */
export function __module_get(module: ModuleOwner | null): void {
  if (!(module instanceof Module)) return;
  if (CONFIG_CHECK_SYNC) sync_hooks.counted?.('module', module, 1, module.name);
  const trace = call_site_save(__module_get);
  module.references.add({ is_counted: true, describe: () => `a reference was taken at ${format_site(trace)}` });
}
EXPORT_SYMBOL(__module_get);

/** Gives a reference back. */
export function module_put(module: ModuleOwner | null): void {
  if (!(module instanceof Module)) return;
  if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(module);
  if (CONFIG_CHECK_SYNC) sync_hooks.counted?.('module', module, -1, module.name);
  for (const reference of module.references) if (reference.is_counted && module.references.delete(reference)) return;
  warn_slowpath_fmt(false, 'module_put: no reference to %s is held', module.name);
}
EXPORT_SYMBOL(module_put);

/** The count that lsmod shows, or -1 once the module is on its way out. */
export function module_refcount(module: ModuleOwner | null): number {
  if (!(module instanceof Module)) return 0;
  return module.state === 'going' ? -1 : module.refcount;
}
EXPORT_SYMBOL(module_refcount);

/** The kernel's own `try_module_get`. Returns the function that gives the reference back, or null if it failed. */
export function pin_module(module: ModuleOwner | null, describe: () => string): (() => void) | null {
  if (!(module instanceof Module)) return () => {};
  if (module.state === 'going') return null;
  const reference = { describe };
  module.references.add(reference);
  return () => {
    if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(module);
    module.references.delete(reference);
  };
}

/**
 * Looks up a GPL-only export by name and takes a reference to its module, for a dependency that may be absent:
 * `symbol_get<typeof counter_add>('counter_add')`. Gives null unless the module is live and the symbol's type is `T`.
 */
export function symbol_get<T>(name: string): T | null;
// The compiler adds the second argument.
export function symbol_get<T>(name: string, caller?: Module | null): T | null {
  const module = exporter_of(name);
  const exported = (module?.file ?? host.vmlinux).exports.get(name);
  if (!exported || (module && module.state !== 'live')) return null;
  if (!exported.gplOnly) {
    pr_warn('failing symbol_get of non-GPLONLY symbol %s.\n', name);
    return null;
  }
  if (caller && !types_agree(caller, name, module ?? null)) return null;
  if (CONFIG_FAULT_INJECTION && module && should_fail_call('symbol_get')) return null;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(modules);
  __module_get(module ?? null);
  return (module?.symbols ?? vmlinux.exports)[name] as T;
}
EXPORT_SYMBOL_GPL(symbol_get);

/** Gives back the reference that `symbol_get` took. */
export function symbol_put(name: string): void {
  const module = exporter_of(name);
  if (module) module_put(module);
  else if (!host.vmlinux.exports.has(name)) warn_slowpath_fmt(false, 'symbol_put: nothing exports %s', name);
}
EXPORT_SYMBOL(symbol_put);
