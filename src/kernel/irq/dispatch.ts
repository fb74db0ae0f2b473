// Delivering interrupts and softirqs. A handler runs on the host stack of whatever it interrupts, so it must run to its
// end before that code goes on. On the same CPU that is how hardware works. On another CPU it is one legal timing among
// many, provided that the handler never has to spin, so other CPUs are kept out while any spinlock is held. With
// CONFIG_PREEMPT, one that has a CPU to itself can also leave the stack half-way: see sched/standing.ts.
//
// With CONFIG_PREEMPT_RT a softirq stands for a thread of high priority: it waits until its CPU is preemptible.

import type { ModuleOwner } from 'linux/module_owner';
import { HARDIRQ_MASK, HARDIRQ_OFFSET, SOFTIRQ_MASK, SOFTIRQ_OFFSET } from 'linux/preempt_types';
import { report_exception } from '../core/bug';
import { look_within, set_interrupt_source } from '../core/clock';
import {
  cpu_or_fallback,
  load_context,
  may_sleep,
  save_context,
  spin_depth,
  this_cpu,
  this_task,
} from '../core/context';
import { sync_hooks } from '../core/hooks';
import { on_module } from '../core/module-notifier';
import { printk_flush } from '../core/printk';
import { panicked } from '../core/report';
import { type Context, idle_task } from '../core/task';
import { trace_begin, trace_end, tracing } from '../core/trace';
import type { Steps, Stop } from '../sched/activation';
import { occupant_of } from '../sched/core';
import { fire_due_events } from '../sched/events';
import { check_balance, interrupt_level, mark_balance, restore_balance } from '../sched/held';
import { steps_if_resumable } from '../sched/instrumented';
import { choose_interrupt_delay } from '../sched/policy';
import {
  holds_back_interrupt,
  in_scheduler,
  interrupted,
  is_being_helped,
  runs_whole,
  wait_for_cpu,
  wait_for_readers,
  wait_out,
} from '../sched/preemption';
import { Standing } from '../sched/standing';

/** Something to run in interrupt context. */
export interface Interrupt {
  /** `rcu` is a softirq that also waits until no reader can be running. */
  readonly kind: 'hardirq' | 'softirq' | 'rcu';
  readonly cpu: number;
  readonly owner: ModuleOwner | null;
  /** For reports: `timer tick`. */
  readonly name: string;
  /** It runs whole, unless it ends in `call_handler`. */
  run(): unknown;
}

/** What follows a module's function. It `has_returned` unless it oopsed. */
type Sequel = (result: unknown, has_returned: boolean) => void;

/** The rest of an interrupt, which `call_handler` has left for `serve` to run. */
class Deferred {
  constructor(
    readonly steps: Steps,
    readonly sequel: Sequel,
  ) {}
}

/** Bounds the host stack, however many CPUs have something pending. */
const DEEPEST_NESTING = 8;

const pending = new Set<Interrupt>();
/** Those that have begun on a CPU of their own, and have not ended. */
const standing = new Map<Interrupt, Standing>();
/** Whether the innermost `run` is of such a one. */
let may_defer = false;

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
  return pending.size > 0 || standing.size > 0;
}

/**
 * The last act of an interrupt's `run`, which returns what this returns: calls a module's function, and then `sequel`.
 * Other CPUs may run in the middle of the function, so whatever says that it is over must first `wait_for_interrupt`.
 */
export function call_handler(fn: () => unknown, sequel: Sequel): unknown {
  let [result, has_returned]: [unknown, boolean] = [undefined, false];
  const steps = CONFIG_PREEMPT && may_defer ? steps_if_resumable(fn) : null;
  if (steps) return new Deferred(steps, sequel);
  try {
    result = fn();
    has_returned = true;
    return result;
  } finally {
    sequel(result, has_returned);
  }
}

/** Spins until an interrupt that stands still on another CPU has ended. One that is under the caller cannot. */
export function wait_for_interrupt(interrupt: Interrupt): void {
  const task = CONFIG_PREEMPT && standing.get(interrupt)?.task;
  if (task) wait_out(task, () => standing.has(interrupt));
}

/** Runs what is due and allowed. What those handlers raise in turn waits for the next look, so this always ends. */
export function deliver_interrupts(): void {
  const already_pending = pending.size;
  fire_due_events();
  if (CONFIG_PREEMPT && standing.size > 0) resume_interrupts();
  // What has only just come due keeps the delay that it was raised with.
  if (already_pending === 0) return;
  if (interrupted.length < DEEPEST_NESTING) {
    for (const interrupt of [...pending]) {
      if (may_arrive(interrupt) && pending.delete(interrupt)) run_interrupt(interrupt, true);
    }
  }
  if (pending.size > 0) look_within(0);
}

function resume_interrupts(): void {
  for (const [{ kind }, one] of [...standing]) {
    if (!one.is_ready || !one.task.preempted) continue;
    const { cpu } = one.task.saved;
    const is_covered = is_being_helped || (cpu === this_cpu && !in_scheduler());
    if (is_covered || !may_run_beside(cpu, kind === 'hardirq')) look_within(0);
    else on_top(one.task.saved, () => one.go_on());
  }
}

function may_arrive(interrupt: Interrupt): boolean {
  const { kind } = interrupt;
  if (CONFIG_PREEMPT && (is_being_helped || standing.has(interrupt))) return false;
  if (kind === 'rcu') return interrupted.length === 0 && may_sleep();
  const cpu = cpu_or_fallback(interrupt.cpu);
  const context = context_on(cpu);
  if (context && !lets_in(context, kind)) return false;
  return cpu === this_cpu || may_run_beside(cpu, kind === 'hardirq' && !context);
}

/**
 * Whether another CPU's interrupt may run on top of the running code. On top of an interrupt, which it would keep from
 * ending, it must be one that never waits for a timer, and that can stand still if it has to spin.
 */
function may_run_beside(cpu: number, is_lone_hardirq: boolean): boolean {
  if (CONFIG_PREEMPT && interrupt_level() > 0 && !is_lone_hardirq) return false;
  return !interrupted.includes(cpu) && !(CONFIG_PREEMPT && holds_back_interrupt()) && spin_depth === 0;
}

/** What an interrupt on a CPU would interrupt, if that is not idle. */
function context_on(cpu: number): Context | undefined {
  if (cpu === this_cpu && !(CONFIG_PREEMPT && in_scheduler())) return save_context();
  return CONFIG_PREEMPT ? occupant_of(cpu)?.saved : undefined;
}

function lets_in({ irqs_off, preempt, spin_depth }: Context, kind: Interrupt['kind']): boolean {
  if (irqs_off) return false;
  if (kind === 'hardirq') return true;
  return CONFIG_PREEMPT_RT ? preempt === 0 && spin_depth === 0 : (preempt & (HARDIRQ_MASK | SOFTIRQ_MASK)) === 0;
}

/** Runs a handler now, on its CPU, whatever that CPU allows. Unless it `may_stand`, it has ended when this returns. */
export function run_interrupt(interrupt: Interrupt, may_stand = false): void {
  const cpu = cpu_or_fallback(interrupt.cpu);
  if (CONFIG_PREEMPT && interrupt.kind === 'rcu') wait_for_readers();
  else if (CONFIG_PREEMPT) wait_for_cpu(cpu, (context) => !lets_in(context, interrupt.kind));
  const hard = interrupt.kind === 'hardirq';
  const busy = context_on(cpu);
  const under = busy ?? idle_task(cpu).saved;
  const context = {
    ...under,
    preempt: under.preempt + (hard ? HARDIRQ_OFFSET : SOFTIRQ_OFFSET),
    irqs_off: hard,
    spin_depth: spin_depth + (under.task === this_task ? 0 : under.spin_depth),
    owner: interrupt.owner,
    place: null,
  };
  on_top(context, () => {
    if (!CONFIG_PREEMPT || !may_stand || busy) return serve(interrupt, false).next();
    const one = new Standing(serve(interrupt, true), () => pending.size > 0 || standing.size > 1);
    standing.set(interrupt, one);
    return one.go_on();
  });
}

function on_top(context: Context, action: () => unknown): void {
  const outer = save_context();
  interrupted.push(in_scheduler() ? -1 : outer.cpu);
  load_context(context);
  try {
    action();
  } finally {
    printk_flush();
    interrupted.pop();
    load_context(outer);
  }
}

/** An interrupt from start to end. An oops in it ends only the handler. */
function* serve(interrupt: Interrupt, is_alone: boolean): Generator<Stop | undefined, void> {
  if (CONFIG_CHECK_SYNC) sync_hooks.entering?.(interrupt);
  if (tracing) trace_begin(interrupt, interrupt.kind, interrupt.name, { module: interrupt.owner?.name });
  const balance = mark_balance();
  try {
    const begun = begin(interrupt, is_alone);
    const result = begun instanceof Deferred ? yield* finish(begun) : begun;
    if (result instanceof Promise) result.catch(report_exception);
    check_balance(balance, () => interrupt.name);
  } catch (thrown) {
    const killed = report_exception(thrown);
    if (panicked) throw killed;
    restore_balance(balance);
  } finally {
    if (tracing) trace_end(interrupt);
    if (CONFIG_CHECK_SYNC) sync_hooks.leaving?.();
    if (is_alone) standing.delete(interrupt);
  }
}

function begin(interrupt: Interrupt, is_alone: boolean): unknown {
  const outer = may_defer;
  may_defer = is_alone;
  runs_whole(1);
  try {
    return interrupt.run();
  } finally {
    runs_whole(-1);
    may_defer = outer;
  }
}

function* finish({ steps, sequel }: Deferred): Steps {
  let [result, has_returned]: [unknown, boolean] = [undefined, false];
  try {
    result = yield* steps;
    has_returned = true;
    return result;
  } finally {
    sequel(result, has_returned);
  }
}

// Linux lets a grace period pass before it frees a module's code.
on_module('going', () => {
  for (const interrupt of [...standing.keys()]) wait_for_interrupt(interrupt);
});
