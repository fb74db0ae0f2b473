// Delivering interrupts and softirqs. A handler runs on the host stack of whatever it interrupts, so it must run to its
// end before that code goes on. On the same CPU that is how hardware works. On another CPU it is one legal timing among
// many, provided that the handler never has to spin, so other CPUs are kept out while any spinlock is held.
//
// With CONFIG_PREEMPT_RT a softirq stands for a thread of high priority: it waits until its CPU is preemptible.

import type { ModuleOwner } from 'linux/module_owner';
import { HARDIRQ_MASK, HARDIRQ_OFFSET, SOFTIRQ_MASK, SOFTIRQ_OFFSET } from 'linux/preempt_types';
import { report_exception } from '../core/bug';
import { look_within, set_interrupt_source } from '../core/clock';
import {
  cpu_or_fallback,
  irqs_off,
  load_context,
  may_sleep,
  preempt,
  save_context,
  spin_depth,
  this_cpu,
} from '../core/context';
import { sync_hooks } from '../core/hooks';
import { printk_flush } from '../core/printk';
import { panicked } from '../core/report';
import { idle_task } from '../core/task';
import { trace_begin, trace_end, tracing } from '../core/trace';
import { fire_due_events } from '../sched/events';
import { check_balance, mark_balance, restore_balance } from '../sched/held';
import { choose_interrupt_delay } from '../sched/policy';

/** Something to run in interrupt context. */
export interface Interrupt {
  /** `rcu` is a softirq that also waits until no reader can be running. */
  readonly kind: 'hardirq' | 'softirq' | 'rcu';
  readonly cpu: number;
  readonly owner: ModuleOwner | null;
  /** For reports: `timer tick`. */
  readonly name: string;
  run(): unknown;
}

/** Bounds the host stack, however many CPUs have something pending. */
const DEEPEST_NESTING = 8;

const pending = new Set<Interrupt>();
/** The CPUs of the contexts that have been interrupted, outermost first. */
const interrupted: number[] = [];

set_interrupt_source(deliver_interrupts);

/** Makes it pending. It arrives a few kernel calls later, or as soon after that as its CPU allows. */
export function raise(interrupt: Interrupt): void {
  pending.add(interrupt);
  look_within(choose_interrupt_delay());
}

/** Returns whether it was pending. */
export function withdraw(interrupt: Interrupt): boolean {
  return pending.delete(interrupt);
}

export function interrupts_pending(): boolean {
  return pending.size > 0;
}

/** Runs what is due and allowed. What those handlers raise in turn waits for the next look, so this always ends. */
export function deliver_interrupts(): void {
  const already_pending = pending.size;
  fire_due_events();
  // What has only just come due keeps the delay that it was raised with.
  if (already_pending === 0) return;
  if (interrupted.length < DEEPEST_NESTING) {
    for (const interrupt of [...pending]) {
      if (may_arrive(interrupt) && pending.delete(interrupt)) run_interrupt(interrupt);
    }
  }
  if (pending.size > 0) look_within(0);
}

function may_arrive({ kind, cpu: target }: Interrupt): boolean {
  if (kind === 'rcu') return interrupted.length === 0 && may_sleep();
  const cpu = cpu_or_fallback(target);
  if (cpu !== this_cpu) return spin_depth === 0 && !interrupted.includes(cpu);
  if (irqs_off) return false;
  if (kind === 'hardirq') return true;
  return CONFIG_PREEMPT_RT ? preempt === 0 && spin_depth === 0 : (preempt & (HARDIRQ_MASK | SOFTIRQ_MASK)) === 0;
}

/** Runs a handler now, on its CPU, whatever that CPU allows. An oops in it ends only the handler. */
export function run_interrupt(interrupt: Interrupt): void {
  const outer = save_context();
  const cpu = cpu_or_fallback(interrupt.cpu);
  const hard = interrupt.kind === 'hardirq';
  const under = cpu === outer.cpu ? outer : idle_task(cpu).saved;
  load_context({
    ...under,
    preempt: under.preempt + (hard ? HARDIRQ_OFFSET : SOFTIRQ_OFFSET),
    irqs_off: hard,
    spin_depth: outer.spin_depth,
    owner: interrupt.owner,
  });
  interrupted.push(outer.cpu);
  if (CONFIG_CHECK_SYNC) sync_hooks.entering?.(interrupt);
  if (tracing) trace_begin(interrupt, interrupt.kind, interrupt.name, { module: interrupt.owner?.name });
  const balance = mark_balance();
  try {
    const result = interrupt.run();
    if (result instanceof Promise) result.catch(report_exception);
    check_balance(balance, () => interrupt.name);
  } catch (thrown) {
    const killed = report_exception(thrown);
    if (panicked) throw killed;
    restore_balance(balance);
  } finally {
    printk_flush();
    if (tracing) trace_end(interrupt);
    if (CONFIG_CHECK_SYNC) sync_hooks.leaving?.();
    interrupted.pop();
    load_context(outer);
  }
}
