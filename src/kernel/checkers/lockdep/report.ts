// Lockdep's reports, in Linux's form.
import { this_task } from '../../core/context';
import type { HeldLock, LockUse } from '../../core/lock.h';
import { printk } from '../../core/printk';
import { format_site, type StackTrace, stack_trace_print } from '../../core/stacktrace';
import { task_name } from '../../core/task';
import { print_held_locks, report_locking } from '../../sched/held';
import { type Dependency, type LockClass, type Side, type Usage, usage_of } from './graph';

export interface IrqKind {
  name: string;
  /** The usage of a class that is taken in this kind of interrupt. */
  safe: Side;
  /** The usage of a class that is held while this kind of interrupt can arrive. */
  unsafe: Side;
  /** The ending of the calls that keep it out. */
  fix: string;
}

/** `closing` is being added, and `chain` already leads from its end back to its start. */
export function report_cycle(closing: Dependency, chain: Dependency[]): void {
  const { from, to, trace } = closing;
  report_locking({
    title: 'WARNING: possible circular locking dependency detected',
    trace,
    details() {
      print_attempt(to, trace, from, closing.from_site);
      printk('\nwhich lock already depends on the new lock.\n');
      printk('\nthe existing dependency chain (in reverse order) is:\n');
      for (const [index, link] of [...[closing, ...chain].entries()].reverse()) print_link(index, link);
      print_scenario(
        ['CPU0', 'CPU1'],
        [[lock(from), ''], ['', lock(to)], ...chain.map((link) => ['', lock(link.to)]), [lock(to), '']],
      );
    },
  });
}

export function report_recursion(
  twice: LockClass,
  held: HeldLock,
  same: boolean,
  use: LockUse,
  trace: StackTrace | null,
): void {
  report_locking({
    title: 'WARNING: possible recursive locking detected',
    trace,
    details() {
      print_attempt(twice, trace, twice, held.site);
      print_scenario(['CPU0'], [[lock(twice)], [lock(twice)]]);
      if (same && use.shared && held.use.shared)
        printk('A writer that comes between the two holds up the second reader.\n');
      if (same) return;
      printk('These are two locks of one class. If their order is fixed, take the second with a _nested() call.\n');
    },
  });
}

export function report_wait_context(wanted: LockClass, raw: LockClass, held: HeldLock, trace: StackTrace | null): void {
  report_locking({
    title: 'BUG: Invalid wait context',
    trace,
    details() {
      print_attempt(wanted, trace, raw, held.site);
      printk('\nA spinlock_t sleeps with CONFIG_PREEMPT_RT, so it must not be taken inside a raw_spinlock_t.\n');
      printk('Take (%s) outside (%s), or make it a raw_spinlock_t too.\n', wanted.name, raw.name);
      print_held_locks(this_task);
    },
  });
}

export function report_inconsistent(
  taken: LockClass,
  kind: IrqKind,
  old: Usage,
  now: Usage,
  trace: StackTrace | null,
): void {
  report_locking({
    title: 'WARNING: inconsistent lock state',
    trace,
    details() {
      printk('inconsistent {%s} -> {%s} usage.\n', old, now);
      printk('%s takes:\n (%s), at: %s\n', task_name(this_task), taken.name, format_site(trace));
      print_usage(taken, old);
      print_scenario(['CPU0'], [[lock(taken)], ['<Interrupt>'], [`  ${lock(taken)}`]]);
      printk('Outside that interrupt, take it with %s.\n', masking_call(taken, kind));
    },
  });
}

/** `chain` leads from a class that an interrupt takes to one that is held with that interrupt on. */
export function report_irq_inversion(
  title: string,
  kind: IrqKind,
  chain: Dependency[],
  trace: StackTrace | null,
): void {
  const safe = chain[0].from;
  const unsafe = chain[chain.length - 1].to;
  report_locking({
    title,
    trace,
    details() {
      printk(
        'the %s-irq-unsafe lock (%s) is taken under the %s-irq-safe lock (%s):\n',
        kind.name,
        unsafe.name,
        kind.name,
        safe.name,
      );
      for (const [index, link] of chain.entries()) print_link(index, link);
      print_usage(safe, usage_of(safe, kind.safe, false) as Usage);
      print_usage(unsafe, usage_of(unsafe, kind.unsafe, false) as Usage);
      print_scenario(
        ['CPU0', 'CPU1'],
        [
          [lock(unsafe), ''],
          ['', lock(safe)],
          ['', lock(unsafe)],
          ['<Interrupt>', ''],
          [`  ${lock(safe)}`, ''],
        ],
      );
      printk('Take (%s) with %s everywhere.\n', unsafe.name, masking_call(unsafe, kind));
    },
  });
}

function masking_call(taken: LockClass, { safe, fix }: IrqKind): string {
  if (taken.type === 'seqcount') return `write_seqlock_${fix}()`;
  if (taken.type !== 'rwlock') return `spin_lock_${fix}()`;
  return taken.usage.has(`${safe}-W`) ? `read_lock_${fix}() or write_lock_${fix}()` : `write_lock_${fix}()`;
}

function print_attempt(wanted: LockClass, at: StackTrace | null, held: LockClass, held_at: StackTrace | null): void {
  printk('%s is trying to acquire lock:\n (%s), at: %s\n', task_name(this_task), wanted.name, format_site(at));
  printk('\nbut task is already holding lock:\n (%s), at: %s\n', held.name, format_site(held_at));
}

function print_link(index: number, { from, to, from_site, trace }: Dependency): void {
  printk('\n-> #%d (%s), under (%s) from %s:\n', index, to.name, from.name, format_site(from_site));
  stack_trace_print(trace);
}

function print_usage({ name, usage }: LockClass, state: Usage): void {
  printk('\n(%s) {%s} state was registered at:\n', name, state);
  stack_trace_print(usage.get(state) ?? null);
}

function print_scenario(cpus: string[], steps: string[][]): void {
  const rows = [cpus.map((cpu) => `     ${cpu}`), cpus.map(() => '     ----'), ...steps];
  const width = Math.max(...rows.map(([first]) => first.length), 24) + 2;
  printk('\n Possible unsafe locking scenario:\n\n');
  for (const [first, second = ''] of rows) printk('  %s\n', (first.padEnd(width) + second).trimEnd());
  printk('\n *** DEADLOCK ***\n\n');
  print_held_locks(this_task);
}

function lock({ name }: LockClass): string {
  return `lock(${name});`;
}
