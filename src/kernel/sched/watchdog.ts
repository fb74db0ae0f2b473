// The soft lockup detector. The compiler makes every loop of a module call here once in so many turns. Turns cost
// virtual time, and code that has kept the scheduler out for too much of it is reported and killed. A loop whose turns
// are slow would take too long to get there, so the host is asked about real time as well.
import { EXPORT_SYMBOL } from 'linux/export';
import { __setup } from 'linux/init';
import { TAINT_SOFTLOCKUP } from 'linux/taint';
import { advance_to, interrupt_point, is_timed, now, slice_started, spend } from '../core/clock';
import { this_cpu, this_task } from '../core/context';
import { host } from '../core/host.h';
import { printk } from '../core/printk';
import { Killed, panic, panicked, report } from '../core/report';
import { stack_trace_save } from '../core/stacktrace';
import { print_held_locks } from './held';
import { relieve_spinner } from './preemption';

const TURNS_PER_CALL = 1000;
/** Turns are paid for in a lump, which must be too small to hide a pulse from a driver that polls. */
const TURNS_WHILE_TIMED = 10;
/** Nanoseconds. */
const TURN_COST = 40;

/** Seconds; 0 turns the detector off. A lockup is reported after 2.2 times as long, as in Linux. */
export let watchdog_thresh = 10;
let nmi_watchdog = true;
let touched_at = 0;
let last_stuck_slice = -1;
let unwatched_turns = 0;

__setup('watchdog_thresh', (value) => {
  if (/^\d+$/.test(value)) watchdog_thresh = Number(value);
  return /^\d+$/.test(value);
});
__setup('nosoftlockup', () => {
  watchdog_thresh = 0;
  return 1;
});

__setup('nmi_watchdog', (value) => {
  nmi_watchdog = value !== '0';
  return value === '0' || value === '1';
});

/** Whether the host is to stop code that is stuck where no loop can notice. That costs it a thread for every turn. */
export function watches_hard_lockups(): boolean {
  return nmi_watchdog && watchdog_thresh > 0;
}

/** Returns how many turns the loop may take before it calls again. */
export function __loop_watchdog(): number {
  if (panicked) throw new Killed();
  const turns = is_timed() ? TURNS_WHILE_TIMED : TURNS_PER_CALL;
  spend(turns * TURN_COST);
  interrupt_point();
  unwatched_turns += turns;
  if (unwatched_turns < TURNS_PER_CALL) return turns;
  unwatched_turns = 0;
  if (CONFIG_PREEMPT) relieve_spinner();
  const deadline = Math.max(slice_started - this_task.ran, touched_at) + watchdog_thresh * 2.2e9;
  if (watchdog_thresh > 0 && (now() > deadline || host.overran())) soft_lockup(deadline);
  return turns;
}
EXPORT_SYMBOL(__loop_watchdog);

/** Tells the soft lockup detector that a long loop is making progress. */
export function touch_softlockup_watchdog(): void {
  touched_at = now();
  this_task.awaits_awake = 0;
}
EXPORT_SYMBOL(touch_softlockup_watchdog);

function soft_lockup(deadline: number): never {
  const is_slow = now() <= deadline;
  advance_to(deadline);
  const seconds = Math.round(watchdog_thresh * 2.2);
  report({
    kind: 'lockup',
    title: `watchdog: BUG: soft lockup - CPU#${this_cpu} stuck for ${seconds}s! [${this_task.comm}:${this_task.pid}]`,
    trace: stack_trace_save(undefined, __loop_watchdog),
    taint: TAINT_SOFTLOCKUP,
    details() {
      printk('It has not slept or yielded in all that time. A long loop needs: await cond_resched()\n');
      if (CONFIG_INSTRUMENT_MODULES && is_slow)
        printk('If it only computes, KCSAN_SANITIZE := n in its Kbuild file makes it many times quicker.\n');
      print_held_locks(this_task);
    },
  });
  // Code that catches its own death and spins on cannot be stopped any other way.
  if (last_stuck_slice === slice_started) panic('softlockup: hung tasks');
  last_stuck_slice = slice_started;
  touch_softlockup_watchdog();
  throw new Killed();
}
