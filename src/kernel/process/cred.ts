// Credentials. A task has those of the user who ran its command, for good. Root has every capability, and nobody else any.
import { CAP_LAST_CAP, CAP_SYS_MODULE, CAP_SYS_RAWIO } from 'linux/capability_types';
import { EXPORT_SYMBOL } from 'linux/export';
import type { cred, kgid_t } from 'linux/sched_types';
import type { Calls } from '../../formats/boot-protocol';
import { die, warn_slowpath_fmt } from '../core/bug';
import { this_task } from '../core/context';
import { interrupt_level } from '../sched/held';

/** The system calls that are for root alone, whatever their arguments. */
const PRIVILEGED: Partial<Record<keyof Calls, number>> = {
  init_module: CAP_SYS_MODULE,
  delete_module: CAP_SYS_MODULE,
  raise_irq: CAP_SYS_RAWIO,
};

/** The running task's credentials. */
export function current_cred(): cred {
  if (interrupt_level() > 0)
    warn_slowpath_fmt(
      true,
      'credentials are asked for in an interrupt: they are those of whichever task it interrupted',
    );
  return this_task.cred;
}
EXPORT_SYMBOL(current_cred);

/** Whether the running task has a capability, such as `CAP_SYS_ADMIN`. A driver returns `-EPERM` if not. */
export function capable(capability: number): boolean {
  if (!(Number.isInteger(capability) && capability >= 0 && capability <= CAP_LAST_CAP))
    die(`BUG: capable() called with invalid cap=${capability}`, 'Pass one CAP_ constant: they are numbers, not bits');
  return current_cred().euid.val === 0;
}
EXPORT_SYMBOL(capable);

/** Whether the running task is in a group. */
export function in_group_p(group: kgid_t): boolean {
  const { fsgid, groups } = current_cred();
  return fsgid.val === group.val || groups.includes(group.val);
}
EXPORT_SYMBOL(in_group_p);

export function is_permitted(call: keyof Calls): boolean {
  const needed = PRIVILEGED[call];
  return needed === undefined || capable(needed);
}
