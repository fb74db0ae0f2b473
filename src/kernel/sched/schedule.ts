// The scheduler, as modules call it.

import { EXPORT_SYMBOL } from 'linux/export';
import { TASK_RUNNING, type task_struct } from 'linux/sched_types';
import { interrupt_point, spend } from '../core/clock';
import { may_sleep, this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { Task } from '../core/task';
import { bad_handle } from '../memory/fault';
import { sleeping, yielding } from './blocking';
import { others_runnable, wake_task } from './core';
import { deadline_after, jiffies_until } from './jiffies';
import { NEVER, preemption_point, sleep_until } from './wait-list';

/** Nanoseconds. It is high so that a task which polls does not take long, in real time, to see virtual time pass. */
const YIELD_COST = 100_000;

/** Gives up the CPU. If the task has set a state other than TASK_RUNNING, it sleeps until it is woken. */
export function schedule(): Promise<void> {
  return sleeping('schedule', () => give_way(NEVER));
}
EXPORT_SYMBOL(schedule);

/** As `schedule`, but for at most `timeout` jiffies. Returns how many of them were left. */
export function schedule_timeout(timeout: number): Promise<number> {
  return sleeping('schedule_timeout', async () => {
    const deadline = deadline_after(timeout);
    await give_way(deadline);
    return jiffies_until(deadline);
  });
}
EXPORT_SYMBOL(schedule_timeout);

async function give_way(deadline: number): Promise<void> {
  if (this_task.state === TASK_RUNNING) spend(YIELD_COST);
  await sleep_until(deadline);
  if (CONFIG_CHECK_SYNC) sync_hooks.testing?.(false);
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(this_task);
}

/** Lets other tasks run. A long loop awaits this so as not to be a soft lockup. */
export function cond_resched(): Promise<void> {
  return yielding('cond_resched', async () => {
    if (!may_sleep()) return;
    spend(YIELD_COST);
    this_task.state = TASK_RUNNING;
    await (others_runnable() ? sleep_until(NEVER) : preemption_point());
  });
}
EXPORT_SYMBOL(cond_resched);

/** Says how the task is about to sleep. Set it before testing the condition, so that no wake-up is lost. */
export function set_current_state(state: number): void {
  interrupt_point();
  this_task.state = state;
  if (CONFIG_CHECK_SYNC) sync_hooks.testing?.(state !== TASK_RUNNING);
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(this_task);
}
EXPORT_SYMBOL(set_current_state);

/** Wakes a task. Returns 1 if it was asleep. */
export function wake_up_process(task: task_struct): number {
  interrupt_point();
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(as_task(task));
  return Number(wake_task(as_task(task)));
}
EXPORT_SYMBOL(wake_up_process);

/** Whether the task has been interrupted, as by Ctrl-C. A driver then returns -ERESTARTSYS. */
export function signal_pending(task: task_struct): boolean {
  return as_task(task).signalled;
}
EXPORT_SYMBOL(signal_pending);

/** What the body of a busy-wait calls. Interrupts may arrive here. */
export function cpu_relax(): void {
  interrupt_point();
}
EXPORT_SYMBOL(cpu_relax);

export function as_task(task: task_struct): Task {
  return task instanceof Task ? task : bad_handle(task, 'task_struct');
}
