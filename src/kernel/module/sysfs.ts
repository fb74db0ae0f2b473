// /sys/module: a directory for each loaded module, and for built-in code that has parameters or a version.

import { ENODEV } from 'linux/errno';
import type { ParamRow } from 'linux/moduleparam';
import { pr_warn } from 'linux/printk';
import { type Listing, type Published, publish, type TextFile } from 'linux/publish';
import { sync_hooks } from '../core/hooks';
import { host } from '../core/host.h';
import { taint_letters } from '../core/taint';
import { call_module } from '../sched/module-call';
import { type Module, modules } from './module';
import { get_param, set_param } from './param-values';
import { builtin_params } from './params';
import { module_refcount, pin_module } from './refcount';

type Directory = Record<string, Published>;

publish('/sys/module', () => {
  const directories = [...modules.values()].map((module): [string, Listing] => [module.name, () => loaded(module)]);
  return Object.fromEntries([...built_in(), ...directories]);
});

function built_in(): [string, Listing][] {
  const directories = new Map<string, Directory>();
  for (const [name, params] of builtin_params()) directories.set(name, parameters(name, params, null));
  for (const { tag, value } of host.vmlinux.modinfo) {
    const name = /^(.+)\.version$/.exec(tag)?.[1];
    if (name) directories.set(name, { ...directories.get(name), version: line(() => value) });
  }
  return [...directories].map(([name, directory]) => [name, () => directory]);
}

function loaded(module: Module): Directory {
  const versions = ['version', 'srcversion'].filter((tag) => module.info(tag));
  return {
    coresize: line(() => module.size),
    initstate: line(() => module.state),
    refcnt: line(() => module_refcount(module)),
    references: { show: () => [...module.references].map((reference) => `${reference.describe()}\n`).join('') },
    taint: line(() => taint_letters(module.taints)),
    holders: () => Object.fromEntries([...module.users].map(({ name }) => [name, { target: `../../${name}` }])),
    ...Object.fromEntries(versions.map((tag) => [tag, line(() => module.info(tag))])),
    ...parameters(module.name, module.table('__param'), module),
  };
}

function parameters(modname: string, params: ParamRow[], module: Module | null): Directory {
  const files = params.filter(({ perm }) => perm).map((param) => [param.name, parameter(modname, param, module)]);
  return files.length > 0 ? { parameters: () => Object.fromEntries(files) } : {};
}

/** A parameter's functions may be the module's own, so they run as its code and with it held. */
function parameter(modname: string, param: ParamRow, module: Module | null): TextFile {
  return {
    mode: param.perm,
    show: () => (module?.state === 'going' ? '' : with_param_lock(module, param, () => `${get_param(param)}\n`)),
    async store(text) {
      const unpin = pin_module(module, () => `parameter ${param.name} is being set`);
      if (!unpin) return -ENODEV;
      const rejection = await with_param_lock(module, param, () => set_param(param, text)).finally(unpin);
      if (rejection?.expected) pr_warn('%s: %s takes %s\n', modname, param.name, rejection.expected);
      return rejection?.error ?? 0;
    },
  };
}

/** Linux has one lock for the parameters of each module, and one for all that are built in. */
async function with_param_lock<T>(module: Module | null, param: ParamRow, call: () => T | Promise<T>): Promise<T> {
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(module ?? host.vmlinux);
  const result = await call_module(module, param.name, call);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(module ?? host.vmlinux);
  return result;
}

function line(value: () => unknown): TextFile {
  return { show: () => `${value()}\n` };
}
