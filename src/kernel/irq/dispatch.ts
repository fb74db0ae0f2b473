// Delivering interrupts and softirqs. A handler runs on the host stack of whatever it interrupts, so it must run to its
// end before that code goes on. On the same CPU that is how hardware works. On another CPU it is one legal timing among
// many, provided that the handler never has to spin, so other CPUs are kept out while any spinlock is held.
//
// With CONFIG_PREEMPT_RT a softirq stands for a thread of high priority: it waits until its CPU is preemptible.

import type { ModuleOwner } from 'linux/module_owner';
import { HARDIRQ_MASK, HARDIRQ_OFFSET, SOFTIRQ_MASK, SOFTIRQ_OFFSET } from 'linux/preempt_types';
import { report_exception } from '../core/bug';
import { look_within, set_interrupt_source } from '../core/clock';
import { cpu_or_fallback, load_context, may_sleep, save_context, spin_depth, this_cpu } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { printk_flush } from '../core/printk';
import { panicked } from '../core/report';
import { type Context, idle_task } from '../core/task';
import { trace_begin, trace_end, tracing } from '../core/trace';
import { occupant_of } from '../sched/core';
import { fire_due_events } from '../sched/events';
import { check_balance, mark_balance, restore_balance } from '../sched/held';
import { choose_interrupt_delay } from '../sched/policy';
import {
  holds_back_interrupt,
  interrupted,
  is_being_helped,
  wait_for_cpu,
  wait_for_readers,
} from '../sched/preemption';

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
  if (CONFIG_PREEMPT && is_being_helped) return false;
  if (kind === 'rcu') return interrupted.length === 0 && may_sleep();
  const cpu = cpu_or_fallback(target);
  const context = context_on(cpu);
  if (context && !lets_in(context, kind)) return false;
  if (cpu === this_cpu) return true;
  return !interrupted.includes(cpu) && !(CONFIG_PREEMPT && holds_back_interrupt()) && spin_depth === 0;
}

/** What an interrupt on a CPU would interrupt, if that is not idle. */
function context_on(cpu: number): Context | undefined {
  const occupant = CONFIG_PREEMPT ? occupant_of(cpu) : undefined;
  return occupant?.saved ?? (cpu === this_cpu ? save_context() : undefined);
}

function lets_in({ irqs_off, preempt, spin_depth }: Context, kind: Interrupt['kind']): boolean {
  if (irqs_off) return false;
  if (kind === 'hardirq') return true;
  return CONFIG_PREEMPT_RT ? preempt === 0 && spin_depth === 0 : (preempt & (HARDIRQ_MASK | SOFTIRQ_MASK)) === 0;
}

/** Runs a handler now, on its CPU, whatever that CPU allows. An oops in it ends only the handler. */
export function run_interrupt(interrupt: Interrupt): void {
  const cpu = cpu_or_fallback(interrupt.cpu);
  if (CONFIG_PREEMPT && interrupt.kind === 'rcu') wait_for_readers();
  else if (CONFIG_PREEMPT) wait_for_cpu(cpu, (context) => !lets_in(context, interrupt.kind));
  const outer = save_context();
  const hard = interrupt.kind === 'hardirq';
  const under = context_on(cpu) ?? idle_task(cpu).saved;
  load_context({
    ...under,
    preempt: under.preempt + (hard ? HARDIRQ_OFFSET : SOFTIRQ_OFFSET),
    irqs_off: hard,
    spin_depth: outer.spin_depth + (under.task === outer.task ? 0 : under.spin_depth),
    owner: interrupt.owner,
    place: null,
  });
  // The scheduler itself, which has no task, keeps no CPU from going on.
  interrupted.push(outer.task.pid === 0 && outer.preempt === 0 ? -1 : outer.cpu);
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
