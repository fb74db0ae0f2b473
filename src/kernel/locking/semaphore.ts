// Counting semaphores. They have no owner, so any context may call `up`, and lockdep knows nothing of them.
import { EINTR } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { semaphore } from 'linux/lock_types';
import { TASK_INTERRUPTIBLE, TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { type Ptr, static_alloc } from 'linux/types';
import { Embedded } from '../memory/embedded';
import { no_result } from '../sched/blocking';
import { Tokens } from '../sched/wait-list';

const semaphores = new Embedded<Tokens>('semaphore', 'sema_init');

/** Initialises a semaphore that `count` tasks can be inside at once. */
export function sema_init(sem: Ptr<typeof semaphore>, count: number): void {
  semaphores.attach(sem, new Tokens('semaphore', sem, count));
}
EXPORT_SYMBOL(sema_init);

/** The address of a new static semaphore. */
export function DEFINE_SEMAPHORE(name: string, count: number): Ptr<typeof semaphore> {
  const sem = static_alloc(semaphore, name);
  sema_init(sem, count);
  return sem;
}
EXPORT_SYMBOL(DEFINE_SEMAPHORE);

/** Sleeps until the count is above zero, and lowers it. */
export function down(sem: Ptr<typeof semaphore>): Promise<void> {
  return no_result(state_of(sem).wait('down', TASK_UNINTERRUPTIBLE, -EINTR));
}
EXPORT_SYMBOL(down);

/** As `down`. Returns 0, or -EINTR if a signal came first. @must_check */
export function down_interruptible(sem: Ptr<typeof semaphore>): Promise<number> {
  return state_of(sem).wait('down_interruptible', TASK_INTERRUPTIBLE, -EINTR);
}
EXPORT_SYMBOL(down_interruptible);

/**
 * Lowers the count if it is above zero. Unlike the other trylocks, it returns 0 if it did and 1 if it did not.
 * @must_check
 */
export function down_trylock(sem: Ptr<typeof semaphore>): number {
  return state_of(sem).take() ? 0 : 1;
}
EXPORT_SYMBOL(down_trylock);

/** Raises the count. */
export function up(sem: Ptr<typeof semaphore>): void {
  state_of(sem).add(1);
}
EXPORT_SYMBOL(up);

function state_of(sem: Ptr<typeof semaphore>): Tokens {
  return semaphores.get(sem, () => new Tokens('semaphore', sem, 0));
}
