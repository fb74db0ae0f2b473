// The locks that each task holds. The list is kept in every configuration: it is how a lock is taken away from code
// that oopsed or returned without unlocking, so that one bug does not wedge the machine.

import { HARDIRQ_MASK, SOFTIRQ_OFFSET } from 'linux/preempt_types';
import { PF_KTHREAD } from 'linux/sched_types';
import { irqs_off, load_context, preempt, rcu_depth, save_context, this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import type { HeldLock, Lock, LockOrigin, LockUse } from '../core/lock.h';
import { printk } from '../core/printk';
import { type Report, report } from '../core/report';
import { format_site, type StackTrace, site_frame } from '../core/stacktrace';
import { type Context, type Task, task_name } from '../core/task';
import { trace_begin, trace_end, tracing } from '../core/trace';

/** The state that a piece of code must leave as it found it. */
interface Balance {
  readonly context: Context;
  readonly held: number;
}

export function interrupt_level(): number {
  if (preempt & HARDIRQ_MASK) return 2;
  return preempt & SOFTIRQ_OFFSET ? 1 : 0;
}

export function hold(lock: Lock, use: LockUse, site: StackTrace | null): void {
  const held = { lock, use, site, level: interrupt_level() };
  this_task.held.push(held);
  if (CONFIG_CHECK_SYNC) sync_hooks.locked?.(held);
  if (tracing && !use.pseudo) {
    trace_begin(held, 'lock', lock_name(lock.origin), { task: task_name(this_task), at: format_site(site) });
  }
}

/** Returns whether the running task held it. */
export function let_go(lock: Lock): boolean {
  const { held } = this_task;
  for (let index = held.length - 1; index >= 0; index--) {
    if (held[index].lock !== lock) continue;
    if (tracing) trace_end(held[index]);
    if (CONFIG_CHECK_SYNC) sync_hooks.unlocked?.(held[index], this_task);
    held.copyWithin(index, index + 1).pop();
    return true;
  }
  return false;
}

export function is_held(lock: Lock): boolean {
  return this_task.held.some((held) => held.lock === lock);
}

export function mark_balance(): Balance {
  return { context: save_context(), held: this_task.held.length };
}

/** Reports whatever `culprit` has locked or disabled since the mark and not undone, and undoes it. */
export function check_balance(mark: Balance, culprit: () => string, title?: () => string): void {
  const { context } = mark;
  const kept = this_task.held.slice(mark.held);
  const disabled = [
    preempt !== context.preempt && `the preempt count at 0x${preempt.toString(16).padStart(8, '0')}`,
    irqs_off !== context.irqs_off && `interrupts ${irqs_off ? 'off' : 'on'}`,
    rcu_depth !== context.rcu_depth && 'rcu_read_lock() held',
  ].filter(Boolean);
  if (kept.length === 0 && disabled.length === 0) return;

  const what = kept.length > 0 ? 'with locks still held' : `with ${disabled.join(' and ')}`;
  report_locking({
    title: title?.() ?? (kept.length > 0 ? still_held_title() : `WARNING: ${task_name(this_task)} returned ${what}`),
    trace: kept[0]?.site ?? null,
    bare: true,
    details() {
      printk('%s returned %s!\n', culprit(), what);
      print_held_locks(this_task);
    },
  });
  restore_balance(mark);
}

/** Undoes, with no report, whatever has been locked or disabled since the mark. */
export function restore_balance(mark: Balance): void {
  abandon_locks(this_task, mark.held);
  load_context({ ...mark.context, cpu: save_context().cpu });
}

export function abandon_locks(task: Task, keep: number): void {
  for (const held of task.held.splice(keep).reverse()) {
    if (tracing) trace_end(held);
    if (CONFIG_CHECK_SYNC) sync_hooks.unlocked?.(held, task);
    held.lock.abandon();
  }
}

/** A report in lockdep's form, with a rule above and below its title. */
export function report_locking(parts: Omit<Report, 'kind' | 'opening'>): void {
  const { title, details } = parts;
  report({
    ...parts,
    kind: title.startsWith('BUG') ? 'bug' : 'warning',
    opening: '='.repeat(title.length),
    details() {
      printk('%s\n', '-'.repeat(title.length));
      details?.();
    },
  });
}

export function print_held_locks(task: Task): void {
  const { held } = task;
  if (held.length === 0) printk('no locks held by %s.\n', task_name(task));
  else printk('%d lock%s held by %s:\n', held.length, held.length > 1 ? 's' : '', task_name(task));
  for (const [index, lock] of held.entries()) printk(' #%d: %s\n', index, describe_held(lock));
}

export function describe_held({ lock, site }: Pick<HeldLock, 'lock' | 'site'>): string {
  return `(${lock_name(lock.origin)})${site ? `, at: ${format_site(site)}` : ''}`;
}

/** The name that it was given, or `mutex@hello.ts:12`. */
export function lock_name({ type, name, site }: LockOrigin): string {
  if (name) return name;
  const frame = site_frame(site);
  return frame ? `${type}@${frame.file}:${frame.line}` : type;
}

function still_held_title(): string {
  if (this_task.flags & PF_KTHREAD || interrupt_level() > 0)
    return `WARNING: ${task_name(this_task)} still has locks held!`;
  return 'WARNING: lock held when returning to user space!';
}
