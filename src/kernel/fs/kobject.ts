// A kobject is a directory in /sys with a reference count. Each holds a reference to its parent and to its kset, so a
// directory stays until the last of its children has gone. A module's kobject stays its own plain object.
import { EXPORT_SYMBOL, EXPORT_SYMBOL_GPL } from 'linux/export';
import type { kobj_type, kobject } from 'linux/kobject_types';
import type { ModuleOwner } from 'linux/module_owner';
import { warn_slowpath_fmt } from '../core/bug';
import { linked_modules } from '../core/context';
import { should_fail_call } from '../core/fail-call';
import { sync_hooks } from '../core/hooks';
import { might_sleep } from '../sched/might-sleep';
import { type Contents, Dentry, is_valid_name } from './dcache';
import { child_of, kernel_directory } from './namei';

export type { kobject };

/** What the kernel keeps of a kobject. */
export interface KobjectState {
  references: number;
  /** Set while it is in /sys. */
  directory?: () => Dentry;
  /** What it holds a reference to while it is in /sys. */
  held: kobject[];
  /** Without one, its attributes are `kobj_attribute`s and it needs no release. */
  readonly ktype?: kobj_type;
  /** Whose code `ktype` is. */
  readonly owner?: ModuleOwner | null;
  /** Called as it leaves /sys. */
  leaving?(): void;
}

export const kobjects = new WeakMap<kobject, KobjectState>();

/** /sys/kernel. */
export const kernel_kobj: kobject = permanent_kobject('/sys/kernel');
EXPORT_SYMBOL_GPL(kernel_kobj);

/** A directory of the kernel's own. It is not made until something is put in it, so a top level may call this. */
export function permanent_kobject(path: string): kobject {
  const kobj = { name: path.slice(path.lastIndexOf('/') + 1), parent: null };
  kobjects.set(kobj, { references: Number.POSITIVE_INFINITY, held: [], directory: () => kernel_directory(path) });
  return kobj;
}

export function __kobject_create(owner: ModuleOwner | null, name: string, parent: kobject | null): kobject | null {
  if (CONFIG_FAULT_INJECTION && owner && should_fail_call('kobject_create_and_add')) return null;
  const kobj = create_kobject(owner, name, parent);
  if (CONFIG_CHECK_SYNC && kobj && owner) sync_hooks.recounted?.('kobject', kobj, 1, name);
  return kobj;
}
EXPORT_SYMBOL_GPL(__kobject_create);

export function create_kobject(
  owner: ModuleOwner | null,
  name: string,
  parent: kobject | null,
  ktype?: kobj_type,
): kobject | null {
  const kobj = { name, parent };
  const state = { references: 1, held: [], ktype };
  kobjects.set(kobj, state);
  return link_kobject(owner, kobj, state) ? kobj : null;
}

/** Makes its directory, or else warns. */
export function link_kobject(owner: ModuleOwner | null, kobj: kobject, state: KobjectState): Dentry | null {
  const { name, parent, kset } = kobj;
  const directory = sysfs_add(owner, parent ? kobject_directory(parent) : kernel_directory('/sys'), name, {});
  if (!directory) return null;
  state.directory = () => directory;
  state.held = [parent, kset?.kobj].filter((other): other is kobject => hold_kobject(other ?? null));
  return directory;
}

export function unlink_kobject(state: KobjectState): void {
  state.leaving?.();
  state.directory?.().remove();
  state.directory = state.leaving = undefined;
  for (const other of state.held.splice(0)) drop_kobject(other);
}

/** Takes a reference, and returns its argument. It accepts null. */
export function kobject_get(kobj: kobject | null): kobject | null {
  const is_taken = hold_kobject(kobj);
  if (CONFIG_CHECK_SYNC && kobj && is_taken) sync_hooks.counted?.('kobject', kobj, 1, kobj.name);
  return kobj;
}
EXPORT_SYMBOL(kobject_get);

/** Drops a reference. The last one removes the directory and all that is in it. It accepts null. */
export function kobject_put(kobj: kobject | null): void {
  if (CONFIG_CHECK_SYNC && kobj) sync_hooks.counted?.('kobject', kobj, -1, kobj.name);
  drop_kobject(kobj);
}
EXPORT_SYMBOL(kobject_put);

function hold_kobject(kobj: kobject | null): boolean {
  const state = live_state(kobj, 'kobject_get');
  if (state) state.references++;
  return state !== undefined;
}

function drop_kobject(kobj: kobject | null): void {
  const state = live_state(kobj, 'kobject_put');
  if (!kobj || !state) return;
  if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(kobj);
  if (--state.references > 0) return;
  unlink_kobject(state);
  const { ktype, owner } = state;
  if (!ktype || (owner && !linked_modules.has(owner))) return;
  if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(kobj);
  ktype.release?.(kobj);
}

/** For a kobject that is not in /sys, this is a directory that has been removed. */
export function kobject_directory(kobj: kobject): Dentry {
  const directory = kobjects.get(kobj)?.directory?.();
  return directory ?? Object.assign(new Dentry(kobj.name, kernel_directory('/sys'), {}), { removed: true });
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
  if (directory.removed)
    warn_slowpath_fmt(false, "sysfs: cannot create '%s': its kobject has been released, or was never added", path);
  else if (!is_valid_name(name)) warn_slowpath_fmt(false, "sysfs: cannot create '%s': that is not a valid name", path);
  else if (child_of(directory, name)) warn_slowpath_fmt(false, "sysfs: cannot create duplicate filename '%s'", path);
  else return directory.add(name, contents, owner);
  return null;
}

export function live_state(kobj: kobject | null, caller: string): KobjectState | undefined {
  if (!kobj) return undefined;
  const state = kobjects.get(kobj);
  if (state?.references) return state;
  const fault = state ? 'has been released' : 'is not initialized';
  warn_slowpath_fmt(false, "kobject: '%s': %s, yet %s() is being called.", kobj.name, fault, caller);
  return undefined;
}
