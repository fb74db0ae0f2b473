// Who the running task acts for. A kernel thread acts for root. An interrupt acts for nobody, so asking in one is reported.
import type { kgid_t, kuid_t } from 'linux/sched_types';
import { current_cred } from '../../process/cred';

export type { cred } from 'linux/sched_types';
export * from 'linux/uidgid';
export { current_cred, in_group_p } from '../../process/cred';

/** The running task's user. */
export function current_uid(): kuid_t {
  return current_cred().uid;
}

/** The running task's effective user. */
export function current_euid(): kuid_t {
  return current_cred().euid;
}

/** The running task's user for access to files. */
export function current_fsuid(): kuid_t {
  return current_cred().fsuid;
}

/** The running task's group. */
export function current_gid(): kgid_t {
  return current_cred().gid;
}

/** The running task's effective group. */
export function current_egid(): kgid_t {
  return current_cred().egid;
}

/** The running task's group for access to files. */
export function current_fsgid(): kgid_t {
  return current_cred().fsgid;
}
