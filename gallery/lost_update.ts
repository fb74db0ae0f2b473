// Each of atomic_read and atomic_set is atomic. The pair is not, and a timer that counts in between is forgotten.
import { atomic_inc, atomic_read, atomic_set, atomic_t } from 'linux/atomic';
import { WARN } from 'linux/bug';
import { msleep } from 'linux/delay';
import { jiffies } from 'linux/jiffies';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { schedule_timeout, set_current_state, TASK_UNINTERRUPTIBLE } from 'linux/sched';
import { DEFINE_TIMER, mod_timer, timer_delete_sync } from 'linux/timer';
import { static_alloc } from 'linux/types';

declare const FIXED: boolean;

const events = static_alloc(atomic_t, 'events');
const timer = DEFINE_TIMER('event_timer', () => atomic_inc(events));

async function lost_update_init(): Promise<number> {
  mod_timer(timer, jiffies() + 1);
  set_current_state(TASK_UNINTERRUPTIBLE);
  await schedule_timeout(1);

  if (FIXED) atomic_inc(events);
  else atomic_set(events, atomic_read(events) + 1);

  await msleep(20);
  WARN(atomic_read(events) !== 2, 'counted %d of 2 events', atomic_read(events));
  return 0;
}

module_init(lost_update_init);
module_exit(() => void timer_delete_sync(timer));

MODULE_DESCRIPTION('Builds an increment out of two atomic operations');
MODULE_LICENSE('GPL');
