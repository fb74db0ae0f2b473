// Tasks that will never wake. One that sleeps uninterruptibly for two minutes, with no timeout, is reported with what
// it waits for. The shell cannot go on while its system call is stuck, so a foreground task is then killed; one that sleeps
// interruptibly is sent the signal that a user would have sent by then. A foreground task that never stays asleep,
// and never returns either, is found by counting.
import { KERN_ERR, KERN_NOTICE } from 'linux/kern_levels';
import { TASK_RUNNING, TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { now } from '../core/clock';
import { setup_seconds } from '../core/cmdline';
import { printk } from '../core/printk';
import { report, show_trace } from '../core/report';
import { format_site } from '../core/stacktrace';
import type { Task } from '../core/task';
import { is_interruptible, kill_task, send_signal, tasks } from './core';
import { add_event } from './events';
import { print_held_locks } from './held';
import { report_foreign_promise } from './misuse';
import { watchdog_thresh } from './watchdog';

/** How often a system call may wait and go on before it counts as one that will never return. */
const MOST_SWITCHES = 1_000_000;
/** How many blocking calls it may make without sleeping, for each second of `watchdog_thresh`. */
const AWAITS_PER_SECOND = 250_000;
/** That many can take the host a minute, and the loop may be honest work. So the user hears of it at this share first. */
const NOTICE_SHARE = 0.1;
const POLLING_ADVICE =
  'Its loop seems to wait for something that does not happen. If the loop is only long, call touch_softlockup_watchdog() in it.';

let timeout_secs = 120;
let check_is_due = false;
/** The `switches` of each task when it was last dealt with, so that one sleep is reported once. */
const dealt_with = new WeakMap<Task, number>();
const noticed = new WeakSet<Task>();

setup_seconds('hung_task_timeout_secs', (seconds) => {
  timeout_secs = seconds;
});

/** Called whenever a task has left its CPU. */
export function watch_task(task: Task): void {
  if (task.outcome) return;
  const most_awaits = watchdog_thresh * AWAITS_PER_SECOND || Number.POSITIVE_INFINITY;
  if (task.foreground && task.awaits_awake > most_awaits * NOTICE_SHARE) notice_polling(task, most_awaits);
  if (task.foreground && task.awaits_awake > most_awaits) {
    task.awaits_awake = 0;
    report_hung(task, `has made ${most_awaits} blocking calls without sleeping`, POLLING_ADVICE);
  } else if (task.foreground && !task.preempted && (task.switches + 1) % MOST_SWITCHES === 0) {
    report_hung(task, `has not returned after ${MOST_SWITCHES} context switches`);
  } else if (!check_is_due && may_hang(task)) {
    check_is_due = true;
    add_event(deadline(task), check_hung_tasks);
  }
}

function check_hung_tasks(): void {
  check_is_due = false;
  // Oldest first, so that the check which is added again is the earliest.
  for (const task of [...tasks].filter(may_hang).sort((a, b) => a.switched_at - b.switched_at)) {
    if (deadline(task) > now()) {
      watch_task(task);
      return;
    }
    dealt_with.set(task, task.switches);
    if (is_interruptible(task.state)) interrupt_sleeper(task);
    else if (task.awaits_promise) give_up_on_promise(task);
    else report_hung(task, `blocked for more than ${timeout_secs} seconds`);
  }
}

function report_hung(task: Task, what: string, advice?: string): void {
  const { call, comm, pid } = task;
  const trace = call?.trace ?? null;
  report({
    kind: 'lockup',
    title: `INFO: task ${comm}:${pid} ${what}.`,
    trace,
    bare: true,
    details() {
      const awaited = task.state === TASK_RUNNING ? undefined : call?.awaited?.();
      printk(`${KERN_ERR}It is in %s()%s.\n`, call?.name ?? 'schedule', awaited ? `, waiting for ${awaited}` : '');
      if (advice) printk(`${KERN_ERR}%s\n`, advice);
      show_trace(trace);
      const holders = [...tasks].filter(({ held }) => held.length > 0);
      if (holders.length > 0) printk('Showing all locks held in the system:\n');
      holders.forEach(print_held_locks);
    },
  });
  if (task.foreground) kill_task(task, 'hung');
}

function give_up_on_promise(task: Task): void {
  report_foreign_promise(task);
  kill_task(task, 'hung');
}

function notice_polling(task: Task, most_awaits: number): void {
  if (noticed.has(task)) return;
  noticed.add(task);
  printk(
    `${KERN_NOTICE}%s[%d]: is looping over %s without sleeping, and will be killed after %d calls\n`,
    task.comm,
    task.pid,
    place_of(task),
    most_awaits,
  );
}

function interrupt_sleeper(task: Task): void {
  printk(
    `${KERN_NOTICE}%s[%d]: nothing woke it from %s in %d seconds: sending SIGINT\n`,
    task.comm,
    task.pid,
    place_of(task),
    timeout_secs,
  );
  send_signal(task);
}

function place_of({ call }: Task): string {
  return `${call?.name ?? 'schedule'}()${call?.trace ? ` at ${format_site(call.trace)}` : ''}`;
}

function may_hang(task: Task): boolean {
  if (task.state === TASK_RUNNING || task.preempted || task.timed || task.continuations.length === 0) return false;
  if (dealt_with.get(task) === task.switches) return false;
  return task.state === TASK_UNINTERRUPTIBLE || task.foreground;
}

function deadline(task: Task): number {
  return task.switched_at + timeout_secs * 1e9;
}
