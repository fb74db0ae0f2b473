// Read-write semaphores. Taking one may sleep, so it is awaited.
export { rw_semaphore } from 'linux/lock_types';
export {
  DECLARE_RWSEM,
  down_read,
  down_read_trylock,
  down_write,
  down_write_trylock,
  init_rwsem,
  up_read,
  up_write,
} from '../../locking/rwsem';
