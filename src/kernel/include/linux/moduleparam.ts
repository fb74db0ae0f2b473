// Parameters are set from insmod's arguments, from `module.name=value` on the kernel's command line, and through
// /sys/module/<module>/parameters. All of these come after a file's top level has run: read `.value` in a function.

import type { Nullable } from 'linux/layout_types';

export { MODULE_PARM_DESC } from 'linux/modinfo';

/** What `module_param` returns. */
export interface Param<T> {
  value: T;
}

export type IntParamType = 'byte' | 'short' | 'ushort' | 'int' | 'uint' | 'hexint' | 'bint';
/** A 64-bit parameter is a `bigint` if its default is one. Otherwise it is a `number`, held to the safe integers. */
export type LongParamType = 'long' | 'ulong' | 'ullong';
export type BoolParamType = 'bool' | 'invbool' | 'bool_enable_only';
export type ParamType = IntParamType | LongParamType | BoolParamType | 'charp';

/** The functions behind `module_param_cb`. */
export interface kernel_param_ops {
  /** `text` is undefined for a bare name with no `=`. Returns 0 or a negative errno. */
  set(text: string | undefined): number | Promise<number>;
  /** What sysfs shows, without a newline. */
  get?(): string;
}

/** A row of the `__param` table. */
export type kernel_param = { name: string; perm: number } & (
  | { kind: 'scalar'; type: ParamType; value: unknown }
  | { kind: 'array'; type: ParamType; value: unknown[]; max: number }
  | { kind: 'string'; value: string; size: number }
  | { kind: 'callback'; ops: kernel_param_ops }
);

/** Declares a parameter. `perm` is the mode of its file in sysfs, or 0 for no file. */
export function module_param(
  name: string,
  type: IntParamType | LongParamType,
  initial: number,
  perm: number,
): Param<number>;
export function module_param(name: string, type: LongParamType, initial: bigint, perm: number): Param<bigint>;
export function module_param(name: string, type: BoolParamType, initial: boolean, perm: number): Param<boolean>;
export function module_param(name: string, type: 'charp', initial: string, perm: number): Param<string>;
export function module_param(name: string, type: 'charp', initial: Nullable<never>, perm: number): Param<string | null>;
export function module_param(name: string, type: ParamType, initial: unknown, perm: number): Param<unknown> {
  return add_param({ kind: 'scalar', name, type, value: type === 'charp' && initial === 0 ? null : initial, perm });
}

/** Declares a parameter that takes up to `max` values, separated by commas. 64-bit elements are always `bigint`. */
export function module_param_array(
  name: string,
  type: IntParamType,
  initial: number[],
  max: number,
  perm: number,
): Param<number[]>;
export function module_param_array(
  name: string,
  type: LongParamType,
  initial: bigint[],
  max: number,
  perm: number,
): Param<bigint[]>;
export function module_param_array(
  name: string,
  type: BoolParamType,
  initial: boolean[],
  max: number,
  perm: number,
): Param<boolean[]>;
export function module_param_array(
  name: string,
  type: 'charp',
  initial: string[],
  max: number,
  perm: number,
): Param<string[]>;
export function module_param_array(
  name: string,
  type: ParamType,
  initial: unknown[],
  max: number,
  perm: number,
): Param<unknown[]> {
  return add_param({ kind: 'array', name, type, value: initial, max, perm });
}

/** Declares a string parameter that must fit in `size` bytes, its terminator included. */
export function module_param_string(name: string, initial: string, size: number, perm: number): Param<string> {
  return add_param({ kind: 'string', name, value: initial, size, perm });
}

/** Declares a parameter that the module parses, checks and shows itself. */
export function module_param_cb(name: string, ops: kernel_param_ops, perm: number): void {
  add_param({ kind: 'callback', name, ops, perm });
}

function add_param<T extends kernel_param>(param: T): T {
  __section('__param', param);
  return param;
}
