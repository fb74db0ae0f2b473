// init_module. Everything that can refuse a module (its format, its versions, its symbols) comes before any of its code
// runs. Then come its top level, its parameters and its init; if any of them fails or oopses, the module is taken out
// again just as an unload would take it, so the same name can be loaded once the fault is mended.

import { E2BIG, EBUSY, EEXIST, EINVAL, ENOEXEC, EPERM } from 'linux/errno';
import { __setup, type initcall_t } from 'linux/init';
import { pr_err, pr_warn } from 'linux/printk';
import { TASK_INTERRUPTIBLE } from 'linux/sched_types';
import { FormatError } from '../../formats/format-error';
import type { ImageFactory } from '../../formats/image';
import { modinfoValue, moduleName } from '../../formats/modinfo';
import { readModuleFile } from '../../formats/module-file';
import { warn_slowpath_fmt } from '../core/bug';
import { now } from '../core/clock';
import { parse_args } from '../core/cmdline';
import { sync_hooks } from '../core/hooks';
import { define_syscalls, host } from '../core/host.h';
import { notify_module, on_module } from '../core/module-notifier';
import { call_module } from '../sched/module-call';
import { WaitList } from '../sched/wait-list';
import { exporter_of, Module, modules } from './module';
import { apply_module_args } from './params';
import { resolve_symbols } from './symbols';
import { taint_for_modinfo } from './taint';
import { free_module } from './unload';
import { checks_crcs, is_built_for_this_kernel } from './version';

const LONGEST_ARGS = 1 << 16;
/** Nanoseconds for which a load waits for a module that is coming or going. */
const PATIENCE = 30e9;

const waiters = new WaitList();
let blacklist: string[] = [];

__setup('module_blacklist', (names) => {
  blacklist = names.split(',').map(moduleName);
  return 1;
});

define_syscalls({ init_module });
on_module('live', () => waiters.wake_all());
on_module('gone', () => waiters.wake_all());

async function init_module(image: Uint8Array, args: string, flags: number): Promise<number> {
  if (args.length > LONGEST_ARGS) return -E2BIG;
  const module = read_module(image);
  if (!module) return -ENOEXEC;
  if (blacklist.includes(module.name)) {
    pr_err('Module %s is blacklisted\n', module.name);
    return -EPERM;
  }
  if (!(await wait_for_transitions(module))) return -EBUSY;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(modules);
  if (modules.has(module.name)) return -EEXIST;
  if (!is_built_for_this_kernel(module, flags)) return -ENOEXEC;

  taint_for_modinfo(module);
  const imports = resolve_symbols(module, checks_crcs(module, flags));
  if (typeof imports === 'number') return imports;
  const factory = compile(module);
  if (!factory) return -ENOEXEC;

  modules.set(module.name, module);
  for (const provider of module.uses) provider.users.add(module);
  try {
    return await start(module, () => factory(imports, module), args);
  } finally {
    if (module.state !== 'live') free_module(module);
  }
}

function read_module(image: Uint8Array): Module | null {
  try {
    const file = readModuleFile(image);
    const name = modinfoValue(file.modinfo, 'name');
    if (!name || file.config) throw new FormatError(file.config ? 'it is a kernel, not a module' : 'it has no name');
    return new Module(moduleName(name), file);
  } catch (thrown) {
    if (!(thrown instanceof FormatError)) throw thrown;
    pr_err('Invalid module format: %s\n', thrown.message);
    return null;
  }
}

function compile({ name, file }: Module): ImageFactory | null {
  try {
    return host.evaluate(name, file.code(), file.sourceMap);
  } catch (thrown) {
    pr_err('Invalid module format: the code of %s does not compile: %s\n', name, String(thrown));
    return null;
  }
}

async function start(module: Module, instantiate: () => ReturnType<ImageFactory>, args: string): Promise<number> {
  notify_module('coming', module);
  const set_up = (): Promise<number> => {
    ({ exports: module.symbols, sections: module.sections } = instantiate());
    return apply_module_args(module, parse_args(args));
  };
  const error = (await call_module(module, `the top level of ${module.name}`, set_up)) || (await run_init(module));
  if (error) return error;
  module.state = 'live';
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(modules);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(module);
  notify_module('live', module);
  // Such as its KUnit suites, whose results do not decide whether it stays.
  for (const run of module.table<() => Promise<unknown>>('module_live')) await run();
  return 0;
}

async function run_init(module: Module): Promise<number> {
  for (const init of module.table<initcall_t>('module_init')) {
    const result = await call_module(module, init.name || `the init of ${module.name}`, init);
    if (!Number.isInteger(result)) {
      warn_slowpath_fmt(false, "'%s'->init returned %s, not 0 or a negative errno", module.name, String(result));
      return -EINVAL;
    }
    if (result < 0) return result;
    if (result > 0) {
      if (CONFIG_CHECK_SYNC) sync_hooks.answered?.(`the init of ${module.name}`, 'status', result, module, null);
      const format = "'%s'->init suspiciously returned %d, it should follow 0/-E convention\n";
      pr_warn(`do_init_module: ${format}do_init_module: loading module anyway...\n`, module.name, result);
    }
  }
  return 0;
}

/**
 * Whether the module's name and all its providers came to rest. Two loads may race, as when two modules need a third whose
 * init sleeps: the later one waits to see how the earlier ends. It gives up in the end, since that init may have asked for it.
 */
async function wait_for_transitions(module: Module): Promise<boolean> {
  const in_the_way = (): Module | undefined =>
    [modules.get(module.name), ...module.file.undefinedSymbols.map(exporter_of)].find(
      (other) => other && other.state !== 'live',
    );
  if (in_the_way()) await waiters.wait(() => !in_the_way(), TASK_INTERRUPTIBLE, now() + PATIENCE);
  const obstacle = in_the_way();
  if (obstacle) {
    const what = obstacle.state === 'coming' ? 'init' : 'exit';
    pr_warn('%s: gave up waiting for %s of module %s.\n', module.name, what, obstacle.name);
  }
  return !obstacle;
}
