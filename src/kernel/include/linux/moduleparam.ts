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
export interface kernel_param_ops<T = unknown> {
  /** `text` is undefined for a bare name with no `=`. Returns 0 or a negative errno. */
  set(text: string | undefined, kp: kernel_param<T>): number | Promise<number>;
  /** What sysfs shows, without a newline. */
  get?(kp: kernel_param<T>): string;
}

/** A parameter, as its functions are given it. `arg` is the variable that `module_param_cb` was given. */
export interface kernel_param<T = unknown> {
  readonly name: string;
  readonly perm: number;
  readonly arg: Param<T>;
}

/** A `kernel_param_ops` that has been given its parameter. */
interface BoundOps {
  set(text: string | undefined): number | Promise<number>;
  get?(): string;
}

/** A row of the `__param` table. */
export type ParamRow = { name: string; perm: number } & (
  | { kind: 'scalar'; type: ParamType; value: unknown }
  | {
      kind: 'array';
      type: ParamType;
      value: unknown[];
      max: number;
      /** Present for C's array, and absent for a list. @added */
      nump?: Nullable<Param<number>>;
    }
  | { kind: 'string'; value: string; size: number }
  | { kind: 'callback'; ops: BoundOps }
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

/** C's `nump`, which is a variable for the count or NULL; or else the most values that a list may have. */
export type ArraySize = Param<number> | number;

/**
 * Declares a parameter that takes values separated by commas. If `size` is a variable or NULL, it is C's array: it keeps the
 * length of `initial` and the elements that are not given, and the variable is set to how many were. If `size` is a number, it
 * is a list of at most so many, which holds only what was given. 64-bit elements are always `bigint`.
 */
export function module_param_array(
  name: string,
  type: IntParamType,
  initial: number[],
  size: ArraySize,
  perm: number,
): Param<number[]>;
export function module_param_array(
  name: string,
  type: LongParamType,
  initial: bigint[],
  size: ArraySize,
  perm: number,
): Param<bigint[]>;
export function module_param_array(
  name: string,
  type: BoolParamType,
  initial: boolean[],
  size: ArraySize,
  perm: number,
): Param<boolean[]>;
export function module_param_array(
  name: string,
  type: 'charp',
  initial: string[],
  size: ArraySize,
  perm: number,
): Param<string[]>;
export function module_param_array(
  name: string,
  type: ParamType,
  initial: unknown[],
  size: ArraySize,
  perm: number,
): Param<unknown[]> {
  const row = { kind: 'array', name, type, value: initial, perm } as const;
  if (size && typeof size === 'number') return add_param({ ...row, max: size });
  return add_param({ ...row, max: initial.length, nump: size || 0 } as ParamRow & Param<unknown[]>);
}

/** Declares a string parameter that must fit in `size` bytes, its terminator included. */
export function module_param_string(name: string, initial: string, size: number, perm: number): Param<string> {
  return add_param({ kind: 'string', name, value: initial, size, perm });
}

/** Declares a parameter that is kept in a variable of another name: `const level = { value: 0 }`. */
export function module_param_named(
  name: string,
  variable: Param<number>,
  type: IntParamType | LongParamType,
  perm: number,
): void;
export function module_param_named(name: string, variable: Param<bigint>, type: LongParamType, perm: number): void;
export function module_param_named(name: string, variable: Param<boolean>, type: BoolParamType, perm: number): void;
export function module_param_named(name: string, variable: Param<string | null>, type: 'charp', perm: number): void;
export function module_param_named(name: string, variable: Param<unknown>, type: ParamType, perm: number): void {
  add_param({
    kind: 'scalar',
    name,
    type,
    perm,
    get value() {
      return variable.value;
    },
    set value(value) {
      variable.value = value;
    },
  });
}

/** Declares a parameter that the module parses, checks and shows itself. `arg`, which may be left out, is its variable. */
export function module_param_cb<T>(name: string, ops: kernel_param_ops<T>, arg: Nullable<Param<T>>, perm: number): void;
export function module_param_cb(name: string, ops: kernel_param_ops, perm: number): void;
export function module_param_cb(
  name: string,
  ops: kernel_param_ops,
  arg: Nullable<Param<unknown>> | number,
  perm?: number,
): void {
  const kp = { name, arg: arg as Param<unknown>, perm: perm ?? (arg as number) };
  add_param({
    kind: 'callback',
    name,
    perm: kp.perm,
    ops: { set: (text) => ops.set(text, kp), get: () => ops.get?.(kp) ?? '' },
  });
}

/** What `param_set_int` and its kin call. */
export declare function __param_set(type: ParamType, text: string | undefined, variable: Param<unknown>): number;
/** What `param_get_int` and its kin call. */
export declare function __param_get(type: ParamType, variable: Param<unknown>): string;

/** Parses an `int` into `kp.arg`. Returns 0 or a negative errno. */
export function param_set_int(text: string | undefined, kp: kernel_param): number {
  return __param_set('int', text, kp.arg);
}

/** `kp.arg` as the text of an `int`. */
export function param_get_int(kp: kernel_param): string {
  return __param_get('int', kp.arg);
}

/** Parses a `uint` into `kp.arg`. Returns 0 or a negative errno. */
export function param_set_uint(text: string | undefined, kp: kernel_param): number {
  return __param_set('uint', text, kp.arg);
}

/** `kp.arg` as the text of a `uint`. */
export function param_get_uint(kp: kernel_param): string {
  return __param_get('uint', kp.arg);
}

/** Parses a `long` into `kp.arg`. Returns 0 or a negative errno. */
export function param_set_long(text: string | undefined, kp: kernel_param): number {
  return __param_set('long', text, kp.arg);
}

/** `kp.arg` as the text of a `long`. */
export function param_get_long(kp: kernel_param): string {
  return __param_get('long', kp.arg);
}

/** Parses a `ulong` into `kp.arg`. Returns 0 or a negative errno. */
export function param_set_ulong(text: string | undefined, kp: kernel_param): number {
  return __param_set('ulong', text, kp.arg);
}

/** `kp.arg` as the text of a `ulong`. */
export function param_get_ulong(kp: kernel_param): string {
  return __param_get('ulong', kp.arg);
}

/** Parses a `bool` into `kp.arg`. Returns 0 or a negative errno. */
export function param_set_bool(text: string | undefined, kp: kernel_param): number {
  return __param_set('bool', text, kp.arg);
}

/** `kp.arg` as the text of a `bool`. */
export function param_get_bool(kp: kernel_param): string {
  return __param_get('bool', kp.arg);
}

/** Parses a `charp` into `kp.arg`. Returns 0 or a negative errno. */
export function param_set_charp(text: string | undefined, kp: kernel_param): number {
  return __param_set('charp', text, kp.arg);
}

/** `kp.arg` as the text of a `charp`. */
export function param_get_charp(kp: kernel_param): string {
  return __param_get('charp', kp.arg);
}

function add_param<T extends ParamRow>(param: T): T {
  __section('__param', param);
  return param;
}
