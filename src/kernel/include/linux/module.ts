// Everything that a module says about itself, and references to modules. The same source works built in (`obj-y`),
// where `THIS_MODULE` is null, `module_init` is an initcall and `module_exit` is dropped.

import { type ModuleOwner, this_module } from 'linux/module_owner';
import type { Nullable } from 'linux/types';
import {
  module_put as _module_put,
  try_module_get as _try_module_get,
  __module_get as take_reference,
} from '../../module/refcount';

export { EXPORT_SYMBOL, EXPORT_SYMBOL_GPL, EXPORT_SYMBOL_NS, EXPORT_SYMBOL_NS_GPL } from 'linux/export';
export { module_exit, module_init } from 'linux/init';
export { request_module } from 'linux/kmod';
export { MODULE_DEVICE_TABLE } from 'linux/mod_devicetable';
export {
  MODULE_ALIAS,
  MODULE_AUTHOR,
  MODULE_DESCRIPTION,
  MODULE_FIRMWARE,
  MODULE_IMPORT_NS,
  MODULE_INFO,
  MODULE_LICENSE,
  MODULE_PARM_DESC,
  MODULE_SOFTDEP,
  MODULE_VERSION,
} from 'linux/modinfo';
export {
  module_param,
  module_param_array,
  module_param_cb,
  module_param_named,
  module_param_string,
} from 'linux/moduleparam';
export { module_refcount, symbol_get, symbol_put } from '../../module/refcount';
export type { ModuleOwner };

/** The module that this code is linked into, or null if it is built in. */
export const THIS_MODULE: ModuleOwner | null = this_module();

/** A module's name, or `kernel` for built-in code. */
export function module_name(module: Nullable<ModuleOwner>): string {
  return module ? module.name : 'kernel';
}

/** Takes a reference, unless the module is on its way out. Built-in code (null) needs none, and gives true. */
export function try_module_get(module: Nullable<ModuleOwner>): boolean {
  return _try_module_get(module || null);
}

/** Gives a reference back. */
export function module_put(module: Nullable<ModuleOwner>): void {
  _module_put(module || null);
}

/** Takes a reference to a module that is known to be staying, because the caller already holds one. */
export function __module_get(module: Nullable<ModuleOwner>): void {
  take_reference(module || null);
}
