// Mutexes. Taking one may sleep, so it is awaited: `await mutex_lock(m)`.
export { mutex } from 'linux/lock_types';
export {
  DEFINE_MUTEX,
  mutex_destroy,
  mutex_init,
  mutex_is_locked,
  mutex_lock,
  mutex_lock_interruptible,
  mutex_lock_killable,
  mutex_lock_nested,
  mutex_trylock,
  mutex_unlock,
} from '../../locking/mutex';
