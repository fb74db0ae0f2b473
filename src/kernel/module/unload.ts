// delete_module. A module that others link to never goes. One that is only referenced, or has no exit function, goes if
// it is forced. After its exit the floors below look for what it left behind, even if the exit oopsed.

import { EAGAIN, EBUSY, ENOENT, ENOSYS } from 'linux/errno';
import { O_TRUNC } from 'linux/fcntl';
import type { exitcall_t } from 'linux/init';
import { pr_warn } from 'linux/printk';
import { TAINT_FORCED_RMMOD } from 'linux/taint';
import { moduleName } from '../../formats/modinfo';
import { sync_hooks } from '../core/hooks';
import { define_syscalls } from '../core/host.h';
import { notify_module } from '../core/module-notifier';
import { add_taint } from '../core/taint';
import { call_module } from '../sched/module-call';
import { type Module, modules } from './module';

define_syscalls({ delete_module });

async function delete_module(name: string, flags: number): Promise<number> {
  if (!CONFIG_MODULE_UNLOAD) {
    pr_warn('%s: cannot be unloaded: this kernel has no CONFIG_MODULE_UNLOAD\n', name);
    return -ENOSYS;
  }
  const module = modules.get(moduleName(name));
  if (!module) return -ENOENT;
  if (module.users.size > 0) return -EAGAIN;
  if (module.state !== 'live') return -EBUSY;
  if (module.refcount > 0 && !(flags & O_TRUNC)) {
    if (CONFIG_CHECK_SYNC && [...module.references].every(({ is_counted }) => is_counted)) sync_hooks.pinned?.(module);
    return -EAGAIN;
  }
  if (module.is_permanent && !try_force_unload(module, flags, 'it has no module_exit function')) return -EBUSY;
  if (module.refcount > 0 && !try_force_unload(module, flags, 'it is in use')) return -EAGAIN;

  module.state = 'going';
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(modules);
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(module);
  if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(module);
  try {
    for (const exit of module.table<exitcall_t>('module_exit').reverse()) {
      await call_module(module, exit.name || `the exit of ${module.name}`, exit);
    }
  } finally {
    free_module(module);
  }
  return 0;
}

/** Takes out a module whose exit has run or whose init has failed. */
export function free_module(module: Module): void {
  module.state = 'going';
  notify_module('going', module);
  notify_module('gone', module);
  for (const provider of module.uses) provider.users.delete(module);
  modules.delete(module.name);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(modules);
}

function try_force_unload(module: Module, flags: number, obstacle: string): boolean {
  const is_asked = (flags & O_TRUNC) !== 0;
  if (is_asked && CONFIG_MODULE_FORCE_UNLOAD) {
    add_taint(TAINT_FORCED_RMMOD);
    return true;
  }
  const why_not = is_asked ? ', and this kernel has no CONFIG_MODULE_FORCE_UNLOAD' : '';
  pr_warn('%s: cannot be unloaded: %s%s\n', module.name, obstacle, why_not);
  return false;
}
