// Loading a module on demand. The kernel knows nothing of aliases or directories: it runs modprobe, which does.
import { ENOENT, ETIME } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { pr_warn } from 'linux/printk';
import { sprintf } from '../lib/vsprintf';
import { call_usermodehelper } from '../sched/umh';

const MAX_CONCURRENT = 50;

let running = 0;

/**
 * Runs modprobe on a name or an alias, given as to `printk`, and waits for it. Returns modprobe's exit status or a
 * negative errno. Even after 0 the module may have gone again, so look for what it provides.
 */
export async function request_module(format: string, ...args: unknown[]): Promise<number> {
  if (!CONFIG_MODULES) return -ENOENT;
  const name = sprintf(format, ...args);
  if (running >= MAX_CONCURRENT) {
    pr_warn('request_module: modprobe %s cannot be processed, kmod busy with %d threads\n', name, running);
    return -ETIME;
  }
  running++;
  try {
    return await call_usermodehelper(['modprobe', '-q', '--', name]);
  } finally {
    running--;
  }
}
EXPORT_SYMBOL(request_module);
