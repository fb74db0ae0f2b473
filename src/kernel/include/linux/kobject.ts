// Kernel objects: each is a counted directory in /sys. linux/sysfs puts files in them.

import { this_module } from 'linux/module_owner';
import type { Nullable } from 'linux/types';
import {
  __kobject_create,
  kobject_get as _kobject_get,
  kobject_put as _kobject_put,
  type kobject,
} from '../../fs/kobject';

export { kernel_kobj } from '../../fs/kobject';
export type { kobject };

/**
 * Makes a directory in `parent`, or in /sys. Returns null if it fails. The last `kobject_put` removes it.
 * @must_check
 */
export function kobject_create_and_add(name: string, parent: Nullable<kobject>): kobject | null {
  return __kobject_create(this_module(), name, parent || null);
}

/** The name of a kobject's directory. */
export function kobject_name(kobj: kobject): string {
  return kobj.name;
}

/** Takes a reference, and returns its argument. It accepts NULL. */
export function kobject_get(kobj: Nullable<kobject>): kobject | null {
  return _kobject_get(kobj || null);
}

/** Drops a reference. The last one removes the directory and all that is in it. It accepts NULL. */
export function kobject_put(kobj: Nullable<kobject>): void {
  _kobject_put(kobj || null);
}
