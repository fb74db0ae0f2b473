// Interrupt lines and their handlers. A raised line goes to a CPU of the scheduler's choosing, where each of its
// handlers is called in turn. A handler may ask for its thread, which is started for the occasion.

import { EBUSY, EINVAL, ENODEV, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import {
  IRQ_WAKE_THREAD,
  IRQF_NO_THREAD,
  IRQF_ONESHOT,
  IRQF_SHARED,
  IRQF_TRIGGER_MASK,
  type irqreturn_t,
  NR_IRQS,
} from 'linux/irqreturn';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import { publish } from 'linux/publish';
import { PF_KTHREAD } from 'linux/sched_types';
import { warn_at, warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { online_cpus, this_cpu, this_task } from '../core/context';
import { should_fail_call } from '../core/fail-call';
import { sync_hooks } from '../core/hooks';
import { define_syscalls } from '../core/host.h';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import type { Task } from '../core/task';
import { sprintf } from '../core/vsprintf';
import { lie_in_wait, pass_last_chance } from '../sched/ambush';
import { blocking } from '../sched/blocking';
import { create_task, end_task, tasks, wake_task } from '../sched/core';
import { might_sleep } from '../sched/might-sleep';
import { call_module } from '../sched/module-call';
import { choose_cpu } from '../sched/policy';
import { WaitList } from '../sched/wait-list';
import { chip_of, type IrqChip, note_unhandled } from './chip';
import { call_handler, type Interrupt, raise, run_interrupt, wait_for_interrupt, withdraw } from './dispatch';

/** What `request_threaded_irq` passes on, with `dev_id` already bound into the functions. */
export interface irqaction {
  readonly name: string;
  readonly flags: number;
  readonly dev_id: unknown;
  readonly owner: ModuleOwner | null;
  readonly handler: () => irqreturn_t;
  readonly thread_fn: (() => unknown) | null;
  /** Whether the module gave no handler, so that nothing quiets the device until the thread runs. @added */
  readonly is_thread_only?: boolean;
}

interface Action extends irqaction {
  readonly irq: number;
  readonly line: Line;
  readonly site: StackTrace | null;
  pending: Interrupt | null;
  /** The interrupt that its handler is in the middle of. */
  running: Interrupt | null;
  thread: Task | null;
  thread_wanted: boolean;
}

interface Line {
  actions: Action[];
  /** How many `disable_irq` calls have not been undone. */
  depth: number;
  /** Whether it was raised while it was disabled, or while its handlers or a one-shot thread ran. */
  latched: boolean;
  /** By CPU. */
  counts: number[];
  readonly chip: IrqChip | undefined;
  /** How many times in a row its handlers have left its level asserted. */
  repeats: number;
}

const STORM = 1000;

/** Only those that have a handler. */
const lines = new Map<number, Line>();
/** The tasks that existed when each line was last freed. An interrupt that one was about to raise is lost, and is no error. */
const too_late = new Map<number, WeakSet<Task>>();
const progress = new WaitList();

/** What `request_irq` and `request_threaded_irq` call. */
export function __request_irq(irq: number, request: irqaction): number {
  might_sleep();
  const shared = request.flags & IRQF_SHARED;
  if (!is_line(irq) || (shared && !request.dev_id)) return -EINVAL;
  const line = lines.get(irq) ?? { actions: [], depth: 0, latched: false, counts: [], chip: chip_of(irq), repeats: 0 };
  const [first] = line.actions;
  if (first && !(shared & first.flags)) {
    pr_err(
      'genirq: Flags mismatch irq %d. %08x (%s) vs. %08x (%s)\n',
      irq,
      request.flags,
      request.name,
      first.flags,
      first.name,
    );
    return -EBUSY;
  }
  if (line.chip && request.is_thread_only && !(request.flags & IRQF_ONESHOT)) {
    pr_err('genirq: Threaded irq requested with handler=NULL and !ONESHOT for %s (irq %d)\n', request.name, irq);
    return -EINVAL;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call('request_irq')) return -ENOMEM;
  const refused = first ? 0 : (line.chip?.startup(request.flags & IRQF_TRIGGER_MASK) ?? 0);
  if (refused) return refused;
  const site = call_site_save(__request_irq);
  const action = { ...request, irq, line, site, pending: null, running: null, thread: null, thread_wanted: false };
  line.actions.push(action);
  lines.set(irq, line);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(line);
  if (CONFIG_DEBUG_SHIRQ && shared) interrupt_spuriously(action);
  if (line.chip?.is_asserted()) trigger(line);
  return 0;
}
EXPORT_SYMBOL(__request_irq);

/** Removes the handler that was requested with `dev_id`. If it has a thread, await this, to wait for that to finish. */
export function free_irq(irq: number, dev_id: unknown): Promise<void> {
  might_sleep();
  if (CONFIG_PREEMPT) pass_last_chance(irq);
  interrupt_point();
  const action = lines.get(irq)?.actions.find((candidate) => (candidate.dev_id || null) === (dev_id || null));
  if (action) remove(action);
  else warn_slowpath_fmt(false, 'Trying to free already-free IRQ %d', irq);
  if (!action) return Promise.resolve();
  if (action.running) wait_for_interrupt(action.running);
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(action.line);
  if (CONFIG_DEBUG_SHIRQ && action.flags & IRQF_SHARED) interrupt_spuriously(action);
  if (!action.thread_fn) return Promise.resolve();
  const wait = async (): Promise<void> => {
    await progress.wait(() => !action.thread);
    if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(action);
  };
  return blocking('free_irq', wait, () => `the thread of IRQ ${irq}`);
}
EXPORT_SYMBOL(free_irq);

/** Holds a line's interrupts back until `enable_irq`. Calls nest. */
export function disable_irq_nosync(irq: number): void {
  interrupt_point();
  const line = lines.get(irq);
  if (!line) return;
  line.depth++;
  for (const action of line.actions) if (cancel(action)) line.latched = true;
}
EXPORT_SYMBOL(disable_irq_nosync);

/** Undoes one `disable_irq`. An interrupt that was held back then arrives. */
export function enable_irq(irq: number): void {
  const line = lines.get(irq);
  if (CONFIG_CHECK_SYNC && line) sync_hooks.released?.(line);
  if (!line?.depth) warn_slowpath_fmt(false, 'Unbalanced enable for IRQ %d', irq);
  else if (--line.depth === 0 && (line.latched || line.chip?.is_asserted())) trigger(line);
  interrupt_point();
}
EXPORT_SYMBOL(enable_irq);

/** Sleeps until no handler or thread of the line is pending or running. */
export function synchronize_irq(irq: number): Promise<void> {
  const wait = async (): Promise<void> => {
    await progress.wait(() => is_quiet(irq));
    const line = lines.get(irq);
    if (CONFIG_CHECK_SYNC && line) for (const key of [line, ...line.actions]) sync_hooks.acquired?.(key);
  };
  return blocking('synchronize_irq', wait, () => `the handlers of IRQ ${irq}`);
}
EXPORT_SYMBOL(synchronize_irq);

/** Raises a line, as its device would; the handlers run a few kernel calls later. Returns -ENODEV if it has none. */
export function irq_inject_interrupt(irq: number): number {
  const line = lines.get(irq);
  if (CONFIG_CHECK_SYNC && line) sync_hooks.released?.(line);
  if (line) trigger(line);
  return line ? 0 : is_line(irq) ? -ENODEV : -EINVAL;
}
EXPORT_SYMBOL(irq_inject_interrupt);

/** Raises a line for a device. The handlers come after what has been released at `device`, whatever is running now. */
export function device_interrupt(irq: number, device: object): void {
  const line = lines.get(irq);
  if (!line) {
    note_unhandled(irq);
    return;
  }
  if (CONFIG_CHECK_SYNC) sync_hooks.forwarded?.(device, line);
  line.repeats = 0;
  trigger(line);
}

/**
 * Does, for a command, something to a device that may make it raise `irq`, and waits for the handlers. `act` is given the
 * key at which the command has released what came before it.
 */
export async function act_on_device(irq: number | undefined, act: (command: object) => void): Promise<void> {
  const command = {};
  const line = irq === undefined ? undefined : lines.get(irq);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(command);
  if (CONFIG_PREEMPT && line)
    await lie_in_wait(
      irq as number,
      () => true,
      () => act(command),
    );
  else act(command);
  if (!line) return;
  await progress.wait(() => !line.actions.some(({ pending, running }) => pending || running));
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(line);
}

define_syscalls({
  async raise_irq(irq) {
    const task = this_task;
    if (!is_line(irq)) return -EINVAL;
    if (!lines.has(irq) && too_late.get(irq)?.has(task)) return 0;
    let raised: Line | undefined;
    const command = {};
    const raise_line = (): void => {
      raised = lines.get(irq);
      device_interrupt(irq, command);
    };
    if (CONFIG_CHECK_SYNC) sync_hooks.released?.(command);
    if (CONFIG_PREEMPT) await lie_in_wait(irq, () => lines.has(irq), raise_line);
    else raise_line();
    await progress.wait(() => !raised?.actions.some(({ pending, running }) => pending || running));
    if (CONFIG_CHECK_SYNC && raised) sync_hooks.acquired?.(raised);
    return raised || too_late.get(irq)?.has(task) ? 0 : -ENODEV;
  },
});

function trigger(line: Line): void {
  const waiting = line.actions.filter(({ pending }) => pending).length;
  // A handler that has had its turn gets another once the rest have had theirs.
  line.latched = line.depth > 0 || line.actions.some(holds_line) || (waiting > 0 && waiting < line.actions.length);
  if (line.latched || waiting > 0) return;
  const cpu = choose_cpu(online_cpus);
  line.counts[cpu] = (line.counts[cpu] ?? 0) + 1;
  for (const action of line.actions) {
    action.pending = interrupt_for(action, cpu, () => handle(action));
    raise(action.pending);
  }
}

function holds_line({ running, thread, flags }: Action): boolean {
  return running !== null || (thread !== null && (flags & IRQF_ONESHOT) !== 0);
}

function interrupt_for({ irq, name, flags, owner }: Action, cpu: number, run: () => unknown): Interrupt {
  const kind = CONFIG_PREEMPT_RT && !(flags & IRQF_NO_THREAD) ? 'softirq' : 'hardirq';
  return { kind, cpu, owner, name: `the handler of IRQ ${irq} (${name})`, run };
}

/** Calls a shared line's handler as another device on the line could make it be called. Its thread is not woken. */
function interrupt_spuriously(action: Action): void {
  const interrupt = interrupt_for(action, this_cpu, action.handler);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(interrupt);
  run_interrupt(interrupt);
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(interrupt);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(action.line);
}

function handle(action: Action): unknown {
  const { line } = action;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(line);
  action.running = action.pending;
  action.pending = null;
  return call_handler(action.handler, (result, has_returned) => {
    if (CONFIG_CHECK_SYNC && has_returned && !(result instanceof Promise))
      sync_hooks.answered?.(`the handler of IRQ ${action.irq}`, 'irqreturn', result, action.owner, action.site);
    if (result === IRQ_WAKE_THREAD) wake_thread(action);
    if (CONFIG_CHECK_SYNC) sync_hooks.released?.(line);
    action.running = null;
    progress.wake_all();
    go_on(action);
  });
}

/** A handler or a thread has returned. A level that is still there interrupts again, until that is plainly for ever. */
function go_on({ irq, line, name, site }: Action): void {
  if (line.latched) trigger(line);
  if (!line.chip || line.depth > 0 || line.actions.some((action) => action.pending || holds_line(action))) return;
  if (!line.chip.is_asserted()) line.repeats = 0;
  else if (++line.repeats < STORM) trigger(line);
  else {
    line.depth++;
    warn_at(
      site,
      `irq ${irq}: interrupt storm: its level is still there after ${STORM} calls of the handler of ${name}`,
      () => {
        pr_err('Make the device let go of the line, use IRQF_ONESHOT if a thread does that, or ask for an edge.\n');
        pr_err('Disabling IRQ #%d\n', irq);
      },
    );
  }
}

function wake_thread(action: Action): void {
  const { irq, line, name, owner, thread_fn } = action;
  if (!thread_fn) {
    warn_slowpath_fmt(true, 'IRQ %d device %s returned IRQ_WAKE_THREAD but no thread function available.', irq, name);
    return;
  }
  action.thread_wanted = true;
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(action);
  if (action.thread) return;
  const thread = create_task(`irq/${irq}-${name}`, PF_KTHREAD, async () => {
    while (action.thread_wanted) {
      action.thread_wanted = false;
      if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(action);
      await call_module(owner, `the thread of IRQ ${irq} (${name})`, thread_fn);
    }
  });
  action.thread = thread;
  thread.on_exit = () => {
    action.thread = null;
    if (CONFIG_CHECK_SYNC) sync_hooks.forwarded?.(thread, action);
    if (CONFIG_CHECK_SYNC && action.flags & IRQF_ONESHOT) sync_hooks.forwarded?.(thread, line);
    progress.wake_all();
    go_on(action);
  };
  wake_task(thread);
}

function remove(action: Action): void {
  const { line } = action;
  cancel(action);
  line.actions = line.actions.filter((other) => other !== action);
  if (line.latched) trigger(line);
  if (line.actions.length > 0) return;
  lines.delete(action.irq);
  line.chip?.shutdown();
  too_late.set(action.irq, new WeakSet(tasks));
}

/** Returns whether its handler was about to run. */
function cancel(action: Action): boolean {
  const { pending } = action;
  action.pending = null;
  progress.wake_all();
  return pending !== null && withdraw(pending);
}

function is_quiet(irq: number): boolean {
  return !lines.get(irq)?.actions.some(({ pending, running, thread }) => pending || running || thread);
}

function is_line(irq: number): boolean {
  return Number.isInteger(irq) && irq >= 0 && irq < NR_IRQS;
}

on_module('going', (module) => {
  for (const action of [...lines.values()].flatMap(({ actions }) => actions)) {
    if (action.owner !== module) continue;
    remove(action);
    if (action.thread) end_task(action.thread, { killed: 'oops' });
    report_leftover(module, `interrupt handler ${action.name} on IRQ ${action.irq}`, action.site, 'free_irq()');
  }
});

// How often each line that has a handler has been taken, on each CPU.
publish('/proc/interrupts', {
  show() {
    const header = `${' '.repeat(11)}${online_cpus.map((cpu) => sprintf('CPU%-8d', cpu)).join('')}\n`;
    const rows = [...lines]
      .sort(([a], [b]) => a - b)
      .map(([irq, { counts, actions, chip }]) => {
        const columns = online_cpus.map((cpu) => sprintf('%10u ', counts[cpu] ?? 0)).join('');
        return sprintf(
          '%3d: %s   %s  %s\n',
          irq,
          columns,
          chip?.describe() ?? 'tkemu',
          actions.map(({ name }) => name).join(', '),
        );
      });
    return header + rows.join('');
  },
});
