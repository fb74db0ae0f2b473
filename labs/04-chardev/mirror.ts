import { cdev, cdev_add, cdev_del, cdev_init } from 'linux/cdev';
import { class_create, class_destroy, type device_class, device_create, device_destroy } from 'linux/device';
import { IS_ERR, PTR_ERR } from 'linux/err';
import { EFAULT, ENOSPC, ENOSYS } from 'linux/errno';
import {
  alloc_chrdev_region,
  type file,
  type file_operations,
  type Offset,
  type UserPtr,
  unregister_chrdev_region,
} from 'linux/fs';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init, THIS_MODULE } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { array, NULL, static_alloc, u8 } from 'linux/types';
import { copy_from_user, copy_to_user } from 'linux/uaccess';

const CAPACITY = 32;
const NEWLINE = 10;

/** `u8.load(text + i)` and `u8.store(text + i, byte)` reach its bytes. */
const text = static_alloc(array(u8, CAPACITY), 'text');
let length = 0;

const number = { value: 0 };
const mirror_cdev = static_alloc(cdev, 'mirror_cdev');
let mirror_class: device_class | null = null;

function mirror_write(_file: file, from: UserPtr, count: number): number {
  // begin solution: take the bytes, and turn them round.
  if (count > CAPACITY) return -ENOSPC;
  length = 0;
  if (copy_from_user(text, from, count)) return -EFAULT;
  length = count;
  const letters = count > 0 && u8.load(text + count - 1) === NEWLINE ? count - 1 : count;
  for (let left = text, right = text + letters - 1; left < right; left++, right--) {
    const byte = u8.load(left);
    u8.store(left, u8.load(right));
    u8.store(right, byte);
  }
  return count;
  // end solution: return -ENOSYS;
}

function mirror_read(_file: file, to: UserPtr, count: number, ppos: Offset): number {
  // begin solution: give the next part of the text.
  const size = Math.min(count, length - ppos.value);
  if (size <= 0) return 0;
  if (copy_to_user(to, text + ppos.value, size)) return -EFAULT;
  ppos.value += size;
  return size;
  // end solution: return -ENOSYS;
}

const lock = DEFINE_MUTEX('mirror_lock');

/** Lets one program in at a time. */
async function in_turn(operation: () => number): Promise<number> {
  await mutex_lock(lock);
  const result = operation();
  mutex_unlock(lock);
  return result;
}

const mirror_fops: file_operations = {
  owner: THIS_MODULE,
  read: (file, to, count, ppos) => in_turn(() => mirror_read(file, to, count, ppos)),
  write: (file, from, count) => in_turn(() => mirror_write(file, from, count)),
};

async function mirror_init(): Promise<number> {
  // begin solution: make /dev/mirror. Await device_create. It and class_create fail in a way that IS_ERR knows.
  let error = alloc_chrdev_region(number, 0, 1, 'mirror');
  if (error) return error;
  cdev_init(mirror_cdev, mirror_fops);
  error = cdev_add(mirror_cdev, number.value, 1);
  if (!error) {
    error = await mirror_create_file();
    if (error) cdev_del(mirror_cdev);
  }
  if (error) unregister_chrdev_region(number.value, 1);
  return error;
}

async function mirror_create_file(): Promise<number> {
  const created = class_create('mirror');
  if (IS_ERR(created)) return PTR_ERR(created);
  const device = await device_create(created, NULL, number.value, NULL, 'mirror');
  if (IS_ERR(device)) {
    class_destroy(created);
    return PTR_ERR(device);
  }
  mirror_class = created;
  // end solution
  return 0;
}

async function mirror_exit(): Promise<void> {
  // begin solution: undo it all, last first.
  if (mirror_class) await device_destroy(mirror_class, number.value);
  class_destroy(mirror_class);
  cdev_del(mirror_cdev);
  unregister_chrdev_region(number.value, 1);
  // end solution
}

module_init(mirror_init);
module_exit(mirror_exit);

MODULE_DESCRIPTION('A device that gives back what it was given, backwards');
MODULE_LICENSE('GPL');
