// Kernel threads: tasks that run a module's async function until it returns. They are asked to stop, never forced to.

import { EINTR } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import { PF_KTHREAD, type task_struct } from 'linux/sched_types';
import type { Ptr } from 'linux/types';
import type { completion } from 'linux/wait_types';
import { die, warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { cpu_possible, this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { Killed, panic } from '../core/report';
import { call_site_save, format_site, type StackTrace } from '../core/stacktrace';
import { Task, task_name } from '../core/task';
import { bad_handle } from '../memory/fault';
import { blocking } from './blocking';
import { complete } from './completion';
import { create_task, end_task, send_signal, tasks, wake_task } from './core';
import { check_balance, interrupt_level, mark_balance } from './held';
import { might_sleep } from './might-sleep';
import { call_module } from './module-call';
import { has_returned } from './preemption';
import { WaitList } from './wait-list';

/** What it returns is the result of `kthread_stop`. */
export type ThreadFunction = () => number | Promise<number>;

interface Kthread {
  readonly owner: ModuleOwner | null;
  readonly site: StackTrace | null;
  readonly exited: WaitList;
  should_stop: boolean;
  /** What it held and had disabled when it started. */
  balance?: ReturnType<typeof mark_balance>;
}

/** Unwinds a thread that ends itself. */
class Exit extends Killed {
  constructor(
    readonly result: number,
    readonly done: Ptr<typeof completion>,
  ) {
    super();
  }
}

/** Threads cost the machine no memory, so nothing else would stop a loop that makes them. */
const MOST_TASKS = 16_384;

const kthreads = new WeakMap<Task, Kthread>();

/** What `kthread_create` and `kthread_run` call. `name` is that of the function, for reports. */
export function __kthread_create(
  fn: ThreadFunction,
  name: string,
  comm: string,
  owner: ModuleOwner | null,
): task_struct {
  might_sleep();
  interrupt_point();
  if (tasks.size >= MOST_TASKS) panic('kthread_create(): there are %d tasks already, which is the limit', MOST_TASKS);
  const kthread = { owner, site: call_site_save(__kthread_create), exited: new WaitList(), should_stop: false };
  const task = create_task(comm, PF_KTHREAD, () => (kthread.should_stop ? -EINTR : run(kthread, name, fn)));
  task.on_exit = () => kthread.exited.wake_all();
  kthreads.set(task, kthread);
  return task;
}
EXPORT_SYMBOL(__kthread_create);

async function run(kthread: Kthread, name: string, fn: ThreadFunction): Promise<number> {
  kthread.balance = mark_balance();
  try {
    return await call_module(kthread.owner, name, fn);
  } catch (thrown) {
    if (!(thrown instanceof Exit)) throw thrown;
    // The module's code is off the stack by now, so whoever is woken may unload it.
    if (thrown.done) complete(thrown.done);
    return thrown.result;
  }
}

/** Ends the running thread, as if its function had returned `code`, and then completes `done` unless that is NULL. */
export function kthread_complete_and_exit(done: Ptr<typeof completion>, code: number): never {
  const balance = interrupt_level() === 0 && kthreads.get(this_task)?.balance;
  if (!balance) die('BUG: kthread_exit() outside a thread from kthread_create()', 'Return from the function instead');
  check_balance(balance, () => task_name(this_task));
  throw new Exit(code, done);
}
EXPORT_SYMBOL(kthread_complete_and_exit);

/** Ties a thread that has not been woken yet to one CPU. */
export function kthread_bind(thread: task_struct, cpu: number): void {
  const task = as_thread(thread);
  if (!cpu_possible(cpu)) warn_slowpath_fmt(false, 'kthread_bind(): there is no CPU %d', cpu);
  else if (task.switches > 0 || task.queued) warn_slowpath_fmt(false, 'kthread_bind(): the thread has been started');
  else task.cpus = [cpu];
}
EXPORT_SYMBOL(kthread_bind);

/** Whether `kthread_stop` has been called for the running thread. */
export function kthread_should_stop(): boolean {
  interrupt_point();
  const kthread = kthreads.get(this_task);
  if (!kthread) warn_slowpath_fmt(true, 'kthread_should_stop() outside a thread from kthread_create()');
  if (CONFIG_CHECK_SYNC && kthread?.should_stop) sync_hooks.acquired?.(kthread);
  return kthread?.should_stop ?? true;
}
EXPORT_SYMBOL(kthread_should_stop);

/** Asks a thread to stop, wakes it, and sleeps until it has. Returns its result, or -EINTR if it never started. */
export function kthread_stop(thread: task_struct): Promise<number> {
  const task = as_thread(thread);
  const kthread = kthreads.get(task);
  if (!kthread) throw new TypeError(`${task_name(task)} is not a thread from kthread_create()`);
  const stop = async (): Promise<number> => {
    kthread.should_stop = true;
    if (CONFIG_CHECK_SYNC) sync_hooks.released?.(kthread);
    // As in Linux, this ends an interruptible wait whatever its condition.
    send_signal(task);
    wake_task(task);
    await kthread.exited.wait(() => !tasks.has(task));
    if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(task);
    return task.outcome && 'value' in task.outcome ? (task.outcome.value as number) : -EINTR;
  };
  return blocking('kthread_stop', stop, () => describe(task));
}
EXPORT_SYMBOL(kthread_stop);

function as_thread(thread: task_struct): Task {
  return thread instanceof Task ? thread : bad_handle(thread, 'task_struct');
}

function describe(task: Task): string {
  const { call } = task;
  const place = call ? `, which is in ${call.name}() at ${format_site(call.trace)}` : '';
  return `the thread ${task_name(task)}${place}`;
}

on_module('going', (module) => {
  for (const task of tasks) {
    const kthread = kthreads.get(task);
    if (kthread?.owner !== module) continue;
    const is_over = CONFIG_PREEMPT && has_returned(task);
    end_task(task, { killed: 'oops' });
    if (!is_over) report_leftover(module, `thread ${task.comm} running`, kthread.site, 'kthread_stop()');
  }
});
