// Spinlocks. A lock that is found taken is held by a task that was preempted on another CPU, which is then run until it
// lets go, or else by a context that cannot go on before this one does. That is a deadlock: it is reported, and the
// context that found it is killed.
//
// With CONFIG_PREEMPT_RT a spinlock_t may sleep. It leaves preemption and interrupts alone and, as in Linux, is an RCU
// read-side section; what shows is that it must not be taken in atomic context.
import { EXPORT_SYMBOL } from 'linux/export';
import { KERN_ERR } from 'linux/kern_levels';
import { raw_spinlock_t, spinlock_t } from 'linux/lock_types';
import { SOFTIRQ_MASK } from 'linux/preempt_types';
import { type Ptr, static_alloc } from 'linux/types';
import { interrupt_point } from '../core/clock';
import {
  irqs_off,
  preempt,
  preempt_add,
  rcu_depth,
  rcu_depth_add,
  spin_depth_add,
  this_cpu,
  this_task,
} from '../core/context';
import type { Lock, LockOrigin, LockUse } from '../core/lock.h';
import { printk } from '../core/printk';
import { Killed, report } from '../core/report';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import { type Task, task_name } from '../core/task';
import { Embedded } from '../memory/embedded';
import { describe_held, hold } from '../sched/held';
import { report_invalid_context } from '../sched/might-sleep';
import { wait_out } from '../sched/preemption';
import { initialised_by, LOCK_SITE_DEPTH, PLAIN, release, TRYING, unique_origin, will_acquire } from './acquire';

export type AnySpinlock = Ptr<typeof spinlock_t> | Ptr<typeof raw_spinlock_t>;

export class Spinlock implements Lock {
  holder: Task | null = null;

  constructor(
    readonly origin: LockOrigin,
    readonly sleeps: boolean,
  ) {}

  abandon(): void {
    this.holder = null;
  }
}

export const spinlocks = new Embedded<Spinlock>('spinlock', 'spin_lock_init');

/** Initialises a spinlock, unlocked. `name` is for reports; without it, the lock is known by this line. */
export function spin_lock_init(lock: Ptr<typeof spinlock_t>, name?: string): void {
  spinlocks.attach(lock, new Spinlock(initialised_by(spin_lock_init, 'spinlock', name), CONFIG_PREEMPT_RT));
}
EXPORT_SYMBOL(spin_lock_init);

/** Initialises a raw spinlock, unlocked. `name` is for reports. */
export function raw_spin_lock_init(lock: Ptr<typeof raw_spinlock_t>, name?: string): void {
  spinlocks.attach(lock, new Spinlock(initialised_by(raw_spin_lock_init, 'raw_spinlock', name), false));
}
EXPORT_SYMBOL(raw_spin_lock_init);

/** The address of a new static spinlock. */
export function DEFINE_SPINLOCK(name: string): Ptr<typeof spinlock_t> {
  const lock = static_alloc(spinlock_t, name);
  spinlocks.attach(lock, new Spinlock(unique_origin('spinlock', name), CONFIG_PREEMPT_RT));
  return lock;
}
EXPORT_SYMBOL(DEFINE_SPINLOCK);

/** The address of a new static raw spinlock. */
export function DEFINE_RAW_SPINLOCK(name: string): Ptr<typeof raw_spinlock_t> {
  const lock = static_alloc(raw_spinlock_t, name);
  spinlocks.attach(lock, new Spinlock(unique_origin('raw_spinlock', name), false));
  return lock;
}
EXPORT_SYMBOL(DEFINE_RAW_SPINLOCK);

/** What every form of `spin_lock` and `raw_spin_lock` calls, once it has masked what it masks. */
export function _spin_lock(lock: AnySpinlock, subclass: number): void {
  interrupt_point();
  const state = state_of(lock);
  const use = subclass ? { subclass } : PLAIN;
  const site = call_site_save(_spin_lock, LOCK_SITE_DEPTH);
  if (state.sleeps) check_rt_context();
  will_acquire(state, use, site);
  if (CONFIG_PREEMPT && state.holder) wait_out(state.holder, () => state.holder !== null);
  if (state.holder) deadlock(state, state.holder);
  take(state, use, site);
}
EXPORT_SYMBOL(_spin_lock);

/** What `spin_trylock` and `raw_spin_trylock` call. */
export function _spin_trylock(lock: AnySpinlock): boolean {
  interrupt_point();
  const state = state_of(lock);
  if (state.holder) return false;
  const site = call_site_save(_spin_trylock, LOCK_SITE_DEPTH);
  will_acquire(state, TRYING, site);
  take(state, TRYING, site);
  return true;
}
EXPORT_SYMBOL(_spin_trylock);

/** What every form of `spin_unlock` and `raw_spin_unlock` calls, before it unmasks what it masked. */
export function _spin_unlock(lock: AnySpinlock): void {
  // This is where an interrupt finds the lock held, however short the critical section is.
  interrupt_point();
  const state = state_of(lock);
  if (!release(state)) return;
  state.holder = null;
  count(state, -1);
  interrupt_point();
}
EXPORT_SYMBOL(_spin_unlock);

/** Whether anyone holds the lock. */
export function spin_is_locked(lock: AnySpinlock): boolean {
  return state_of(lock).holder !== null;
}
EXPORT_SYMBOL(spin_is_locked);

function state_of(lock: AnySpinlock): Spinlock {
  return spinlocks.get(lock, uninitialised);
}

function uninitialised(): Spinlock {
  return new Spinlock(unique_origin('spinlock'), false);
}

function take(state: Spinlock, use: LockUse, site: StackTrace | null): void {
  state.holder = this_task;
  hold(state, use, site);
  count(state, 1);
}

/** For a lock that sleeps with CONFIG_PREEMPT_RT. */
export function check_rt_context(): void {
  if (CONFIG_DEBUG_ATOMIC_SLEEP && (irqs_off || preempt & ~SOFTIRQ_MASK)) report_invalid_context(rcu_depth);
}

export function count({ sleeps }: Pick<Spinlock, 'sleeps'>, amount: number): void {
  spin_depth_add(amount);
  if (sleeps) rcu_depth_add(amount);
  else preempt_add(amount);
}

export function deadlock(state: Lock, holder: Task, type = 'spinlock'): never {
  const held = holder.held.find(({ lock }) => lock === state) ?? { lock: state, site: null };
  const what = holder === this_task ? 'recursion' : 'lockup suspected';
  report({
    kind: 'lockup',
    title: `BUG: ${type} ${what} on CPU#${this_cpu}, ${task_name(this_task)}`,
    details() {
      printk(`${KERN_ERR} lock: %s, .owner: %s\n`, describe_held(held), task_name(holder));
      printk(
        `${KERN_ERR}The owner cannot run until this returns, so this would spin for ever. It is killed instead.\n`,
      );
    },
  });
  throw new Killed();
}
