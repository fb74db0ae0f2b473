// The boot order, which is the work of the init task: the banner, the boot parameters, and the initcalls.
import type { initcall_t, obs_kernel_param } from 'linux/init';
import { pr_info, pr_notice, pr_warn } from 'linux/printk';
import { boot_parameters, saved_command_line } from '../core/cmdline';
import { nr_cpu_ids } from '../core/context';
import { section } from '../core/sections';
import { call_module } from '../sched/module-call';
import { linux_banner } from './version';

const LEVELS = ['early', 'core', 'postcore', 'arch', 'subsys', 'fs', 'device', 'late'];

export async function start_kernel(): Promise<void> {
  pr_notice('%s\n', linux_banner());
  pr_notice('Kernel command line: %s\n', saved_command_line);
  const verbose = handle_boot_parameters();
  pr_info('smp: Brought up 1 node, %d CPU%s\n', nr_cpu_ids, nr_cpu_ids > 1 ? 's' : '');
  for (const level of LEVELS) {
    for (const { value, modname } of section<initcall_t>(`initcall.${level}`)) {
      await do_one_initcall(value, value.name || modname, verbose);
    }
  }
}

/** Returns whether `initcall_debug` was among them. */
function handle_boot_parameters(): boolean {
  let verbose = false;
  const handlers = section<obs_kernel_param>('setup').map(({ value }) => value);
  const unknown: string[] = [];
  for (const { name, value } of boot_parameters) {
    const known = handlers.filter((entry) => entry.name.replace(/=$/, '').replaceAll('-', '_') === name);
    if (name === 'initcall_debug') verbose = true;
    // A name with a dot is a module's parameter.
    else if (known.length === 0 && !name.includes('.')) unknown.push(value === undefined ? name : `${name}=${value}`);
    for (const { handler } of known) {
      if (!handler(value ?? '')) pr_warn("Booting kernel: `%s' invalid for parameter `%s'\n", value ?? '', name);
    }
  }
  if (unknown.length > 0) pr_warn('Unknown kernel command line parameters "%s"\n', unknown.join(' '));
  return verbose;
}

/** The boot goes on after an initcall that fails or oopses. */
async function do_one_initcall(initcall: initcall_t, name: string, verbose: boolean): Promise<void> {
  if (verbose) pr_info('calling  %s @ 1\n', name);
  const result = await call_module(null, `initcall ${name}`, initcall).catch(() => undefined);
  if (result !== undefined && (verbose || result < 0)) pr_info('initcall %s returned %d\n', name, result);
}
