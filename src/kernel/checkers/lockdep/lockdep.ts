// The lock validator. Before any lock is taken, it asks whether this, together with everything seen so far, could ever
// deadlock: by a cycle in the order of locking, by taking a class twice, or by an interrupt that needs a lock which
// the code that it interrupts may hold. Each finding is reported once, and checking goes on.
import { SOFTIRQ_MASK } from 'linux/preempt_types';
import { irqs_off, preempt, this_task } from '../../core/context';
import { listen, sync_hooks } from '../../core/hooks';
import type { HeldLock, Lock, LockUse } from '../../core/lock.h';
import { first_time_at } from '../../core/once';
import { type StackTrace, stack_trace_save } from '../../core/stacktrace';
import { interrupt_level } from '../../sched/held';
import { add_dependency, class_of, type Dependency, find_chain, type LockClass, type Usage } from './graph';
import {
  type IrqKind,
  report_cycle,
  report_inconsistent,
  report_irq_inversion,
  report_recursion,
  report_wait_context,
} from './report';

const IRQ_KINDS: readonly IrqKind[] = [
  { name: 'HARDIRQ', safe: 'IN-HARDIRQ-W', unsafe: 'HARDIRQ-ON-W', fix: 'spin_lock_irqsave' },
  { name: 'SOFTIRQ', safe: 'IN-SOFTIRQ-W', unsafe: 'SOFTIRQ-ON-W', fix: 'spin_lock_bh' },
];

listen(sync_hooks, { acquiring: lockdep_check, unmasked: lockdep_irqs_enabled });

function lockdep_check(lock: Lock, use: LockUse, site: StackTrace | null): void {
  const wanted = class_of(lock.origin, use.subclass);
  const level = interrupt_level();
  if (!use.pseudo) mark_usages(wanted, level, use, site);
  if (use.trying) return;

  for (const held of this_task.held) {
    if (held.level !== level) continue;
    if (CONFIG_PROVE_RAW_LOCK_NESTING && !CONFIG_PREEMPT_RT) check_wait_context(wanted, lock, held, site);
    const holding = class_of(held.lock.origin, held.use.subclass);
    if (holding === wanted) check_recursion(wanted, held, lock, site);
    else if (!holding.after.has(wanted))
      check_order({ from: holding, to: wanted, from_site: held.site, trace: whole(site) });
  }
}

/** Interrupts have just been turned on, under whatever locks are held. */
function lockdep_irqs_enabled(): void {
  for (const { lock, use, level, site } of this_task.held) {
    if (level === 0 && !use.pseudo && interrupt_level() === 0)
      mark_usages(class_of(lock.origin, use.subclass), 0, use, site);
  }
}

function mark_usages(taken: LockClass, level: number, use: LockUse, site: StackTrace | null): void {
  // With CONFIG_PREEMPT_RT a softirq is a thread, which waits its turn like any other.
  const softirqs_interrupt = !CONFIG_PREEMPT_RT;
  if (level === 2 && !use.trying) mark(taken, 'IN-HARDIRQ-W', site);
  if (level === 1 && !use.trying && softirqs_interrupt) mark(taken, 'IN-SOFTIRQ-W', site);
  if (irqs_off) return;
  mark(taken, 'HARDIRQ-ON-W', site);
  if (!(preempt & SOFTIRQ_MASK) && softirqs_interrupt) mark(taken, 'SOFTIRQ-ON-W', site);
}

function mark(taken: LockClass, usage: Usage, site: StackTrace | null): void {
  if (taken.usage.has(usage)) return;
  const trace = whole(site);
  taken.usage.set(usage, trace);
  const kind = IRQ_KINDS.find(({ safe, unsafe }) => usage === safe || usage === unsafe) as IrqKind;
  const opposite = usage === kind.safe ? kind.unsafe : kind.safe;
  const found = find_chain(taken, usage === kind.safe ? 'after' : 'before', (other) => other.usage.has(opposite));
  if (found?.end === taken) report_inconsistent(taken, kind, opposite, usage, trace);
  else if (found)
    report_irq_inversion('WARNING: possible irq lock inversion dependency detected', kind, found.chain, trace);
}

/** With CONFIG_PREEMPT_RT the spinlock really sleeps, and is reported for that. */
function check_wait_context(wanted: LockClass, lock: Lock, held: HeldLock, site: StackTrace | null): void {
  if (lock.origin.type !== 'spinlock' || held.lock.origin.type !== 'raw_spinlock') return;
  if (first_time_at(site, 'wait context')) report_wait_context(wanted, class_of(held.lock.origin), held, whole(site));
}

function check_recursion(wanted: LockClass, held: HeldLock, lock: Lock, site: StackTrace | null): void {
  // A callback may wait for another that has the same function.
  if (held.use.pseudo && held.lock !== lock) return;
  if (first_time_at(site, 'recursion')) report_recursion(wanted, held, held.lock === lock, whole(site));
}

function check_order(dependency: Dependency): void {
  const { from, to, trace } = dependency;
  const cycle = find_chain(to, 'after', (candidate) => candidate === from);
  add_dependency(dependency);
  if (cycle) {
    report_cycle(dependency, cycle.chain);
    return;
  }
  for (const kind of IRQ_KINDS) {
    const safe = find_chain(from, 'before', ({ usage }) => usage.has(kind.safe));
    const unsafe = safe && find_chain(to, 'after', ({ usage }) => usage.has(kind.unsafe));
    // A class that is both has been reported by itself.
    if (!unsafe || safe.end.usage.has(kind.unsafe) || unsafe.end.usage.has(kind.safe)) continue;
    const title = `WARNING: ${kind.name}-safe -> ${kind.name}-unsafe lock order detected`;
    report_irq_inversion(title, kind, [...safe.chain, dependency, ...unsafe.chain], trace);
    return;
  }
}

/** A spinlock's site is only a few frames, so its whole stack is taken now; a blocking call's stack is no longer here. */
function whole(site: StackTrace | null): StackTrace | null {
  return site && site === this_task.call?.trace ? site : stack_trace_save(undefined, lockdep_check);
}
