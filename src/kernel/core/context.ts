// Where the running code is: on which CPU, in which task, how atomic, and for which module. One host thread plays all
// the CPUs, so this is one set of variables. A task switch replaces them; an interrupt, on this CPU or another, saves
// them, runs on the same host stack, and puts them back.
import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import type { task_struct } from 'linux/sched_types';
import { host } from './host.h';
import { manner, place, set_place } from './place';
import { type Context, idle_task, type Task } from './task';

/** How many CPUs the machine has, online or not. They are numbered from 0. */
export const nr_cpu_ids: number = Math.min(host.cpus, CONFIG_NR_CPUS);
EXPORT_SYMBOL(nr_cpu_ids);

export let this_cpu = 0;
export let this_task: Task = idle_task(0);
/** The running task. In an interrupt, it is whichever task was interrupted. */
export let current: task_struct = this_task;
EXPORT_SYMBOL(current);

/** The preempt count: see linux/preempt_types. */
export let preempt = 0;
export let irqs_off = false;
/** How deeply RCU read-side sections are nested. */
export let rcu_depth = 0;
/** How many spinlocks are held by this context and by those that it interrupted. */
export let spin_depth = 0;
/** The module whose init, exit, callback or thread is running, or null for the kernel's own. */
export let current_owner: ModuleOwner | null = null;
/** The modules whose code is there to be run, in the order of loading. */
export const linked_modules = new Set<ModuleOwner>();

export function save_context(): Context {
  return {
    cpu: this_cpu,
    task: this_task,
    preempt,
    irqs_off,
    rcu_depth,
    spin_depth,
    owner: current_owner,
    place,
    manner,
  };
}

export function load_context(context: Context): void {
  ({ cpu: this_cpu, task: this_task, preempt, irqs_off, rcu_depth, spin_depth, owner: current_owner } = context);
  current = this_task;
  if (CONFIG_INSTRUMENT_MODULES) set_place(context.place, context.manner);
}

/** Whether the running code is a task's that is allowed to sleep. */
export function may_sleep(): boolean {
  return preempt === 0 && !irqs_off && rcu_depth === 0;
}

/** Whether a context keeps other tasks off its CPU. */
export function is_atomic(context: Context): boolean {
  return context.preempt !== 0 || context.irqs_off || context.spin_depth > 0;
}

export function spin_depth_add(amount: number): void {
  spin_depth += amount;
}

export function preempt_add(amount: number): void {
  preempt += amount;
}

export function set_irqs_off(off: boolean): void {
  irqs_off = off;
}

export function rcu_depth_add(amount: number): void {
  rcu_depth += amount;
}

/** Says whose code is about to be called, and returns the owner to put back afterwards. It holds across an await. */
export function set_current_owner(owner: ModuleOwner | null): ModuleOwner | null {
  const previous = current_owner;
  current_owner = owner;
  return previous;
}

/** The key by which the checkers know what came before a CPU was brought online. */
export const CPU_START = {};

/** CPU 0 is never among them. */
const offline = new Set<number>();

/** In ascending order. It is replaced, never changed, so it can be walked while CPUs come and go. */
export let online_cpus: readonly number[] = possible_cpus();

export function possible_cpus(): number[] {
  return Array.from({ length: nr_cpu_ids }, (_, cpu) => cpu);
}

/** Whether the machine has this CPU, online or not. */
export function cpu_possible(cpu: number): boolean {
  return Number.isInteger(cpu) && cpu >= 0 && cpu < nr_cpu_ids;
}
EXPORT_SYMBOL(cpu_possible);

/** Whether this CPU runs tasks and takes interrupts. */
export function cpu_online(cpu: number): boolean {
  return cpu_possible(cpu) && !offline.has(cpu);
}
EXPORT_SYMBOL(cpu_online);

/** How many CPUs are online. */
export function num_online_cpus(): number {
  return online_cpus.length;
}
EXPORT_SYMBOL(num_online_cpus);

export function set_cpu_online(cpu: number, online: boolean): void {
  if (online) offline.delete(cpu);
  else offline.add(cpu);
  online_cpus = possible_cpus().filter(cpu_online);
}

/** Where work that was meant for `cpu` goes: CPU 0 takes over from one that is offline. */
export function cpu_or_fallback(cpu: number): number {
  return cpu_online(cpu) ? cpu : 0;
}
