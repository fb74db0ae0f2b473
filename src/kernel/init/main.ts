// The boot order, which is the work of the init task: the banner, the boot parameters, and the initcalls.
import { EXPORT_SYMBOL } from 'linux/export';
import type { initcall_t, obs_kernel_param } from 'linux/init';
import { pr_info, pr_notice, pr_warn } from 'linux/printk';
import type { UtsName } from '../../formats/boot-protocol';
import { modinfoValue } from '../../formats/modinfo';
import { releaseOf } from '../../formats/vermagic';
import { boot_parameters, saved_command_line } from '../core/cmdline';
import { nr_cpu_ids } from '../core/context';
import { host } from '../core/host.h';
import { section } from '../core/sections';
import { call_module } from '../sched/module-call';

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

/** The names that `uname` prints. Builds are reproducible, so there is no date, user or host in them. */
export function utsname(): UtsName {
  return {
    sysname: 'Linux',
    nodename: 'tkemu',
    release: releaseOf(modinfoValue(host.vmlinux.modinfo, 'vermagic') ?? ''),
    version: `#1 SMP ${CONFIG_PREEMPT_RT ? 'PREEMPT_RT' : 'PREEMPT'}`,
    machine: 'typescript',
  };
}
EXPORT_SYMBOL(utsname);

export function linux_banner(): string {
  const { sysname, release, version } = utsname();
  return `${sysname} version ${release} (tkbuild) ${version}`;
}
