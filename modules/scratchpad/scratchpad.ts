// A character device: a page of memory that keeps what is written to it. It shows file_operations, copying to and from
// user space, a mutex, an ioctl, and an init that undoes its first step when its second fails.
//
//   modprobe scratchpad
//   echo one > /dev/scratchpad; echo two >> /dev/scratchpad; cat /dev/scratchpad
//   ioctl /dev/scratchpad '_IOR(s,1,4)'
import { PAGE_SIZE } from 'asm/page';
import { ENOMEM, ENOSPC, ENOTTY } from 'linux/errno';
import {
  type file,
  fixed_size_llseek,
  type inode,
  O_APPEND,
  O_TRUNC,
  type Offset,
  simple_read_from_buffer,
  simple_write_to_buffer,
  type UserPtr,
} from 'linux/fs';
import { _IOR } from 'linux/ioctl';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init, THIS_MODULE } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { GFP_KERNEL, kfree, kzalloc } from 'linux/slab';
import { NULL, type Ptr, u32 } from 'linux/types';
import { put_user } from 'linux/uaccess';

const SCRATCHPAD_GET_LENGTH = _IOR('s', 1, u32);

/** Protects `pad` and `length`. Copying to or from user space may sleep, so a spinlock would not do. */
const lock = DEFINE_MUTEX('scratchpad_lock');
let pad: Ptr = NULL;
let length = 0;

async function scratchpad_open(_inode: inode, file: file): Promise<number> {
  await mutex_lock(lock);
  if (file.f_flags & O_TRUNC) length = 0;
  mutex_unlock(lock);
  return 0;
}

async function scratchpad_read(_file: file, to: UserPtr, count: number, ppos: Offset): Promise<number> {
  await mutex_lock(lock);
  const copied = simple_read_from_buffer(to, count, ppos, pad, length);
  mutex_unlock(lock);
  return copied;
}

async function scratchpad_write(file: file, from: UserPtr, count: number, ppos: Offset): Promise<number> {
  await mutex_lock(lock);
  if (file.f_flags & O_APPEND) ppos.value = length;
  const copied = simple_write_to_buffer(pad, PAGE_SIZE, ppos, from, count);
  if (copied > 0) length = Math.max(length, ppos.value);
  mutex_unlock(lock);
  return copied === 0 && count > 0 ? -ENOSPC : copied;
}

async function scratchpad_llseek(file: file, offset: number, whence: number): Promise<number> {
  await mutex_lock(lock);
  const position = fixed_size_llseek(file, offset, whence, length);
  mutex_unlock(lock);
  return position;
}

async function scratchpad_ioctl(_file: file, command: number, argument: number): Promise<number> {
  if (command !== SCRATCHPAD_GET_LENGTH) return -ENOTTY;
  await mutex_lock(lock);
  const error = put_user(u32, length, argument);
  mutex_unlock(lock);
  return error;
}

const device: miscdevice = {
  minor: MISC_DYNAMIC_MINOR,
  name: 'scratchpad',
  fops: {
    owner: THIS_MODULE,
    open: scratchpad_open,
    read: scratchpad_read,
    write: scratchpad_write,
    llseek: scratchpad_llseek,
    unlocked_ioctl: scratchpad_ioctl,
  },
};

function scratchpad_init(): number {
  pad = kzalloc(PAGE_SIZE, GFP_KERNEL);
  if (!pad) return -ENOMEM;

  // The device can be opened from this moment on, so it comes last.
  const error = misc_register(device);
  if (error) kfree(pad);
  return error;
}

function scratchpad_exit(): void {
  misc_deregister(device);
  kfree(pad);
}

module_init(scratchpad_init);
module_exit(scratchpad_exit);

MODULE_DESCRIPTION('A character device that keeps what is written to it');
MODULE_LICENSE('GPL');
