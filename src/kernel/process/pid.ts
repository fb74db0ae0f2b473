// The process list, and references to tasks. A task that has ended stays readable here, where Linux would free it; so
// what is checked is that a module holds a reference when it acts on one, and gives it back.
import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import type { task_struct } from 'linux/sched_types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { current_owner, may_sleep } from '../core/context';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import { init_process, init_task, type Task, task_name } from '../core/task';
import { tasks } from '../sched/core';
import { as_task } from '../sched/schedule';

/** A pid as an object: C's `struct pid *`. It outlives its task. */
export interface pid {
  readonly nr: number;
}

/** Whether a pid is to stand for one thread, or for a process. */
export type pid_type = 0 | 1;

interface Reference {
  readonly to: object;
  readonly what: string;
  readonly putter: string;
  readonly owner: ModuleOwner | null;
  readonly site: StackTrace | null;
}

const references: Reference[] = [];

/** One task for each pid, in their order. A command of the shell's has a task only while it is in a system call. */
export function all_tasks(): Task[] {
  const by_pid = new Map([...tasks, init_process].reverse().map((task) => [task.pid, task]));
  return [...by_pid.values()].sort((a, b) => a.pid - b.pid);
}

export function __init_task(): task_struct {
  return init_task;
}
EXPORT_SYMBOL(__init_task);

/** The process after this one. The list is a ring that goes through `init_task`. */
export function next_task(task: task_struct): task_struct {
  interrupt_point();
  const { tgid } = as_task(task);
  return all_tasks().find((other) => other.pid > tgid && other.group_leader === other) ?? init_task;
}
EXPORT_SYMBOL(next_task);

/** The threads of a task's process: `for (const thread of for_each_thread(task))`. */
export function for_each_thread(task: task_struct): task_struct[] {
  return [...(as_task(task).group?.threads ?? [task])];
}
EXPORT_SYMBOL(for_each_thread);

/** The pid with this number, or null if no task has it. Call it under `rcu_read_lock`. */
export function find_vpid(nr: number): pid | null {
  expect_reader('find_vpid');
  return task_by_pid(nr) ? { nr } : null;
}
EXPORT_SYMBOL(find_vpid);

/** `find_vpid` with a reference, which `put_pid` gives back. It needs no lock. */
export function find_get_pid(nr: number): pid | null {
  return get_pid(task_by_pid(nr) ? { nr } : null);
}
EXPORT_SYMBOL(find_get_pid);

/** Takes a reference to a pid, and returns it. NULL is ignored. */
export function get_pid(pid: pid | null | 0): pid | null {
  if (pid) take_reference(pid, `pid ${pid.nr}`, 'put_pid');
  return pid || null;
}
EXPORT_SYMBOL(get_pid);

/** Gives a reference to a pid back. NULL is ignored. */
export function put_pid(pid: pid | null | 0): void {
  if (pid) drop_reference(pid, `pid ${pid.nr}`, 'put_pid');
}
EXPORT_SYMBOL(put_pid);

/** The task that has a pid, or null. Call it under `rcu_read_lock`, and take a reference to use the task after that. */
export function pid_task(pid: pid | null | 0, type: pid_type): task_struct | null {
  if (pid) expect_reader('pid_task');
  return task_of(pid, type);
}
EXPORT_SYMBOL(pid_task);

/** `pid_task` with a reference, which `put_task_struct` gives back. It needs no lock. */
export function get_pid_task(pid: pid | null | 0, type: pid_type): task_struct | null {
  const task = task_of(pid, type);
  return task && get_task_struct(task);
}
EXPORT_SYMBOL(get_pid_task);

/** Keeps a task's record from being freed when it ends, and returns the task. */
export function get_task_struct(task: task_struct): task_struct {
  check_not_freed(as_task(task), 'get_task_struct');
  take_reference(task, `the task ${task_name(as_task(task))}`, 'put_task_struct');
  return task;
}
EXPORT_SYMBOL(get_task_struct);

/** Gives a reference to a task back. */
export function put_task_struct(task: task_struct): void {
  drop_reference(task, `the task ${task_name(as_task(task))}`, 'put_task_struct');
}
EXPORT_SYMBOL(put_task_struct);

export function task_by_pid(nr: number): Task | undefined {
  return all_tasks().find(({ pid }) => pid === nr);
}

/** An RCU reader may have found the task before it ended. A command's task ends with each call, though its process does not. */
export function check_not_freed(task: Task, caller: string): void {
  if (!task.outcome || !task.group || !may_sleep() || is_referenced(task)) return;
  const advice = 'Linux has freed its task_struct by now. Keep it with get_task_struct()';
  warn_slowpath_fmt(true, '%s: the task %s has ended. %s', caller, task_name(task), advice);
}

export function is_referenced(object: object): boolean {
  return references.some(({ to }) => to === object);
}

export function take_reference(to: object, what: string, putter: string): void {
  references.push({ to, what, putter, owner: current_owner, site: call_site_save(take_reference) });
}

export function drop_reference(to: object, what: string, putter: string): void {
  const own = references.findLastIndex((one) => one.to === to && one.owner === current_owner);
  const index = own >= 0 ? own : references.findLastIndex((one) => one.to === to);
  if (index >= 0) references.splice(index, 1);
  else warn_slowpath_fmt(false, '%s: no reference to %s is held', putter, what);
}

function task_of(pid: pid | null | 0, type: pid_type): Task | null {
  const task = pid ? task_by_pid(pid.nr) : undefined;
  return task && (type === 0 || task.group_leader === task) ? task : null;
}

/** Code that cannot be preempted is an RCU reader too. */
function expect_reader(caller: string): void {
  if (CONFIG_CHECK_SYNC && may_sleep())
    warn_slowpath_fmt(true, 'suspicious RCU usage: %s() needs rcu_read_lock()', caller);
}

on_module('going', (module) => {
  for (const reference of references.filter(({ owner }) => owner === module)) {
    references.splice(references.indexOf(reference), 1);
    report_leftover(module, `a reference to ${reference.what}`, reference.site, `${reference.putter}()`);
  }
});
