// Read-write semaphores: sleeping locks that readers share. Lockdep treats readers as writers, as Linux does, because
// there a reader waits behind any writer that is waiting.
import { EXPORT_SYMBOL } from 'linux/export';
import { rw_semaphore } from 'linux/lock_types';
import { type Ptr, static_alloc } from 'linux/types';
import { Embedded } from '../memory/embedded';
import { no_result } from '../sched/blocking';
import { initialised_by, unique_origin } from './acquire';
import { SleepingLock } from './sleeping-lock';

export const rwsems = new Embedded<SleepingLock>('rwsem', 'init_rwsem');

/** Initialises a read-write semaphore, unlocked. `name` is for reports. */
export function init_rwsem(sem: Ptr<typeof rw_semaphore>, name?: string): void {
  rwsems.attach(sem, new SleepingLock(initialised_by(init_rwsem, 'rwsem', name)));
}
EXPORT_SYMBOL(init_rwsem);

/** The address of a new static read-write semaphore. */
export function DECLARE_RWSEM(name: string): Ptr<typeof rw_semaphore> {
  const sem = static_alloc(rw_semaphore, name);
  rwsems.attach(sem, new SleepingLock(unique_origin('rwsem', name)));
  return sem;
}
EXPORT_SYMBOL(DECLARE_RWSEM);

/** Sleeps until there is no writer, and becomes a reader. */
export function down_read(sem: Ptr<typeof rw_semaphore>): Promise<void> {
  return no_result(state_of(sem).acquire('down_read', { shared: true }));
}
EXPORT_SYMBOL(down_read);

/** Sleeps until there is no reader or writer, and becomes the writer. */
export function down_write(sem: Ptr<typeof rw_semaphore>): Promise<void> {
  return no_result(state_of(sem).acquire('down_write'));
}
EXPORT_SYMBOL(down_write);

/** Becomes a reader if there is no writer. Returns whether it did. */
export function down_read_trylock(sem: Ptr<typeof rw_semaphore>): boolean {
  return state_of(sem).try_acquire(true);
}
EXPORT_SYMBOL(down_read_trylock);

/** Becomes the writer if the semaphore is free. Returns whether it did. */
export function down_write_trylock(sem: Ptr<typeof rw_semaphore>): boolean {
  return state_of(sem).try_acquire(false);
}
EXPORT_SYMBOL(down_write_trylock);

/** Stops being a reader. */
export function up_read(sem: Ptr<typeof rw_semaphore>): void {
  state_of(sem).release();
}
EXPORT_SYMBOL(up_read);

/** Stops being the writer. */
export function up_write(sem: Ptr<typeof rw_semaphore>): void {
  state_of(sem).release();
}
EXPORT_SYMBOL(up_write);

function state_of(sem: Ptr<typeof rw_semaphore>): SleepingLock {
  return rwsems.get(sem, () => new SleepingLock(unique_origin('rwsem')));
}
