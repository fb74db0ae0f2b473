// Each path takes a lock, but not the same one, so neither keeps the other out.
import type { file } from 'linux/fs';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_SPINLOCK, spin_lock, spin_unlock } from 'linux/spinlock';

declare const FIXED: boolean;

const SUBMIT = 1;
const submit_lock = DEFINE_SPINLOCK('submit_lock');
const reap_lock = FIXED ? submit_lock : DEFINE_SPINLOCK('reap_lock');
const jobs: number[] = [];

function jobs_ioctl(_file: file, command: number, job: number): number {
  const lock = command === SUBMIT ? submit_lock : reap_lock;
  spin_lock(lock);
  if (command === SUBMIT) jobs.push(job);
  else jobs.shift();
  spin_unlock(lock);
  return 0;
}

const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'jobs', fops: { unlocked_ioctl: jobs_ioctl } };

module_init(() => misc_register(device));
module_exit(() => misc_deregister(device));

MODULE_DESCRIPTION('Guards one queue with two locks');
MODULE_LICENSE('GPL');
