// Kernel objects: each is a counted directory in /sys. linux/sysfs puts files in them.

import { EINVAL, ENOMEM } from 'linux/errno';
import type { kobj_type, kobj_uevent_env, kobject, kset, kset_uevent_ops } from 'linux/kobject_types';
import { this_module } from 'linux/module_owner';
import { sprintf } from 'linux/sprintf';
import type { Nullable } from 'linux/types';
import { __should_fail_call } from '../../core/fail-call';
import {
  __kobject_add,
  __kobject_del,
  __kobject_init,
  __kobject_uevent,
  __kset_create,
  __kset_unregister,
} from '../../drivers/base/kset';
import { __kobject_create, kobject_get as _kobject_get, kobject_put as _kobject_put } from '../../fs/kobject';

export { kernel_kobj } from '../../fs/kobject';
export { kobj_sysfs_ops } from '../../fs/sysfs';
export type { kobj_type, kobj_uevent_env, kobject, kset, kset_uevent_ops };

/** A kobject that is all zeroes, as `kzalloc` leaves one in C: `const foo = { ...KOBJECT_INIT, value: 0 }`. */
export const KOBJECT_INIT: kobject = { name: '', parent: null };

export const KOBJ_ADD = 0;
export const KOBJ_REMOVE = 1;
export const KOBJ_CHANGE = 2;
export const KOBJ_MOVE = 3;
export const KOBJ_ONLINE = 4;
export const KOBJ_OFFLINE = 5;
export const KOBJ_BIND = 6;
export const KOBJ_UNBIND = 7;

/**
 * Makes a directory in `parent`, or in /sys. Returns null if it fails. The last `kobject_put` removes it.
 * @must_check
 */
export function kobject_create_and_add(name: string, parent: Nullable<kobject> | undefined): kobject | null {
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

/** Gives a kobject its type and one reference. From here on, only `kobject_put` may dispose of it. */
export function kobject_init(kobj: kobject, ktype: kobj_type): void {
  __kobject_init(this_module(), kobj, ktype);
}

/**
 * Names a kobject and makes its directory: in `parent`, or else in its kset's, or else in /sys. Returns 0, or a negative
 * errno: then call `kobject_put`.
 * @must_check
 */
export function kobject_add(
  kobj: kobject,
  parent: Nullable<kobject> | undefined,
  format: string,
  ...args: unknown[]
): number {
  return __kobject_add(this_module(), kobj, parent || null, sprintf(format, ...args));
}

/** `kobject_init`, then `kobject_add`. @must_check */
export function kobject_init_and_add(
  kobj: kobject,
  ktype: kobj_type,
  parent: Nullable<kobject> | undefined,
  format: string,
  ...args: unknown[]
): number {
  kobject_init(kobj, ktype);
  return kobject_add(kobj, parent, format, ...args);
}

/** Removes a kobject's directory, and keeps the reference. It accepts NULL. */
export function kobject_del(kobj: Nullable<kobject>): void {
  if (kobj) __kobject_del(kobj);
}

/** Names a kobject that is not in /sys, for `kobject_name`. Returns 0. */
export function kobject_set_name(kobj: kobject, format: string, ...args: unknown[]): number {
  Object.assign(kobj, { name: sprintf(format, ...args) });
  return 0;
}

/** Makes a set, with a directory in `parent` or in /sys. Returns null if it fails. @must_check */
export function kset_create_and_add(
  name: string,
  uevent_ops: Nullable<kset_uevent_ops>,
  parent: Nullable<kobject> | undefined,
): kset | null {
  return __kset_create(this_module(), name, uevent_ops || undefined, parent || null);
}

/** Undoes `kset_create_and_add`. It accepts NULL. */
export function kset_unregister(set: Nullable<kset>): void {
  if (set) __kset_unregister(set);
}

/** Announces a `KOBJ_` action, which /sys/kernel/debug/uevents shows. It is `-EINVAL` outside any kset or device. @sleeps */
export function kobject_uevent(kobj: kobject | undefined, action: number): number {
  return kobject_uevent_env(kobj, action, null);
}

/** `kobject_uevent`, with more `NAME=value` lines. The list may end with NULL. @sleeps */
export function kobject_uevent_env(
  kobj: kobject | undefined,
  action: number,
  envp: Nullable<readonly Nullable<string>[]>,
): number {
  return kobj
    ? __kobject_uevent(
        kobj,
        action,
        (envp || []).filter((line): line is string => !!line),
      )
    : -EINVAL;
}

/** Adds a `NAME=value` line, in a `uevent` callback. Returns 0 or `-ENOMEM`. */
export function add_uevent_var(env: kobj_uevent_env, format: string, ...args: unknown[]): number {
  if (CONFIG_FAULT_INJECTION && __should_fail_call('add_uevent_var')) return -ENOMEM;
  env.envp.push(sprintf(format, ...args));
  return 0;
}
