// Mutexes: sleeping locks with one holder, which must be the task that releases them.
import { EXPORT_SYMBOL } from 'linux/export';
import { mutex } from 'linux/lock_types';
import { TASK_INTERRUPTIBLE, TASK_KILLABLE } from 'linux/sched_types';
import { type Ptr, static_alloc } from 'linux/types';
import { warn_slowpath_fmt } from '../core/bug';
import { Embedded } from '../memory/embedded';
import { no_result } from '../sched/blocking';
import { interrupt_level } from '../sched/held';
import { initialised_by, unique_origin } from './acquire';
import { SleepingLock } from './sleeping-lock';

export const mutexes = new Embedded<SleepingLock>('mutex', 'mutex_init');

/** Initialises a mutex, unlocked. `name` is for reports; without it, the mutex is known by this line. */
export function mutex_init(lock: Ptr<typeof mutex>, name?: string): void {
  mutexes.attach(lock, new SleepingLock(initialised_by(mutex_init, 'mutex', name)));
}
EXPORT_SYMBOL(mutex_init);

/** The address of a new static mutex. */
export function DEFINE_MUTEX(name: string): Ptr<typeof mutex> {
  const lock = static_alloc(mutex, name);
  mutexes.attach(lock, new SleepingLock(unique_origin('mutex', name)));
  return lock;
}
EXPORT_SYMBOL(DEFINE_MUTEX);

/** Marks an unlocked mutex as finished with, so that any later use is reported. */
export function mutex_destroy(lock: Ptr<typeof mutex>): void {
  if (mutex_is_locked(lock)) warn_slowpath_fmt(false, 'mutex_destroy() of a mutex that is locked');
  else mutexes.detach(lock);
}
EXPORT_SYMBOL(mutex_destroy);

/** Sleeps until the mutex is free, and takes it. */
export function mutex_lock(lock: Ptr<typeof mutex>): Promise<void> {
  return no_result(state_of(lock).acquire('mutex_lock'));
}
EXPORT_SYMBOL(mutex_lock);

/** Takes a mutex while another of its class is held. `subclass` tells lockdep which comes first. */
export function mutex_lock_nested(lock: Ptr<typeof mutex>, subclass: number): Promise<void> {
  return no_result(state_of(lock).acquire('mutex_lock_nested', { subclass }));
}
EXPORT_SYMBOL(mutex_lock_nested);

/** Returns 0 with the mutex taken, or -EINTR without it if a signal came first. @must_check */
export function mutex_lock_interruptible(lock: Ptr<typeof mutex>): Promise<number> {
  return state_of(lock).acquire('mutex_lock_interruptible', { state: TASK_INTERRUPTIBLE });
}
EXPORT_SYMBOL(mutex_lock_interruptible);

/** Returns 0 with the mutex taken, or -EINTR without it if a fatal signal came first. @must_check */
export function mutex_lock_killable(lock: Ptr<typeof mutex>): Promise<number> {
  return state_of(lock).acquire('mutex_lock_killable', { state: TASK_KILLABLE });
}
EXPORT_SYMBOL(mutex_lock_killable);

/** Takes the mutex if it is free. Returns whether it did. Even this is not for interrupts. */
export function mutex_trylock(lock: Ptr<typeof mutex>): boolean {
  if (interrupt_level() > 0) warn_slowpath_fmt(true, 'mutex_trylock() in an interrupt: only a task can hold a mutex');
  return state_of(lock).try_acquire(false);
}
EXPORT_SYMBOL(mutex_trylock);

/** Releases a mutex that this task holds. */
export function mutex_unlock(lock: Ptr<typeof mutex>): void {
  state_of(lock).release();
}
EXPORT_SYMBOL(mutex_unlock);

/** Whether any task holds the mutex. */
export function mutex_is_locked(lock: Ptr<typeof mutex>): boolean {
  return state_of(lock).locked;
}
EXPORT_SYMBOL(mutex_is_locked);

function state_of(lock: Ptr<typeof mutex>): SleepingLock {
  return mutexes.get(lock, () => new SleepingLock(unique_origin('mutex')));
}
