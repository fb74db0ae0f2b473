// Loading a module on demand. The kernel knows nothing of aliases or directories: it runs modprobe, which does.
// Requests cannot recurse for ever, because one for a module whose init is running gives up.

import { ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { should_fail_call } from '../core/fail-call';
import { sync_hooks } from '../core/hooks';
import { host } from '../core/host.h';
import { sprintf } from '../core/vsprintf';
import { blocking } from '../sched/blocking';
import { WaitList } from '../sched/wait-list';
import { modules } from './module';

/**
 * Runs modprobe on a name or an alias, given as to `printk`, waits for it, and returns its exit status. Even after 0
 * the module may have gone again, so look for what it provides.
 */
export function request_module(format: string, ...args: unknown[]): Promise<number> {
  if (CONFIG_FAULT_INJECTION && should_fail_call('request_module'))
    return blocking('request_module', async () => -ENOMEM);
  return call_usermodehelper('request_module', ['modprobe', '-q', '--', sprintf(format, ...args)]);
}
EXPORT_SYMBOL(request_module);

/** Runs a user program, and returns its exit status. `name` is the blocking call's, for reports. */
export function call_usermodehelper(name: string, argv: string[]): Promise<number> {
  const exited = new WaitList();
  let status: number | undefined;
  const run = async (): Promise<number> => {
    if (CONFIG_CHECK_SYNC) sync_hooks.released?.(modules);
    host.runProgram(argv, (result) => {
      status = result;
      exited.wake_all();
    });
    await exited.wait(() => status !== undefined);
    if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(modules);
    return status as number;
  };
  return blocking(name, run, () => argv.join(' '));
}
