import { READ_ONCE, WRITE_ONCE } from 'linux/compiler';
import { EAGAIN, EFAULT, EMSGSIZE, ENOSYS, ERESTARTSYS } from 'linux/errno';
import { type file, O_NONBLOCK, type UserPtr } from 'linux/fs';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init, THIS_MODULE } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { EPOLLIN, EPOLLOUT, EPOLLRDNORM, EPOLLWRNORM, type poll_table, poll_wait } from 'linux/poll';
import { array, static_alloc, u8 } from 'linux/types';
import { copy_from_user, copy_to_user } from 'linux/uaccess';
import { DECLARE_WAIT_QUEUE_HEAD, wait_event_interruptible, wake_up_interruptible } from 'linux/wait';

const CAPACITY = 64;

/** Guards `message` and `length`. Without it, `length` may be read only with READ_ONCE. */
const lock = DEFINE_MUTEX('hatch_lock');
const changed = DECLARE_WAIT_QUEUE_HEAD('hatch_changed');
const message = static_alloc(array(u8, CAPACITY), 'message');
let length = 0;

function is_full(): boolean {
  return READ_ONCE(length) > 0;
}

async function hatch_lock_when(file: file, full: boolean): Promise<number> {
  // begin solution: wait until is_full() === full, with wait_event_interruptible(changed, () => condition).
  await mutex_lock(lock);
  while (is_full() !== full) {
    mutex_unlock(lock);
    if (file.f_flags & O_NONBLOCK) return -EAGAIN;
    if (await wait_event_interruptible(changed, () => is_full() === full)) return -ERESTARTSYS;
    await mutex_lock(lock);
  }
  return 0;
  // end solution: return -ENOSYS;
}

async function hatch_write(file: file, from: UserPtr, count: number): Promise<number> {
  if (count > CAPACITY) return -EMSGSIZE;
  const error = await hatch_lock_when(file, false);
  if (error) return error;
  const missed = copy_from_user(message, from, count);
  if (!missed) WRITE_ONCE(length, count);
  mutex_unlock(lock);
  wake_up_interruptible(changed);
  return missed ? -EFAULT : count;
}

async function hatch_read(file: file, to: UserPtr, count: number): Promise<number> {
  // begin solution: give at most count bytes of the message, and empty the hatch.
  const error = await hatch_lock_when(file, true);
  if (error) return error;
  const size = Math.min(count, length);
  const missed = copy_to_user(to, message, size);
  if (!missed) WRITE_ONCE(length, 0);
  mutex_unlock(lock);
  wake_up_interruptible(changed); // A writer may be waiting.
  return missed ? -EFAULT : size;
  // end solution: return -ENOSYS;
}

function hatch_poll(file: file, wait: poll_table): number {
  // begin solution: name the queue, and then say what can be done.
  poll_wait(file, changed, wait);
  return is_full() ? EPOLLIN | EPOLLRDNORM : EPOLLOUT | EPOLLWRNORM;
  // end solution: return 0;
}

const device: miscdevice = {
  minor: MISC_DYNAMIC_MINOR,
  name: 'hatch',
  fops: { owner: THIS_MODULE, read: hatch_read, write: hatch_write, poll: hatch_poll },
};

module_init(() => misc_register(device));
module_exit(() => misc_deregister(device));

MODULE_DESCRIPTION('Passes on one message at a time');
MODULE_LICENSE('GPL');
