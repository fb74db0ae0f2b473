// What a module does to the kernel's taints. Each flag is also kept on the module, for /proc/modules.
import { pr_warn } from 'linux/printk';
import { TAINT_CRAP, TAINT_FORCED_MODULE, TAINT_OOT_MODULE, TAINT_PROPRIETARY_MODULE, TAINT_TEST } from 'linux/taint';
import { isGplCompatible } from '../../formats/license';
import { add_taint, test_taint } from '../core/taint';
import type { Module } from './module';

/** Taints for what the module says of itself. */
export function taint_for_modinfo(module: Module): void {
  const license = module.info('license') ?? 'unspecified';
  if (!module.info('intree')) taint(module, TAINT_OOT_MODULE, 'loading out-of-tree module taints kernel.');
  if (!isGplCompatible(license)) taint(module, TAINT_PROPRIETARY_MODULE, `module license '${license}' taints kernel.`);
  if (module.info('staging'))
    taint(module, TAINT_CRAP, 'module is from the staging directory, the quality is unknown.');
  if (module.info('test')) taint(module, TAINT_TEST, 'loading test module taints kernel.');
}

/** Whether the kernel loads a module that it cannot vouch for, for this reason. If it does, it is tainted. */
export function try_to_force_load(module: Module, reason: string): boolean {
  if (CONFIG_MODULE_FORCE_LOAD) taint(module, TAINT_FORCED_MODULE, `${reason}: kernel tainted.`);
  else pr_warn('%s: %s, and this kernel has no CONFIG_MODULE_FORCE_LOAD\n', module.name, reason);
  return CONFIG_MODULE_FORCE_LOAD;
}

/** The message is logged only by the first module to bring the flag. */
export function taint(module: Module, flag: number, message?: string): void {
  if (message && !test_taint(flag)) pr_warn('%s: %s\n', module.name, message);
  module.taints |= 1 << flag;
  add_taint(flag);
}

export function is_proprietary(module: Module): boolean {
  return (module.taints & (1 << TAINT_PROPRIETARY_MODULE)) !== 0;
}
