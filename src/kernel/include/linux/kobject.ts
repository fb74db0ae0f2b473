// Kernel objects: each is a counted directory in /sys. linux/sysfs puts files in them.
import { this_module } from 'linux/module_owner';
import { __kobject_create, type kobject } from '../../fs/kobject';

export { kernel_kobj, kobject_get, kobject_put } from '../../fs/kobject';
export type { kobject };

/** Makes a directory in `parent`, or in /sys. Returns null if it fails. The last `kobject_put` removes it. */
export function kobject_create_and_add(name: string, parent: kobject | null): kobject | null {
  return __kobject_create(this_module(), name, parent);
}

/** The name of a kobject's directory. */
export function kobject_name(kobj: kobject): string {
  return kobj.name;
}
