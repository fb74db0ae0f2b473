// If the interrupt comes between the test and set_current_state, it wakes a task that is not asleep yet.
import { atomic_read, atomic_set, atomic_t } from 'linux/atomic';
import { tasklet_kill, tasklet_schedule, tasklet_setup, tasklet_struct } from 'linux/interrupt';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { current, schedule, set_current_state, TASK_RUNNING, TASK_UNINTERRUPTIBLE, wake_up_process } from 'linux/sched';
import { static_alloc } from 'linux/types';

declare const FIXED: boolean;

const done = static_alloc(atomic_t, 'done');
const device_irq = static_alloc(tasklet_struct, 'device_irq');

async function lost_wakeup_init(): Promise<number> {
  const waiter = current;
  tasklet_setup(device_irq, () => {
    atomic_set(done, 1);
    wake_up_process(waiter);
  });
  tasklet_schedule(device_irq);

  if (FIXED) set_current_state(TASK_UNINTERRUPTIBLE);
  if (!atomic_read(done)) {
    if (!FIXED) set_current_state(TASK_UNINTERRUPTIBLE);
    await schedule();
  }
  set_current_state(TASK_RUNNING);
  return 0;
}

module_init(lost_wakeup_init);
module_exit(() => tasklet_kill(device_irq));

MODULE_DESCRIPTION('Misses a wake-up that comes before its sleep');
MODULE_LICENSE('GPL');
