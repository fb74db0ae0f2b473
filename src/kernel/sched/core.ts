// The scheduler. A task waits by awaiting the promise of `switch_out`. To run it, the scheduler loads its context,
// resolves that promise, and has the host run continuations until there are none: the task has then either ended or
// called `switch_out` again. No other task's code can run in between, which is how `current` stays right across an
// await. There is one run queue; a task is given a CPU each time that it is picked.

import {
  PF_KTHREAD,
  TASK_IDLE,
  TASK_INTERRUPTIBLE,
  TASK_KILLABLE,
  TASK_RUNNING,
  TASK_UNINTERRUPTIBLE,
} from 'linux/sched_types';
import type { KillReason, Outcome } from '../../formats/boot-protocol';
import { report_exception } from '../core/bug';
import { now, slice_started } from '../core/clock';
import {
  cpu_online,
  is_atomic,
  load_context,
  may_sleep,
  online_cpus,
  save_context,
  this_cpu,
  this_task,
} from '../core/context';
import { sync_hooks } from '../core/hooks';
import { host } from '../core/host.h';
import { printk_flush } from '../core/printk';
import { Killed } from '../core/report';
import { awaiting_trace } from '../core/stacktrace';
import { type Suspended, Task, task_name } from '../core/task';
import { trace_begin, trace_end, tracing } from '../core/trace';
import { abandon_locks, check_balance, mark_balance } from './held';
import { report_atomic_sleep, report_foreign_promise, report_forked, report_unawaited_calls } from './misuse';
import { choose_cpu, choose_task, choose_to_migrate } from './policy';

/** Every task that has not ended, oldest first. */
export const tasks = new Set<Task>();
const runnable: Task[] = [];
/** The tasks that were stopped in the middle of a module's code: see preemption.ts and standing.ts. */
export const preempted_tasks = new Set<Task>();
/** Tasks that have been killed, and have not run since. */
const to_unwind = new WeakSet<Task>();
let last_pid = 0;

export function alloc_pid(): number {
  return ++last_pid;
}

/** A task that will call `body` once it is woken. */
export function create_task(comm: string, flags: number, body: () => unknown, pid = alloc_pid()): Task {
  const task = new Task(pid, comm.slice(0, 15), flags, this_cpu);
  task.state = TASK_IDLE;
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(task);
  void run_body(task, body);
  tasks.add(task);
  return task;
}

async function run_body(task: Task, body: () => unknown): Promise<void> {
  try {
    await new Promise<void>((resume, unwind) => task.continuations.push({ resume, unwind, call: null }));
    const balance = mark_balance();
    const value = await body();
    check_balance(balance, () => task_name(task));
    task.outcome = { value };
  } catch (thrown) {
    task.outcome = { killed: task.doom ?? 'oops' };
    report_exception(thrown);
  }
}

/** Makes a task runnable, if it sleeps in one of these states. Returns whether it did. */
export function wake_task(task: Task, states: number = TASK_INTERRUPTIBLE | TASK_UNINTERRUPTIBLE): boolean {
  if (!(task.state & states) || task.outcome) return false;
  task.state = TASK_RUNNING;
  if (task.continuations.length > 0) enqueue(task);
  return true;
}

/** Gives up the CPU. The task comes back when it is woken, or in its turn if its state is TASK_RUNNING. */
export function switch_out(): Promise<void> {
  const task = this_task;
  if (task.continuations.length > 0) report_forked(task.continuations[0].call);
  if (!may_sleep()) report_atomic_sleep(task.call);
  if (signal_ends(task, task.state) || to_unwind.has(task)) task.state = TASK_RUNNING;
  if (task.state === TASK_RUNNING) enqueue(task);
  else task.awaits_awake = 0;
  return new Promise((resume, unwind) => task.continuations.push({ resume, unwind, call: task.call }));
}

/** Gives up the CPU, or only stands still on it if the task is atomic. It stays runnable, whatever state it has set. */
export function switch_out_preempted(suspended: Suspended): Promise<void> {
  const task = this_task;
  task.preempted = suspended;
  preempted_tasks.add(task);
  enqueue(task);
  return new Promise((resume, unwind) => task.continuations.push({ resume, unwind, call: task.call }));
}

/** For code of a task that finds itself in the turn of another. It goes on in the task's own. */
export function rejoin(task: Task): Promise<void> {
  return new Promise((resume, unwind) => {
    if (task.outcome) return;
    task.continuations.push({ resume, unwind, call: null });
    if (task.awaits_promise) wake_task(task);
  });
}

/** The task that keeps a CPU while it stands still. */
export function occupant_of(cpu: number): Task | undefined {
  for (const task of preempted_tasks)
    if (task.saved.cpu === cpu && task.preempted && is_atomic(task.saved)) return task;
  return undefined;
}

/** Whether another task could run, were the running one preempted. */
export function could_run_beside(): boolean {
  if (runnable.length === 0) return false;
  const kept = is_atomic(save_context()) ? this_cpu : -1;
  return runnable.some((task) => has_cpu(task, kept));
}

/** Whether there is a task to run, and a CPU for it. */
export function others_runnable(): boolean {
  if (CONFIG_PREEMPT && preempted_tasks.size > 0) return runnable.some((task) => has_cpu(task, -1));
  return runnable.length > 0;
}

/** Runs one task until it waits or ends, and returns it. There must be one to run. */
export function run_next_task(): Task {
  const ready = CONFIG_PREEMPT && preempted_tasks.size > 0 ? runnable.filter((task) => has_cpu(task, -1)) : runnable;
  const task = ready[choose_task(ready)];
  const idle = save_context();
  dequeue(task);
  begin_turn(task);
  task.awaits_in_slice = 0;
  load_context({ ...task.saved, cpu: place(task) });
  if (tracing) trace_turn(task);
  const unwinds = to_unwind.delete(task);
  for (const { resume, unwind } of task.continuations.splice(0)) {
    if (unwinds) unwind(new Killed());
    else resume();
  }
  host.drain();

  report_unawaited_calls();
  if (task.outcome) drop_forks();
  else if (task.continuations.length === 0 && task.activations.size > 0 && !task.doom) sleep_on_promise(task);
  else if (task.continuations.length === 0) unwind_stranded(task);
  if (CONFIG_PREEMPT) task.ran = task.preempted ? task.ran + now() - slice_started : 0;
  printk_flush();
  if (tracing) trace_end(task);
  task.saved = save_context();
  task.switches++;
  task.switched_at = now();
  load_context(idle);
  if (task.outcome) end_task(task, task.outcome);
  return task;
}

function begin_turn(task: Task): void {
  if (task.awaits_promise) task.call = null;
  task.awaits_promise = false;
  if (!task.preempted) task.unsettled.clear();
  task.preempted = null;
  preempted_tasks.delete(task);
}

/** The running task waits for a promise of a module's own, in code that will `rejoin` it once that is settled. */
function sleep_on_promise(task: Task): void {
  const { callee } = task;
  task.awaits_promise = true;
  task.state = TASK_UNINTERRUPTIBLE;
  task.timed = false;
  task.awaits_awake = 0;
  task.call = { name: 'await', trace: awaiting_trace() };
  task.continuations.push({ resume() {}, unwind: (killed) => callee?.give_up(killed), call: task.call });
}

/** The same in code that is not instrumented, which cannot be woken. The kernel code above that gets to clean up. */
function unwind_stranded(task: Task): void {
  report_foreign_promise(task);
  task.doom = 'hung';
  task.callee?.give_up(new Killed());
  host.drain();
  if (task.continuations.length === 0) task.outcome ??= { killed: 'hung' };
}

/** Reports any part of the running task that is still asleep, and makes sure that it never wakes. */
export function drop_forks(): void {
  const task = this_task;
  if (task.continuations.length === 0) return;
  const [fork] = task.continuations.splice(0);
  dequeue(task);
  task.state = TASK_RUNNING;
  task.call = null;
  report_forked(fork.call);
}

export function send_signal(task: Task): void {
  task.signalled = true;
  if (signal_ends(task, task.state)) wake_task(task);
}

/** Whether the task has a signal that ends a sleep in this state. */
export function signal_ends(task: Task, state: number): boolean {
  return task.signalled && is_interruptible(state);
}

/** The only signal is a fatal one, so it ends a killable sleep too. */
export function is_interruptible(state: number): boolean {
  return state === TASK_INTERRUPTIBLE || state === TASK_KILLABLE;
}

/** Whether a signal could end a sleep of the running task in this state. A kernel thread gets none. */
export function may_be_signalled(state: number): boolean {
  return is_interruptible(state) && !(this_task.flags & PF_KTHREAD);
}

/** Makes the task's wait throw, so that it unwinds. If it survives that, a second call ends it where it stands. */
export function kill_task(task: Task, reason: KillReason): void {
  if (task.doom && !to_unwind.has(task) && task.continuations.length > 0) {
    end_task(task, { killed: reason });
    return;
  }
  task.doom = reason;
  to_unwind.add(task);
  wake_task(task);
}

/** Ends a task that is not running. None of its code runs again. */
export function end_task(task: Task, outcome: Outcome): void {
  if (!tasks.delete(task)) return;
  task.outcome = outcome;
  task.continuations = [];
  preempted_tasks.delete(task);
  dequeue(task);
  abandon_locks(task, 0);
  if (CONFIG_CHECK_SYNC) sync_hooks.exited?.(task);
  task.on_exit?.(outcome);
}

/** Moves the running task to another CPU at once. */
export function migrate_to(cpu: number): void {
  load_context({ ...save_context(), cpu });
  if (!tracing) return;
  trace_end(this_task);
  trace_turn(this_task);
}

function trace_turn(task: Task): void {
  trace_begin(task, 'task', task.comm, { pid: task.pid });
}

function enqueue(task: Task): void {
  if (task.queued) return;
  task.queued = true;
  runnable.push(task);
}

function dequeue(task: Task): void {
  if (task.queued) runnable.splice(runnable.indexOf(task), 1);
  task.queued = false;
}

/** Whether there is a CPU for it, other than those that are kept by atomic tasks and the one given. */
function has_cpu(task: Task, kept: number): boolean {
  if (!is_fixed(task)) return allowed_cpus(task).some((cpu) => cpu !== kept && !occupant_of(cpu));
  return task.saved.cpu !== kept && (occupant_of(task.saved.cpu) ?? task) === task;
}

function place(task: Task): number {
  const { cpu } = task.saved;
  if (is_fixed(task)) return cpu;
  const allowed = allowed_cpus(task);
  const free = CONFIG_PREEMPT && preempted_tasks.size > 0 ? allowed.filter((one) => !occupant_of(one)) : allowed;
  return task.switches > 0 && free.includes(cpu) && !choose_to_migrate() ? cpu : choose_cpu(free);
}

function is_fixed({ saved, pinned }: Task): boolean {
  return cpu_online(saved.cpu) && (pinned > 0 || is_atomic(saved));
}

function allowed_cpus(task: Task): readonly number[] {
  const allowed = task.cpus?.filter(cpu_online);
  return allowed?.length ? allowed : online_cpus;
}
