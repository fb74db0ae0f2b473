// Timers: a module's function, called in a softirq on the CPU that armed it, at the start of a given jiffy.

import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import { type timer_func_t, timer_list } from 'linux/timer_types';
import { offsetof, type Ptr, ptr } from 'linux/types';
import { die, warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { this_cpu } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, function_name, type StackTrace } from '../core/stacktrace';
import { call_handler, wait_for_interrupt } from '../irq/dispatch';
import { type CallbackLock, callback_lock } from '../locking/acquire';
import { Embedded } from '../memory/embedded';
import { bound } from '../sched/instrumented';
import { Alarm } from './alarm';

const EXPIRES = offsetof(timer_list, 'expires');

interface Timer {
  readonly address: Ptr<typeof timer_list>;
  readonly fn: timer_func_t;
  readonly site: StackTrace | null;
  readonly alarm: Alarm;
  readonly lock: CallbackLock;
  /** Whether its CPU was named, as opposed to being wherever it was armed. */
  pinned: boolean;
  running: boolean;
  shut_down: boolean;
}

const timers: Embedded<Timer> = new Embedded('timer', 'timer_setup', {
  name: 'timer_list',
  stop: disarm_at,
  hint: (at) => timers.recall(at)?.fn,
});
const armed = new Set<Timer>();

/** What `timer_setup` calls. */
export function init_timer_key(address: Ptr<typeof timer_list>, fn: timer_func_t, owner: ModuleOwner | null): void {
  const timer: Timer = {
    address,
    fn,
    site: call_site_save(init_timer_key),
    alarm: new Alarm(`timer ${function_name(fn)}`, owner, () => expire(timer)),
    lock: callback_lock('timer', fn),
    pinned: false,
    running: false,
    shut_down: false,
  };
  timers.attach(address, timer);
}
EXPORT_SYMBOL(init_timer_key);

/** Arms a timer, or moves it if it is pending, to expire at a value of `jiffies()`. Returns 1 if it was pending. */
export function mod_timer(timer: Ptr<typeof timer_list>, expires: number): number {
  return arm(timer, expires);
}
EXPORT_SYMBOL(mod_timer);

/** Arms a timer that is not pending, to expire on the given CPU at its `expires` field. */
export function add_timer_on(timer: Ptr<typeof timer_list>, cpu: number): void {
  add(timer, cpu);
}
EXPORT_SYMBOL(add_timer_on);

/** Arms a timer that is not pending, to expire at its `expires` field. */
export function add_timer(timer: Ptr<typeof timer_list>): void {
  add(timer);
}
EXPORT_SYMBOL(add_timer);

/** Whether a timer is armed, and its function has not started. */
export function timer_pending(timer: Ptr<typeof timer_list>): boolean {
  interrupt_point();
  return timers.peek(timer)?.alarm.pending ?? false;
}
EXPORT_SYMBOL(timer_pending);

/** Disarms a timer. Returns 1 if it was pending. */
export function timer_delete(timer: Ptr<typeof timer_list>): number {
  interrupt_point();
  const state = timers.find(timer);
  return state ? disarm(state) : 0;
}
EXPORT_SYMBOL(timer_delete);

/** Disarms a timer, and makes sure that its function is not running. It does not sleep. Returns 1 if it was pending. */
export function timer_delete_sync(timer: Ptr<typeof timer_list>): number {
  interrupt_point();
  const state = timers.find(timer);
  if (!state) return 0;
  wait_for_interrupt(state.alarm);
  if (state.running) {
    die(
      `BUG: timer_delete_sync() would wait for ever for ${state.alarm.name}`,
      'It was called from that function, or from an interrupt of it. Use timer_delete().',
    );
  }
  state.lock.will_wait(null);
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(state.alarm);
  return disarm(state);
}
EXPORT_SYMBOL(timer_delete_sync);

/** As `timer_delete_sync`, and any later attempt to arm the timer is ignored. */
export function timer_shutdown_sync(timer: Ptr<typeof timer_list>): number {
  const was_pending = timer_delete_sync(timer);
  const state = timers.peek(timer);
  if (state) state.shut_down = true;
  return was_pending;
}
EXPORT_SYMBOL(timer_shutdown_sync);

function add(timer: Ptr<typeof timer_list>, cpu?: number): void {
  if (timer_pending(timer)) warn_slowpath_fmt(true, 'add_timer() of a timer that is pending: use mod_timer()');
  else arm(timer, ptr.load(timer + EXPIRES), cpu);
}

function arm(address: Ptr<typeof timer_list>, expires: number, cpu?: number): number {
  interrupt_point();
  const timer = timers.find(address);
  if (!timer || timer.shut_down) return 0;
  if (timer.alarm.pending) timers.deactivate(address);
  if (!timers.activate(address)) return 0;
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('unseen');
  ptr.store(address + EXPIRES, expires);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(timer.alarm);
  armed.add(timer);
  timer.pinned = cpu !== undefined;
  return Number(timer.alarm.set(expires, cpu ?? this_cpu));
}

function disarm_at(address: Ptr): void {
  const timer = timers.recall(address);
  if (timer) disarm(timer);
}

function disarm(timer: Timer): number {
  if (timer.alarm.pending) timers.deactivate(timer.address);
  armed.delete(timer);
  return Number(timer.alarm.cancel());
}

function expire(timer: Timer): unknown {
  armed.delete(timer);
  timers.deactivate(timer.address);
  if (!timers.survives(timer.address, timer, timer.alarm.name, timer.site)) return;
  if (CONFIG_CHECK_SYNC && timer.pinned) sync_hooks.located?.();
  timer.running = true;
  timer.lock.enter(timer.site);
  return call_handler(bound(timer.fn, timer.address), () => {
    timer.lock.leave();
    timer.running = false;
  });
}

on_module('going', (module) => {
  for (const timer of armed) {
    if (timer.alarm.owner !== module) continue;
    disarm(timer);
    report_leftover(module, `${timer.alarm.name} pending`, timer.site, 'timer_delete_sync()');
  }
});
