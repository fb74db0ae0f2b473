// Knowing which CPU this is, and calling a function on others. Such a call is an interrupt that is taken at once.

import { ENXIO } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { KERN_ERR } from 'linux/kern_levels';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { cpu_online, current_owner, irqs_off, preempt, spin_depth, this_cpu, this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { first_time_at } from '../core/once';
import { printk } from '../core/printk';
import { report } from '../core/report';
import { format_site, function_name, stack_trace_save } from '../core/stacktrace';
import { task_name } from '../core/task';
import { type Interrupt, run_interrupt } from '../irq/dispatch';
import { interrupt_level } from '../sched/held';

/** This CPU's number, with no check that it will still be right on the next line. */
export function raw_smp_processor_id(): number {
  if (CONFIG_CHECK_SYNC) sync_hooks.located?.();
  return this_cpu;
}
EXPORT_SYMBOL(raw_smp_processor_id);

/** This CPU's number. The caller must be unable to move: atomic, or bound to one CPU. */
export function smp_processor_id(): number {
  if (CONFIG_DEBUG_PREEMPT) check_preemption_disabled('smp_processor_id');
  if (CONFIG_CHECK_SYNC) sync_hooks.located?.();
  return this_cpu;
}
EXPORT_SYMBOL(smp_processor_id);

/** Reports the caller of the function `name` if it could move to another CPU. */
export function check_preemption_disabled(name: string): void {
  if (preempt !== 0 || irqs_off || spin_depth > 0 || this_task.pinned > 0 || this_task.cpus?.length === 1) return;
  const trace = stack_trace_save(undefined, check_preemption_disabled);
  if (!first_time_at(trace, 'preemptible')) return;
  report({
    kind: 'bug',
    title: `BUG: using ${name}() in preemptible [00000000] code: ${task_name(this_task)}`,
    trace,
    details() {
      printk(`${KERN_ERR}caller is %s\n`, format_site(trace));
      printk(
        `${KERN_ERR}The task may be on another CPU by the next line. Put get_cpu() and put_cpu() around the use.\n`,
      );
    },
  });
}

/** Calls `fn(info)` on one CPU, with its interrupts off, and waits for it. Returns 0, or -ENXIO if it is offline. */
export function smp_call_function_single<T>(cpu: number, fn: (info: T) => void, info: T, _wait?: unknown): number {
  const call = call_on(cpu, fn, info);
  if (CONFIG_CHECK_SYNC && call) sync_hooks.acquired?.(call);
  return call ? 0 : -ENXIO;
}
EXPORT_SYMBOL(smp_call_function_single);

/** What `on_each_cpu` and its kin call. In Linux the calls run side by side, so none counts as coming after another. */
export function __smp_call_function_many<T>(cpus: Iterable<number>, fn: (info: T) => void, info: T): void {
  const calls = Array.from(cpus, (cpu) => call_on(cpu, fn, info));
  if (CONFIG_CHECK_SYNC) for (const call of calls) if (call) sync_hooks.acquired?.(call);
}
EXPORT_SYMBOL(__smp_call_function_many);

/** Returns the interrupt that has run, or null if the CPU is offline. */
function call_on<T>(cpu: number, fn: (info: T) => void, info: T): Interrupt | null {
  if (irqs_off || interrupt_level() > 0) {
    warn_slowpath_fmt(true, 'a call to another CPU from an interrupt, or with interrupts off, can deadlock');
  }
  interrupt_point();
  if (!cpu_online(cpu)) return null;
  const name = `the cross-CPU call of ${function_name(fn)}`;
  const run = (): unknown => {
    if (CONFIG_CHECK_SYNC) sync_hooks.located?.();
    return fn(info);
  };
  const call: Interrupt = { kind: 'hardirq', cpu, owner: current_owner, name, run };
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(call);
  run_interrupt(call);
  return call;
}
