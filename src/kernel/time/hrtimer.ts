// High-resolution timers: a module's function, called in an interrupt at a given nanosecond, on the CPU that started it.
// Its result says whether the timer goes round again.
import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import type { Ptr } from 'linux/types';
import { die, warn_at, warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { this_cpu } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, function_name, type StackTrace } from '../core/stacktrace';
import { call_handler, type Interrupt, raise, wait_for_interrupt, withdraw } from '../irq/dispatch';
import { callback_lock } from '../locking/acquire';
import { Embedded } from '../memory/embedded';
import { add_event, cancel_event, type Event } from '../sched/events';
import { bound } from '../sched/instrumented';

/** A timer, as its header sees it. */
export interface HrtimerState {
  function: ((timer: Ptr) => number) | null;
  /** In its own clock. */
  expires: bigint;
  /** How far its clock is ahead of the monotonic one. */
  readonly offset: bigint;
  readonly kind: 'hardirq' | 'softirq';
  readonly queued: boolean;
  readonly running: boolean;
  /** Queues it for `expires`, or moves it there. */
  start(is_pinned: boolean): void;
}

/** A timer that has restarted so often for one and the same time is taken to be doing so for ever. */
const MOST_REPEATS = 100;

class Hrtimer implements HrtimerState, Interrupt {
  function: HrtimerState['function'] = null;
  expires = 0n;
  running = false;
  cpu = 0;
  private event: Event | null = null;
  private is_pinned = false;
  private repeats = 0;

  constructor(
    private readonly address: Ptr,
    readonly offset: bigint,
    readonly kind: HrtimerState['kind'],
    readonly owner: ModuleOwner | null,
    readonly site: StackTrace | null,
  ) {}

  get name(): string {
    return this.function ? `hrtimer ${function_name(this.function)}` : 'hrtimer';
  }

  get queued(): boolean {
    return this.event !== null;
  }

  start(is_pinned: boolean): void {
    if (!this.function) {
      warn_slowpath_fmt(true, 'the hrtimer has no function: set hrtimer.at(timer).function after hrtimer_init()');
      return;
    }
    if (CONFIG_CHECK_SYNC) sync_hooks.released?.(this);
    // It stays where it is running, so that it never runs twice at once.
    if (!this.running) this.cpu = this_cpu;
    this.is_pinned = is_pinned;
    this.repeats = 0;
    this.dequeue();
    this.enqueue();
  }

  /** Returns whether it was queued. */
  dequeue(): boolean {
    if (!this.event) return false;
    cancel_event(this.event);
    withdraw(this);
    this.event = null;
    queued.delete(this);
    timers.deactivate(this.address);
    return true;
  }

  run(): unknown {
    this.dequeue();
    const { function: fn, expires } = this;
    if (!fn || !timers.survives(this.address, this, this.name, this.site)) return;
    if (CONFIG_CHECK_SYNC && this.is_pinned) sync_hooks.located?.();
    const lock = callback_lock('hrtimer', fn);
    this.running = true;
    lock.enter(this.site);
    return call_handler(bound(fn, this.address), (result, has_returned) => {
      lock.leave();
      this.running = false;
      if (has_returned && result !== 0) this.restart(result, expires);
    });
  }

  private restart(result: unknown, expired: bigint): void {
    this.repeats = this.expires === expired ? this.repeats + 1 : 0;
    if (result !== 1) warn_at(this.site, `${this.name} returned neither HRTIMER_NORESTART nor HRTIMER_RESTART`);
    else if (this.repeats > MOST_REPEATS)
      warn_at(
        this.site,
        `${this.name} restarts for a time that has passed, for ever: call hrtimer_forward_now() first`,
      );
    else if (!this.queued) this.enqueue();
  }

  private enqueue(): void {
    if (!timers.activate(this.address)) return;
    queued.add(this);
    this.event = add_event(Number(this.expires - this.offset), () => raise(this));
  }
}

const timers: Embedded<Hrtimer> = new Embedded('hrtimer', 'hrtimer_init', {
  name: 'hrtimer',
  stop: (at) => timers.recall(at)?.dequeue(),
  hint: (at) => timers.recall(at)?.function ?? undefined,
});
const queued = new Set<Hrtimer>();

/** What `hrtimer_init` calls. */
export function __hrtimer_init(
  timer: Ptr,
  offset: bigint,
  kind: 'hardirq' | 'softirq',
  owner: ModuleOwner | null,
): void {
  timers.attach(timer, new Hrtimer(timer, offset, kind, owner, call_site_save(__hrtimer_init)));
}
EXPORT_SYMBOL(__hrtimer_init);

/** The state of a timer. If it is not initialised, that is reported, and this is one that will never run. */
export function __hrtimer_state(timer: Ptr): HrtimerState {
  interrupt_point();
  const inert = { function: null, expires: 0n, offset: 0n, kind: 'hardirq', queued: false, running: false } as const;
  return timers.find(timer) ?? { ...inert, start() {} };
}
EXPORT_SYMBOL(__hrtimer_state);

/** Stops a timer. Returns 1 if it was queued, 0 if it was not, and -1, having done nothing, if its function is running. */
export function hrtimer_try_to_cancel(timer: Ptr): number {
  interrupt_point();
  const state = timers.find(timer);
  if (state?.running) return -1;
  if (CONFIG_CHECK_SYNC && state) sync_hooks.acquired?.(state);
  return Number(state?.dequeue() ?? false);
}
EXPORT_SYMBOL(hrtimer_try_to_cancel);

/** Stops a timer, and spins until its function is not running. Returns 1 if it was queued. */
export function hrtimer_cancel(timer: Ptr): number {
  interrupt_point();
  const state = timers.find(timer);
  if (!state) return 0;
  wait_for_interrupt(state);
  if (state.running) {
    die(
      `BUG: hrtimer_cancel() would wait for ever for ${state.name}`,
      'It was called from that function, or from an interrupt of it. Return HRTIMER_NORESTART, or use hrtimer_try_to_cancel().',
    );
  }
  if (state.function) callback_lock('hrtimer', state.function).will_wait(null);
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(state);
  return Number(state.dequeue());
}
EXPORT_SYMBOL(hrtimer_cancel);

on_module('going', (module) => {
  for (const timer of queued) {
    if (timer.owner !== module) continue;
    timer.dequeue();
    report_leftover(module, `${timer.name} pending`, timer.site, 'hrtimer_cancel()');
  }
});
