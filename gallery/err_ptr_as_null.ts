// memdup_user_nul fails with ERR_PTR(-ENOMEM), which is not NULL.

import { IS_ERR } from 'linux/err';
import { ENOMEM } from 'linux/errno';
import type { file, UserPtr } from 'linux/fs';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';
import { proc_create, remove_proc_entry } from 'linux/proc_fs';
import { kfree } from 'linux/slab';
import { read_string } from 'linux/string';
import { memdup_user_nul } from 'linux/uaccess';

declare const FIXED: boolean;

function motd_write(_file: file, from: UserPtr, count: number): number {
  const text = memdup_user_nul(from, count);
  if (FIXED ? IS_ERR(text) : !text) return -ENOMEM;
  pr_info('motd: %s\n', read_string(text).trim());
  kfree(text);
  return count;
}

module_init(() => (proc_create('motd', 0o200, null, { proc_write: motd_write }) ? 0 : -ENOMEM));
module_exit(() => remove_proc_entry('motd', null));

MODULE_DESCRIPTION('Tests an error pointer against NULL');
MODULE_LICENSE('GPL');
