// The lock validator. Before any lock is taken, it asks whether this, together with everything seen so far, could ever
// deadlock: by a cycle in the order of locking, by taking a class twice, or by an interrupt that needs a lock which
// the code that it interrupts may hold. Each finding is reported once, and checking goes on.
import { HARDIRQ_MASK, SOFTIRQ_MASK } from 'linux/preempt_types';
import { irqs_off, preempt, this_task } from '../../core/context';
import { listen, sync_hooks } from '../../core/hooks';
import type { HeldLock, Lock, LockUse } from '../../core/lock.h';
import { first_time_at } from '../../core/once';
import { type StackTrace, stack_trace_save } from '../../core/stacktrace';
import { interrupt_level } from '../../sched/held';
import {
  add_dependency,
  class_of,
  type Dependency,
  find_chain,
  has_dependency,
  type LockClass,
  type Side,
  type Usage,
  usage_of,
} from './graph';
import {
  type IrqKind,
  report_cycle,
  report_inconsistent,
  report_irq_inversion,
  report_recursion,
  report_wait_context,
} from './report';

const IRQ_KINDS: readonly IrqKind[] = [
  { name: 'HARDIRQ', safe: 'IN-HARDIRQ', unsafe: 'HARDIRQ-ON', fix: 'irqsave' },
  { name: 'SOFTIRQ', safe: 'IN-SOFTIRQ', unsafe: 'SOFTIRQ-ON', fix: 'bh' },
];

/** By whether it is for reading. Every acquisition looks them up, so they are not put together then. */
const USAGES: Record<Side, [Usage, Usage]> = {
  'IN-HARDIRQ': ['IN-HARDIRQ-W', 'IN-HARDIRQ-R'],
  'HARDIRQ-ON': ['HARDIRQ-ON-W', 'HARDIRQ-ON-R'],
  'IN-SOFTIRQ': ['IN-SOFTIRQ-W', 'IN-SOFTIRQ-R'],
  'SOFTIRQ-ON': ['SOFTIRQ-ON-W', 'SOFTIRQ-ON-R'],
};

listen(sync_hooks, { acquiring: lockdep_check, unmasked: lockdep_irqs_enabled });

function lockdep_check(lock: Lock, use: LockUse, site: StackTrace | null): void {
  const wanted = class_of(lock.origin, use.subclass);
  const level = interrupt_level();
  if (!use.pseudo) mark_usages(wanted, level, use, site);
  if (use.trying) return;

  const recursive = is_recursive_read(lock, use);
  for (const held of this_task.held) {
    if (held.level !== level) continue;
    if (CONFIG_PROVE_RAW_LOCK_NESTING && !CONFIG_PREEMPT_RT) check_wait_context(wanted, lock, held, site);
    const holding = class_of(held.lock.origin, held.use.subclass);
    const shared = held.use.shared ?? false;
    if (holding === wanted) {
      if (!(shared && recursive)) check_recursion(wanted, held, lock, use, site);
    } else if (!has_dependency(holding, wanted, shared, recursive))
      check_order({ from: holding, to: wanted, shared, recursive, from_site: held.site, trace: whole(site) });
  }
}

/** A reader of an rwlock queues behind a writer that waits, except in an interrupt or with softirqs off. */
function is_recursive_read({ origin: { type } }: Lock, { shared }: LockUse): boolean {
  if (!shared) return false;
  return (
    type === 'seqcount' || (type === 'rwlock' && (CONFIG_PREEMPT_RT || (preempt & (HARDIRQ_MASK | SOFTIRQ_MASK)) !== 0))
  );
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
  if (level === 2 && !use.trying) mark(taken, 'IN-HARDIRQ', use, site);
  if (level === 1 && !use.trying && softirqs_interrupt) mark(taken, 'IN-SOFTIRQ', use, site);
  if (irqs_off) return;
  mark(taken, 'HARDIRQ-ON', use, site);
  if (!(preempt & SOFTIRQ_MASK) && softirqs_interrupt) mark(taken, 'SOFTIRQ-ON', use, site);
}

function mark(taken: LockClass, side: Side, { shared = false }: LockUse, site: StackTrace | null): void {
  const usage = USAGES[side][Number(shared)];
  if (taken.usage.has(usage)) return;
  const trace = whole(site);
  taken.usage.set(usage, trace);
  const kind = IRQ_KINDS.find(({ safe, unsafe }) => side === safe || side === unsafe) as IrqKind;
  const [opposite, direction] =
    side === kind.safe ? ([kind.unsafe, 'after'] as const) : ([kind.safe, 'before'] as const);
  const found = find_used(taken, shared, direction, opposite);
  if (found?.end === taken)
    report_inconsistent(taken, kind, usage_of(taken, opposite, found.by_reader) as Usage, usage, trace);
  else if (found)
    report_irq_inversion('WARNING: possible irq lock inversion dependency detected', kind, found.chain, trace);
}

function find_used(
  start: LockClass,
  by_reader: boolean,
  direction: 'after' | 'before',
  side: Side,
): ReturnType<typeof find_chain> {
  return find_chain(start, by_reader, direction, (other, read) => usage_of(other, side, read) !== undefined);
}

/** With CONFIG_PREEMPT_RT the spinlock really sleeps, and is reported for that. */
function check_wait_context(wanted: LockClass, lock: Lock, held: HeldLock, site: StackTrace | null): void {
  if (!['spinlock', 'rwlock'].includes(lock.origin.type) || held.lock.origin.type !== 'raw_spinlock') return;
  if (first_time_at(site, 'wait context')) report_wait_context(wanted, class_of(held.lock.origin), held, whole(site));
}

function check_recursion(wanted: LockClass, held: HeldLock, lock: Lock, use: LockUse, site: StackTrace | null): void {
  // A callback may wait for another that has the same function.
  if (held.use.pseudo && held.lock !== lock) return;
  if (first_time_at(site, 'recursion')) report_recursion(wanted, held, held.lock === lock, use, whole(site));
}

function check_order(dependency: Dependency): void {
  const { from, to, shared, recursive, trace } = dependency;
  const cycle = find_chain(to, recursive, 'after', (other, by_reader) => other === from && !(by_reader && shared));
  add_dependency(dependency);
  if (cycle) {
    report_cycle(dependency, cycle.chain);
    return;
  }
  for (const kind of IRQ_KINDS) {
    const safe = find_used(from, shared, 'before', kind.safe);
    const unsafe = safe && find_used(to, recursive, 'after', kind.unsafe);
    // A class that is both has been reported by itself.
    if (!unsafe || is_inconsistent(safe.end, kind) || is_inconsistent(unsafe.end, kind)) continue;
    const title = `WARNING: ${kind.name}-safe -> ${kind.name}-unsafe lock order detected`;
    report_irq_inversion(title, kind, [...safe.chain, dependency, ...unsafe.chain], trace);
    return;
  }
}

function is_inconsistent(taken: LockClass, { safe, unsafe }: IrqKind): boolean {
  const inside = usage_of(taken, safe, false);
  return inside !== undefined && usage_of(taken, unsafe, inside.endsWith('R')) !== undefined;
}

/** A spinlock's site is only a few frames, so its whole stack is taken now; a blocking call's stack is no longer here. */
function whole(site: StackTrace | null): StackTrace | null {
  return site && site === this_task.call?.trace ? site : stack_trace_save(undefined, lockdep_check);
}
