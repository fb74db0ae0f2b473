// Giving parameters their values before any init runs: a module's from the arguments of init_module, and built-in
// code's from `module.name=value` on the command line. (modprobe passes those on to a loadable module.)
import { ENOSPC } from 'linux/errno';
import { early_initcall } from 'linux/init';
import type { ParamRow } from 'linux/moduleparam';
import { pr_err, pr_warn } from 'linux/printk';
import { type BootParameter, boot_parameters } from '../core/cmdline';
import { section } from '../core/sections';
import { apply_dyndbg_arg } from './dynamic-debug';
import type { Module } from './module';
import { check_default, set_param, whole_text } from './param-values';

early_initcall(async () => {
  for (const arg of boot_parameters) {
    const [, modname, name] = /^([^.]+)\.(.+)$/.exec(arg.name) ?? [];
    const params = modname ? builtin_params().get(modname) : undefined;
    if (params) await apply_arg(modname, params, { name, value: arg.value });
  }
  return 0;
});

/** Returns 0, or the error of the last argument that was refused. */
export async function apply_module_args(module: Module, args: readonly BootParameter[]): Promise<number> {
  const params = module.table<ParamRow>('__param');
  for (const param of params) warn_of_default(module.name, param);
  let error = 0;
  for (const arg of args) {
    const is_dyndbg = arg.name === 'dyndbg' && !params.some(({ name }) => name === 'dyndbg');
    if (CONFIG_DYNAMIC_DEBUG && is_dyndbg) error = apply_dyndbg_arg(module, arg.value) || error;
    else error = (await apply_arg(module.name, params, arg)) || error;
  }
  return error;
}

/** The parameters of built-in code, by its KBUILD_MODNAME. */
export function builtin_params(): Map<string, ParamRow[]> {
  const params = new Map<string, ParamRow[]>();
  for (const { modname, value } of section<ParamRow>('__param')) {
    params.set(modname, [...(params.get(modname) ?? []), value]);
  }
  return params;
}

function warn_of_default(modname: string, param: ParamRow): void {
  const expected = check_default(param)?.expected;
  if (expected)
    pr_warn("%s: the default of %s is `%s', but it takes %s\n", modname, param.name, whole_text(param), expected);
}

async function apply_arg(modname: string, params: ParamRow[], { name, value }: BootParameter): Promise<number> {
  const param = params.find((candidate) => candidate.name.replaceAll('-', '_') === name);
  if (!param) {
    pr_warn("%s: unknown parameter '%s' ignored\n", modname, name);
    pr_warn('%s: its parameters are: %s\n', modname, params.map((known) => known.name).join(', ') || '(none)');
    return 0;
  }
  const rejection = await set_param(param, value);
  if (!rejection) return 0;
  const fault = rejection.error === -ENOSPC ? 'too large' : 'invalid';
  pr_err("%s: `%s' %s for parameter `%s'\n", modname, value ?? '', fault, name);
  if (rejection.expected) pr_err('%s: %s takes %s\n', modname, name, rejection.expected);
  return rejection.error;
}
