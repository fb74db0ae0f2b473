// Tasklets: a function that runs soon, in a softirq, once however often it was scheduled, and never twice at once.

import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import type { tasklet_func_t, tasklet_struct } from 'linux/tasklet_types';
import type { Ptr } from 'linux/types';
import { interrupt_point } from '../core/clock';
import { this_cpu } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, function_name, type StackTrace } from '../core/stacktrace';
import { Embedded } from '../memory/embedded';
import { blocking } from '../sched/blocking';
import { WaitList } from '../sched/wait-list';
import { type Interrupt, raise, withdraw } from './dispatch';

class Tasklet implements Interrupt {
  readonly kind = 'softirq';
  readonly name: string;
  cpu = 0;
  running = false;
  /** Whether `tasklet_kill` is waiting for it, so that it cannot schedule itself again. */
  dying = false;

  constructor(
    private readonly address: Ptr<typeof tasklet_struct>,
    private readonly fn: tasklet_func_t,
    readonly owner: ModuleOwner | null,
    readonly site: StackTrace | null,
  ) {
    this.name = `tasklet ${function_name(fn)}`;
  }

  run(): unknown {
    scheduled.delete(this);
    progress.wake_all();
    if (!tasklets.survives(this.address, this, this.name, this.site)) return;
    this.running = true;
    try {
      return this.fn(this.address);
    } finally {
      this.running = false;
    }
  }
}

const tasklets = new Embedded<Tasklet>('tasklet', 'tasklet_setup');
const scheduled = new Set<Tasklet>();
const progress = new WaitList();

/** What `tasklet_setup` calls. */
export function __tasklet_setup(
  address: Ptr<typeof tasklet_struct>,
  fn: tasklet_func_t,
  owner: ModuleOwner | null,
): void {
  tasklets.attach(address, new Tasklet(address, fn, owner, call_site_save(__tasklet_setup)));
}
EXPORT_SYMBOL(__tasklet_setup);

/** Has a tasklet run soon, on this CPU. */
export function tasklet_schedule(address: Ptr<typeof tasklet_struct>): void {
  interrupt_point();
  const tasklet = tasklets.find(address);
  if (CONFIG_CHECK_SYNC && tasklet) sync_hooks.released?.(tasklet);
  if (!tasklet || tasklet.dying || scheduled.has(tasklet)) return;
  // Softirqs do not nest on one CPU, so staying where it is running keeps it from running twice at once.
  if (!tasklet.running) tasklet.cpu = this_cpu;
  scheduled.add(tasklet);
  raise(tasklet);
}
EXPORT_SYMBOL(tasklet_schedule);

/** Sleeps until a tasklet that is scheduled has run, and keeps it from scheduling itself again meanwhile. */
export function tasklet_kill(address: Ptr<typeof tasklet_struct>): Promise<void> {
  const tasklet = tasklets.find(address);
  return blocking('tasklet_kill', async () => {
    if (!tasklet) return;
    tasklet.dying = true;
    await progress.wait(() => !scheduled.has(tasklet));
    if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(tasklet);
    tasklet.dying = false;
  });
}
EXPORT_SYMBOL(tasklet_kill);

on_module('going', (module) => {
  for (const tasklet of scheduled) {
    if (tasklet.owner !== module) continue;
    scheduled.delete(tasklet);
    withdraw(tasklet);
    report_leftover(module, `${tasklet.name} scheduled`, tasklet.site, 'tasklet_kill()');
  }
});
