// How the kernel's headers, which are compiled into modules, tell the checkers of a barrier or a marked access.
import { EXPORT_SYMBOL } from 'linux/export';
import { type Marking, type Order, sync_hooks } from './hooks';

/** Says how the next accesses to memory are made: so many of them, or one. */
export function __mark_access(how: Marking, accesses?: number): void {
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.(how, accesses);
}
EXPORT_SYMBOL(__mark_access);

/** What `smp_mb` and its kin call. */
export function __barrier(order: Order): void {
  if (CONFIG_CHECK_SYNC) sync_hooks.barrier?.(order);
}
EXPORT_SYMBOL(__barrier);
