// Timers: `timer_setup(t, fn, 0)`, then `mod_timer(t, jiffies() + HZ)`. The function runs in a softirq.
import type { Fields, Struct } from 'linux/layout_types';
import { this_module } from 'linux/module_owner';
import { type timer_func_t, timer_list } from 'linux/timer_types';
import { container_of, type Ptr, static_alloc } from 'linux/types';
import { init_timer_key, timer_delete, timer_delete_sync } from '../../time/timer';

export { type timer_func_t, timer_list } from 'linux/timer_types';
export {
  add_timer,
  add_timer_on,
  mod_timer,
  timer_delete,
  timer_delete_sync,
  timer_pending,
  timer_shutdown_sync,
} from '../../time/timer';

/** Initialises a timer, not armed. No flag has any effect. */
export function timer_setup(timer: Ptr<typeof timer_list>, fn: timer_func_t, _flags: number): void {
  init_timer_key(timer, fn, this_module());
}

/** The address of a new static timer. */
export function DEFINE_TIMER(name: string, fn: timer_func_t): Ptr<typeof timer_list> {
  const timer = static_alloc(timer_list, name);
  init_timer_key(timer, fn, this_module());
  return timer;
}

/** The struct that a timer is the given field of. @member timer_list */
export function from_timer<F extends Fields, Tag extends string>(
  layout: Struct<F, Tag>,
  timer: Ptr<typeof timer_list>,
  field: keyof F & string,
): Ptr<Struct<F, Tag>> {
  return container_of(timer, layout, field);
}

/** The older name of `timer_delete`. */
export function del_timer(timer: Ptr<typeof timer_list>): number {
  return timer_delete(timer);
}

/** The older name of `timer_delete_sync`. */
export function del_timer_sync(timer: Ptr<typeof timer_list>): number {
  return timer_delete_sync(timer);
}
