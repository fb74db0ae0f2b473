// The entries of a wait queue: what a task joins it with when it writes its own wait loop. In Linux an entry is on its
// task's stack, and one that is left on the queue is followed into freed memory by the next wake-up. Here that is reported.
import { EXPORT_SYMBOL } from 'linux/export';
import { KERN_ERR } from 'linux/kern_levels';
import type { ModuleOwner } from 'linux/module_owner';
import type { task_struct } from 'linux/sched_types';
import { warn_slowpath_fmt } from '../core/bug';
import { current_owner, preempt_add, this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { printk } from '../core/printk';
import { report } from '../core/report';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import { Task, task_name } from '../core/task';
import { wake_task } from './core';
import { as_task } from './schedule';

/** Is called by a wake-up, and must not sleep. Returns 1 if it woke a task. `key` is the mask of `wake_up_poll`, or 0. */
export type wait_queue_func_t = (entry: wait_queue_entry_t, mode: number, sync: number, key: number) => number;

/** A place in a wait queue. `DEFINE_WAIT` and `DECLARE_WAITQUEUE` make one. */
export interface wait_queue_entry_t {
  readonly name: string;
  flags: number;
  /** The task to wake. */
  private: task_struct | null;
  func: wait_queue_func_t;
}

export const WQ_FLAG_EXCLUSIVE = 1;

interface Membership {
  readonly list: EntryList;
  readonly site: StackTrace | null;
  readonly owner: ModuleOwner | null;
}

const members = new Map<wait_queue_entry_t, Membership>();

export class EntryList {
  private readonly entries: wait_queue_entry_t[] = [];

  get active(): boolean {
    return this.entries.length > 0;
  }

  has(entry: wait_queue_entry_t): boolean {
    return members.get(entry)?.list === this;
  }

  /** Exclusive entries go last, so that a wake-up which stops at one has passed all the others. */
  add(entry: wait_queue_entry_t, is_exclusive: boolean): void {
    if (members.has(entry)) {
      warn_slowpath_fmt(true, 'the wait entry %s is on a queue already: take it off first', entry.name);
      return;
    }
    entry.flags = is_exclusive ? entry.flags | WQ_FLAG_EXCLUSIVE : entry.flags & ~WQ_FLAG_EXCLUSIVE;
    this.entries.splice(is_exclusive ? this.entries.length : 0, 0, entry);
    members.set(entry, { list: this, site: call_site_save(this.add), owner: current_owner });
  }

  remove(entry: wait_queue_entry_t): void {
    this.entries.splice(this.entries.indexOf(entry), 1);
    members.delete(entry);
  }

  /** Stops once it has woken `exclusive` entries that are; with 0 it wakes them all. */
  wake(mode: number, exclusive: number, key: number): void {
    let left = exclusive;
    preempt_add(1);
    for (const entry of [...this.entries]) {
      if (!this.has(entry) || is_stale(entry)) continue;
      const woke = entry.func(entry, mode, 0, key);
      if (woke < 0 || (woke && entry.flags & WQ_FLAG_EXCLUSIVE && --left === 0)) break;
    }
    preempt_add(-1);
  }
}

export function is_queued(entry: wait_queue_entry_t): boolean {
  return members.has(entry);
}

/** Wakes the entry's task, and leaves the entry on its queue. */
export function default_wake_function(entry: wait_queue_entry_t, mode: number, _sync: number, _key: number): number {
  const task = as_task(entry.private as task_struct);
  if (CONFIG_CHECK_SYNC && task.state & mode) sync_hooks.released?.(task);
  return Number(wake_task(task, mode));
}
EXPORT_SYMBOL(default_wake_function);

/** Wakes the entry's task and, if that was asleep, takes the entry off its queue. */
export function autoremove_wake_function(entry: wait_queue_entry_t, mode: number, sync: number, key: number): number {
  const woke = default_wake_function(entry, mode, sync, key);
  if (woke) members.get(entry)?.list.remove(entry);
  return woke;
}
EXPORT_SYMBOL(autoremove_wake_function);

/** Takes off an entry whose task has ended. One that was killed had no chance to do that itself. */
function is_stale(entry: wait_queue_entry_t): boolean {
  const task = entry.private;
  if (!(task instanceof Task) || !task.outcome) return false;
  const { list, site } = members.get(entry) as Membership;
  list.remove(entry);
  if ('killed' in task.outcome) return true;
  report({
    kind: 'bug',
    title: `BUG: ${task_name(task)} returned with its wait entry ${entry.name} still on a queue`,
    trace: site,
    details() {
      printk(`${KERN_ERR}%s has found it there. The trace is of where it was added.\n`, task_name(this_task));
      printk(`${KERN_ERR}Call %s on every way out of the wait, that of a signal too.\n`, remover_of(entry));
    },
  });
  return true;
}

function remover_of({ func }: wait_queue_entry_t): string {
  return func === autoremove_wake_function ? 'finish_wait()' : 'remove_wait_queue()';
}

on_module('going', (module) => {
  for (const [entry, { list, site, owner }] of members) {
    // A task that still sleeps in the module's code has a report of its own.
    if (owner !== module || is_stale(entry) || entry.private) continue;
    list.remove(entry);
    report_leftover(module, `the wait entry ${entry.name} on a queue`, site, remover_of(entry));
  }
});
