// An early return skips the unlock, so the next caller would sleep for ever.

import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { kfree } from 'linux/slab';
import { kstrdup } from 'linux/string';
import { NULL, type Ptr } from 'linux/types';

declare const FIXED: boolean;

const lock = DEFINE_MUTEX('label_lock');
let label: Ptr = NULL;

async function set_label(text: string): Promise<number> {
  await mutex_lock(lock);
  const copy = kstrdup(text, GFP_KERNEL);
  if (!copy) {
    if (FIXED) mutex_unlock(lock);
    return -ENOMEM;
  }
  kfree(label);
  label = copy;
  mutex_unlock(lock);
  return 0;
}

module_init(() => set_label('default'));
module_exit(() => kfree(label));

MODULE_DESCRIPTION('Returns an error with a mutex held');
MODULE_LICENSE('GPL');
