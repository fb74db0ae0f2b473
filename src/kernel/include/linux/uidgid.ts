// The numbers of users and groups. There is one user namespace.
import type { kgid_t, kuid_t } from 'linux/sched_types';

export type { kgid_t, kuid_t } from 'linux/sched_types';

/** The user root. */
export const GLOBAL_ROOT_UID: kuid_t = { val: 0 };
/** The group root. */
export const GLOBAL_ROOT_GID: kgid_t = { val: 0 };

/** What `from_kuid` and its kin take first. */
export const init_user_ns: object = {};

/** The user with this number. */
export function KUIDT_INIT(val: number): kuid_t {
  return { val };
}

/** The group with this number. */
export function KGIDT_INIT(val: number): kgid_t {
  return { val };
}

/** The number of a user. */
export function __kuid_val(uid: kuid_t): number {
  return uid.val;
}

/** The number of a user, as `init_user_ns` sees it. */
export function from_kuid(_namespace: object, uid: kuid_t): number {
  return uid.val;
}

/** The user that has this number in `init_user_ns`. */
export function make_kuid(_namespace: object, val: number): kuid_t {
  return { val };
}

/** Whether two are the same user. `===` would compare the objects. */
export function uid_eq(a: kuid_t, b: kuid_t): boolean {
  return a.val === b.val;
}

/** The number of a group. */
export function __kgid_val(gid: kgid_t): number {
  return gid.val;
}

/** The number of a group, as `init_user_ns` sees it. */
export function from_kgid(_namespace: object, gid: kgid_t): number {
  return gid.val;
}

/** The group that has this number in `init_user_ns`. */
export function make_kgid(_namespace: object, val: number): kgid_t {
  return { val };
}

/** Whether two are the same group. `===` would compare the objects. */
export function gid_eq(a: kgid_t, b: kgid_t): boolean {
  return a.val === b.val;
}
