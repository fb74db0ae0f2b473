// Tasklets: a function that runs soon, in a softirq, once however often it was scheduled, and never twice at once.

import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import type { tasklet_func_t, tasklet_struct } from 'linux/tasklet_types';
import type { Ptr } from 'linux/types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { this_cpu } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, function_name, type StackTrace } from '../core/stacktrace';
import { Embedded } from '../memory/embedded';
import { blocking } from '../sched/blocking';
import { bound } from '../sched/instrumented';
import { WaitList } from '../sched/wait-list';
import { call_handler, type Interrupt, raise, withdraw } from './dispatch';

class Tasklet implements Interrupt {
  readonly kind = 'softirq';
  readonly name: string;
  cpu = 0;
  running = false;
  /** Whether `tasklet_kill` is waiting for it, so that it cannot schedule itself again. */
  dying = false;
  /** While this is above zero, it stays scheduled and does not run. */
  disabled = 0;
  is_high = false;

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
    return call_handler(bound(this.fn, this.address), () => {
      this.running = false;
      progress.wake_all();
    });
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
  schedule_tasklet(address, false);
}
EXPORT_SYMBOL(tasklet_schedule);

/** As `tasklet_schedule`, ahead of the ordinary tasklets. */
export function tasklet_hi_schedule(address: Ptr<typeof tasklet_struct>): void {
  schedule_tasklet(address, true);
}
EXPORT_SYMBOL(tasklet_hi_schedule);

function schedule_tasklet(address: Ptr<typeof tasklet_struct>, is_high: boolean): void {
  interrupt_point();
  const tasklet = tasklets.find(address);
  if (CONFIG_CHECK_SYNC && tasklet) sync_hooks.released?.(tasklet);
  if (!tasklet || tasklet.dying || scheduled.has(tasklet)) return;
  // Softirqs do not nest on one CPU, so staying where it is running keeps it from running twice at once.
  if (!tasklet.running) tasklet.cpu = this_cpu;
  tasklet.is_high = is_high;
  scheduled.add(tasklet);
  if (tasklet.disabled === 0) make_pending(tasklet);
}

/** What is pending arrives in the order in which it was raised. */
function make_pending(tasklet: Tasklet): void {
  raise(tasklet);
  if (tasklet.is_high) for (const other of scheduled) if (!other.is_high && withdraw(other)) raise(other);
}

/** Keeps a tasklet from starting, until as many calls of `tasklet_enable`. It may still be scheduled. */
export function tasklet_disable_nosync(address: Ptr<typeof tasklet_struct>): void {
  interrupt_point();
  const tasklet = tasklets.find(address);
  if (tasklet && tasklet.disabled++ === 0) withdraw(tasklet);
}
EXPORT_SYMBOL(tasklet_disable_nosync);

/** As `tasklet_disable_nosync`, and sleeps until the tasklet is not running. */
export function tasklet_disable(address: Ptr<typeof tasklet_struct>): Promise<void> {
  const tasklet = tasklets.find(address);
  return blocking('tasklet_disable', async () => {
    if (!tasklet) return;
    tasklet_disable_nosync(address);
    await progress.wait(() => !tasklet.running);
    if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(tasklet);
  });
}
EXPORT_SYMBOL(tasklet_disable);

/** Undoes one `tasklet_disable`. After the last, a tasklet that was scheduled meanwhile runs. */
export function tasklet_enable(address: Ptr<typeof tasklet_struct>): void {
  interrupt_point();
  const tasklet = tasklets.find(address);
  if (!tasklet) return;
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(tasklet);
  if (tasklet.disabled === 0) warn_slowpath_fmt(true, 'tasklet_enable() of %s, which is not disabled', tasklet.name);
  else if (--tasklet.disabled === 0 && scheduled.has(tasklet)) make_pending(tasklet);
}
EXPORT_SYMBOL(tasklet_enable);

/** Sleeps until a tasklet that is scheduled has run, and keeps it from scheduling itself again meanwhile. */
export function tasklet_kill(address: Ptr<typeof tasklet_struct>): Promise<void> {
  const tasklet = tasklets.find(address);
  return blocking(
    'tasklet_kill',
    async () => {
      if (!tasklet) return;
      tasklet.dying = true;
      await progress.wait(() => !scheduled.has(tasklet) && !tasklet.running);
      if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(tasklet);
      tasklet.dying = false;
    },
    () =>
      `${tasklet?.name}${tasklet?.disabled ? ', which is scheduled but disabled: call tasklet_enable() first' : ''}`,
  );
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
