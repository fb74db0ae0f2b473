import { EFAULT, ENODATA, ENOMEM, ENOTTY } from 'linux/errno';
import type { file, inode, UserPtr } from 'linux/fs';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init, THIS_MODULE } from 'linux/module';
import { GFP_KERNEL, kfree, kzalloc } from 'linux/slab';
import { type Ptr, s32, sizeof } from 'linux/types';
import { copy_to_user, get_user } from 'linux/uaccess';
import { TALLY_ADD, TALLY_GET, tally_stats } from './tally.h';

type tally_file = file<Ptr<typeof tally_stats>>;

function tally_open(_inode: inode, file: tally_file): number {
  // begin solution: give this file statistics of its own, in file.private_data.
  file.private_data = kzalloc(sizeof(tally_stats), GFP_KERNEL);
  if (!file.private_data) return -ENOMEM;
  // end solution
  return 0;
}

function tally_release(_inode: inode, file: tally_file): number {
  // begin solution: free them.
  kfree(file.private_data);
  // end solution
  return 0;
}

function tally_ioctl(file: tally_file, request: number, argument: UserPtr): number {
  // begin solution: serve TALLY_ADD and TALLY_GET. get_user(s32, address) gives null for a bad address.
  const stats = tally_stats.at(file.private_data);
  if (request === TALLY_ADD) {
    const number = get_user(s32, argument);
    if (number === null) return -EFAULT;
    if (stats.count === 0 || number > stats.max) stats.max = number;
    stats.count++;
    stats.sum += BigInt(number);
    return 0;
  }
  if (request === TALLY_GET) {
    if (stats.count === 0) return -ENODATA;
    return copy_to_user(argument, file.private_data, sizeof(tally_stats)) ? -EFAULT : 0;
  }
  // end solution
  return -ENOTTY;
}

const device: miscdevice = {
  minor: MISC_DYNAMIC_MINOR,
  name: 'tally',
  fops: { owner: THIS_MODULE, open: tally_open, release: tally_release, unlocked_ioctl: tally_ioctl },
};

module_init(() => misc_register(device));
module_exit(() => misc_deregister(device));

MODULE_DESCRIPTION('Keeps statistics of numbers, for each open file');
MODULE_LICENSE('GPL');
