// A kobject is a directory in /sys with a reference count. Each holds a reference to its parent, so a directory stays
// until the last of its children has gone.
import { EXPORT_SYMBOL, EXPORT_SYMBOL_GPL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import { warn_slowpath_fmt } from '../core/bug';
import { should_fail_call } from '../core/fail-call';
import { sync_hooks } from '../core/hooks';
import { might_sleep } from '../sched/might-sleep';
import { type Contents, type Dentry, is_valid_name } from './dcache';
import { child_of, kernel_directory } from './namei';

/** A directory in /sys. */
export interface kobject {
  readonly name: string;
  readonly parent: kobject | null;
}

class Kobject implements kobject {
  references = 1;

  constructor(
    readonly name: string,
    readonly parent: kobject | null,
    readonly directory: () => Dentry,
  ) {}
}

/** /sys/kernel. */
export const kernel_kobj: kobject = permanent_kobject('/sys/kernel');
EXPORT_SYMBOL_GPL(kernel_kobj);

/** A directory of the kernel's own. It is not made until something is put in it, so a top level may call this. */
export function permanent_kobject(path: string): kobject {
  const kobj = new Kobject(path.slice(path.lastIndexOf('/') + 1), null, () => kernel_directory(path));
  kobj.references = Number.POSITIVE_INFINITY;
  return kobj;
}

export function __kobject_create(owner: ModuleOwner | null, name: string, parent: kobject | null): kobject | null {
  if (CONFIG_FAULT_INJECTION && owner && should_fail_call('kobject_create_and_add')) return null;
  const directory = sysfs_add(owner, parent ? kobject_directory(parent) : kernel_directory('/sys'), name, {});
  if (!directory) return null;
  if (is_alive(parent, 'kobject_get')) parent.references++;
  const kobj = new Kobject(name, parent, () => directory);
  if (CONFIG_CHECK_SYNC && owner) sync_hooks.recounted?.('kobject', kobj, 1, name);
  return kobj;
}
EXPORT_SYMBOL_GPL(__kobject_create);

/** Takes a reference, and returns its argument. It accepts null. */
export function kobject_get(kobj: kobject | null): kobject | null {
  if (!is_alive(kobj, 'kobject_get')) return kobj;
  kobj.references++;
  if (CONFIG_CHECK_SYNC) sync_hooks.counted?.('kobject', kobj, 1, kobj.name);
  return kobj;
}
EXPORT_SYMBOL(kobject_get);

/** Drops a reference. The last one removes the directory and all that is in it. It accepts null. */
export function kobject_put(kobj: kobject | null): void {
  if (CONFIG_CHECK_SYNC && kobj) sync_hooks.counted?.('kobject', kobj, -1, kobj.name);
  drop_kobject(kobj);
}
EXPORT_SYMBOL(kobject_put);

function drop_kobject(kobj: kobject | null): void {
  if (!is_alive(kobj, 'kobject_put') || --kobj.references > 0) return;
  kobj.directory().remove();
  drop_kobject(kobj.parent);
}

export function kobject_directory(kobj: kobject): Dentry {
  return (kobj as Kobject).directory();
}

/** Adds an entry to a directory in /sys, or else warns. */
export function sysfs_add(
  owner: ModuleOwner | null,
  directory: Dentry,
  name: string,
  contents: Contents,
): Dentry | null {
  might_sleep();
  const path = `${directory.path.slice('/sys'.length)}/${name}`;
  if (directory.removed) warn_slowpath_fmt(false, "sysfs: cannot create '%s': its kobject has been released", path);
  else if (!is_valid_name(name)) warn_slowpath_fmt(false, "sysfs: cannot create '%s': that is not a valid name", path);
  else if (child_of(directory, name)) warn_slowpath_fmt(false, "sysfs: cannot create duplicate filename '%s'", path);
  else return directory.add(name, contents, owner);
  return null;
}

function is_alive(kobj: kobject | null, caller: string): kobj is Kobject {
  if (!(kobj instanceof Kobject)) return false;
  if (kobj.references > 0) return true;
  warn_slowpath_fmt(false, "kobject: '%s': has been released, yet %s() is being called.", kobj.name, caller);
  return false;
}
