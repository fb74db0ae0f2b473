// The kernel's side of the boot protocol. Each system call is a task. Its result goes back to the host only once what
// the call set going has had a chance to run, as it would have while a user typed the next command.

import { EPERM } from 'linux/errno';
import { __setup } from 'linux/init';
import { TAINT_SOFTLOCKUP } from 'linux/taint';
import { BOOT_PROTOCOL, type Caller, type Kernel, type Outcome, type RunningCall } from '../../formats/boot-protocol';
import { report_exception } from '../core/bug';
import { advance_to, begin_slice, look_after, now, spend } from '../core/clock';
import { this_cpu, this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { host } from '../core/host.h';
import { printk } from '../core/printk';
import { get_random_u32 } from '../core/random';
import { Killed, panic, panicked, report } from '../core/report';
import { serve, set_vmlinux } from '../core/sections';
import { cred_of, type Task } from '../core/task';
import { deliver_interrupts, interrupts_pending } from '../irq/dispatch';
import { is_permitted } from '../process/cred';
import {
  alloc_pid,
  create_task,
  kill_task,
  others_runnable,
  run_next_task,
  send_signal,
  wake_task,
} from '../sched/core';
import { add_event, cancel_event, fire_due_events, next_event_time } from '../sched/events';
import { watch_task } from '../sched/hung';
import { choose_interrupt_depth, choose_interrupt_first, choose_to_overtake } from '../sched/policy';
import { watches_hard_lockups } from '../sched/watchdog';
import { start_kernel } from './main';

/** The most steps for which a finished call waits for the machine to go idle. */
const SETTLING_STEPS = 200;
/** Nanoseconds between a signal and the kill that follows if it is ignored. */
const SIGNAL_GRACE = 100_000_000;
/** Nanoseconds. */
const STEP_COST = 5_000;

/** The calls that the host is waiting for. */
const calls = new Map<Task, { done: (outcome: Outcome) => void; patience: number; job: object }>();
/** The job of every caller that has none. */
const FOREGROUND = {};

/** The calls in which a driver may wait for data, and the nanoseconds after which they get a signal. 0 is never. */
const MAY_WAIT = /^(open|read|write|ioctl|poll)$/;
let signal_after = 0;

__setup('signal_after_ms', (text) => {
  signal_after = Number(text) * 1e6;
  return /^\d+$/.test(text);
});

const kernel: Kernel = {
  protocol: BOOT_PROTOCOL,
  watched: watches_hard_lockups,
  boot(image, done) {
    set_vmlinux(image);
    return start_call({ comm: 'swapper/0', cpus: [0] }, start_kernel, done);
  },
  call(caller, name, args, done) {
    const body = (): unknown => (is_permitted(name) ? serve(name, args) : -EPERM);
    return start_call(caller, body, done, signal_after > 0 && MAY_WAIT.test(name));
  },
  order(earlier = FOREGROUND, later = FOREGROUND) {
    if (CONFIG_CHECK_SYNC) sync_hooks.forwarded?.(earlier, later);
  },
  run: () => enter(step),
  uncaught: (thrown) => enter(() => report_exception(thrown)),
  stopped: () => enter(hard_lockup),
  now,
  random: () => get_random_u32() / 2 ** 32,
};
__section('entry', kernel);

function start_call(
  caller: Caller,
  body: () => unknown,
  done: (outcome: Outcome) => void,
  is_timed = false,
): RunningCall {
  caller.pid ??= alloc_pid();
  const task = create_task(caller.comm, 0, body, caller.pid);
  task.cpus = caller.cpus ?? null;
  if (caller.user) task.cred = cred_of(caller.user);
  if (CONFIG_PREEMPT) task.process = caller;
  const { job = FOREGROUND } = caller;
  if (CONFIG_CHECK_SYNC) sync_hooks.forwarded?.(job, task);
  // Unlike Ctrl-C, this never kills: Linux leaves a task in an uninterruptible sleep alone.
  const alarm = is_timed && add_event(now() + signal_after, () => task.outcome || send_signal(task));
  const finish = (outcome: Outcome): void => {
    if (alarm) cancel_event(alarm);
    done(outcome);
  };
  calls.set(task, { done: finish, patience: SETTLING_STEPS, job });
  wake_task(task);
  return {
    foreground() {
      task.foreground = true;
      watch_task(task);
    },
    interrupt() {
      send_signal(task);
      add_event(now() + SIGNAL_GRACE, () => kill_task(task, 'interrupt'));
    },
  };
}

function enter(action: () => void): void {
  try {
    if (!panicked) action();
  } catch (thrown) {
    // Outside any task, only a panic throws Killed. Anything else is a fault in the scheduler itself.
    if (!(thrown instanceof Killed)) throw thrown;
  }
  for (const [task, call] of calls) {
    const outcome: Outcome | null = panicked ? { killed: 'panic' } : task.outcome;
    if (outcome && (panicked || is_idle() || --call.patience <= 0 || (CONFIG_PREEMPT && overtakes(task)))) {
      calls.delete(task);
      if (CONFIG_CHECK_SYNC) sync_hooks.forwarded?.(task, call.job);
      call.done(outcome);
    }
  }
}

/** Beside another process's call, a process may go straight on. Otherwise the two would make their calls in step. */
function overtakes(ended: Task): boolean {
  return [...calls.keys()].some((task) => task !== ended && task.queued) && choose_to_overtake();
}

function hard_lockup(): void {
  report({
    kind: 'lockup',
    title: `watchdog: Watchdog detected hard LOCKUP on cpu ${this_cpu}`,
    trace: null,
    bare: true,
    taint: TAINT_SOFTLOCKUP,
    details() {
      printk(
        '%s[%d] was stuck outside any loop, as in a regular expression or in endless async recursion.\n',
        this_task.comm,
        this_task.pid,
      );
    },
  });
  panic('Hard LOCKUP');
}

/** One step of the machine: run a task, or take the pending interrupts, or, if all is idle, jump to the next event. */
function step(): void {
  if (is_idle() && Number.isFinite(next_event_time())) advance_to(next_event_time());
  else spend(STEP_COST);
  fire_due_events();
  begin_slice();
  if (interrupts_pending() && (!others_runnable() || choose_interrupt_first())) {
    deliver_interrupts();
    // A handler may have settled a promise that a task awaits.
    if (CONFIG_INSTRUMENT_MODULES) host.drain();
  } else if (others_runnable()) {
    if (interrupts_pending()) look_after(choose_interrupt_depth());
    watch_task(run_next_task());
  }
}

function is_idle(): boolean {
  return !others_runnable() && !interrupts_pending();
}
