// Counting semaphores. For mutual exclusion a mutex is better, because lockdep checks it.
export { semaphore } from 'linux/lock_types';
export { DEFINE_SEMAPHORE, down, down_interruptible, down_trylock, sema_init, up } from '../../locking/semaphore';
