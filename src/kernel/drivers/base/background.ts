// What the driver core does later, in a task of its own: loading a driver, or trying a deferred probe again. Neither
// can be done by the task that caused it, which may hold a device's lock or be the init of a module that the driver
// needs.
import { PF_KTHREAD } from 'linux/sched_types';
import { blocking, no_result } from '../../sched/blocking';
import { create_task, wake_task } from '../../sched/core';
import { WaitList } from '../../sched/wait-list';

const finished = new WaitList();
let running = 0;

export function run_in_background(comm: string, job: () => Promise<unknown>): void {
  const task = create_task(comm, PF_KTHREAD, job);
  running++;
  task.on_exit = () => {
    running--;
    finished.wake_all();
  };
  wake_task(task);
}

/** Sleeps until the drivers of new devices have been loaded, and deferred probes have been tried again. */
export function wait_for_device_probe(): Promise<void> {
  return no_result(blocking('wait_for_device_probe', () => finished.wait(() => running === 0)));
}
