// Memory with a copy for each CPU. A percpu pointer names all the copies, and cannot be read through: `per_cpu_ptr` and
// `this_cpu_ptr` give the address of one. Where C takes an lvalue, these take a scalar layout and a percpu pointer:
// `this_cpu_add(stats->rx, n)` is `this_cpu_add(u32, stats + offsetof(my_stats, 'rx'), n)`.

import { GFP_KERNEL, type gfp_t } from 'linux/gfp_types';
import type { Layout, Ptr, Scalar } from 'linux/layout_types';
import { this_module } from 'linux/module_owner';
import { __mark_access } from '../../core/marks';
import { __this_cpu_address, per_cpu_ptr } from '../../mm/percpu/access';
import { pcpu_alloc } from '../../mm/percpu/alloc';
import { __define_per_cpu } from '../../mm/percpu/variables';
import { preempt_disable, preempt_enable } from '../../sched/preempt';

export { PCPU_MIN_UNIT_SIZE } from 'linux/percpu_types';
export { get_cpu, put_cpu } from 'linux/smp';
export { free_percpu } from '../../mm/percpu/alloc';
export { per_cpu_ptr };

type Integer = number | bigint;

/** The percpu pointer to a new zeroed variable, which lasts until its module is unloaded. */
export function DEFINE_PER_CPU<L extends Layout>(layout: L, name: string): Ptr<L> {
  return __define_per_cpu(layout, name, this_module()) as Ptr<L>;
}

/** A percpu pointer to a zeroed copy of `layout` for each CPU, or NULL. It may sleep. */
export function alloc_percpu<L extends Layout>(layout: L): Ptr<L> {
  return alloc_percpu_gfp(layout, GFP_KERNEL);
}

/** `alloc_percpu` with flags. If they forbid sleeping, only pages that are populated already are used. */
export function alloc_percpu_gfp<L extends Layout>(layout: L, gfp: gfp_t): Ptr<L> {
  return pcpu_alloc(layout.size, layout.align, gfp, layout) as Ptr<L>;
}

/** `alloc_percpu` by size, up to 32K, and alignment, a power of two up to a page. */
export function __alloc_percpu(size: number, align: number): Ptr {
  return pcpu_alloc(size, align, GFP_KERNEL);
}

/** `alloc_percpu_gfp` by size and alignment. */
export function __alloc_percpu_gfp(size: number, align: number, gfp: gfp_t): Ptr {
  return pcpu_alloc(size, align, gfp);
}

/** The address of this CPU's copy. The caller must be unable to move: atomic, or bound to one CPU. */
export function this_cpu_ptr<P extends Ptr>(pointer: P): P {
  return __this_cpu_address(pointer, 'smp_processor_id') as P;
}

/** `this_cpu_ptr`, with no check that it will still be this CPU's on the next line. */
export function raw_cpu_ptr<P extends Ptr>(pointer: P): P {
  return __this_cpu_address(pointer) as P;
}

/** Disables preemption, and returns the address of this CPU's copy. */
export function get_cpu_ptr<P extends Ptr>(pointer: P): P {
  preempt_disable();
  return raw_cpu_ptr(pointer);
}

/** Undoes `get_cpu_ptr`. */
export function put_cpu_ptr(_pointer: Ptr): void {
  preempt_enable();
}

/** The value of one CPU's copy. */
export function per_cpu<T>(type: Scalar<T>, pointer: Ptr, cpu: number): T {
  return type.load(per_cpu_ptr(pointer, cpu));
}

/** The value of this CPU's copy. Like every `this_cpu` operation, it is safe in any context. */
export function this_cpu_read<T>(type: Scalar<T>, pointer: Ptr): T {
  return type.load(whole(pointer, 1));
}

/** Sets this CPU's copy. */
export function this_cpu_write<T>(type: Scalar<T>, pointer: Ptr, value: NoInfer<T>): void {
  type.store(whole(pointer, 1), value);
}

/** Sets this CPU's copy, and returns its old value. */
export function this_cpu_xchg<T>(type: Scalar<T>, pointer: Ptr, value: NoInfer<T>): T {
  const address = whole(pointer, 2);
  const old = type.load(address);
  type.store(address, value);
  return old;
}

/** Sets this CPU's copy if it is `expected`. Returns its old value. */
export function this_cpu_cmpxchg<T>(type: Scalar<T>, pointer: Ptr, expected: NoInfer<T>, value: NoInfer<T>): T {
  const address = whole(pointer, 1);
  const old = type.load(address);
  if (old !== expected) return old;
  if (CONFIG_CHECK_SYNC) __mark_access('this_cpu');
  type.store(address, value);
  return old;
}

/** Adds to this CPU's copy, and returns the new value. */
export function this_cpu_add_return<T extends Integer>(type: Scalar<T>, pointer: Ptr, amount: Integer): T {
  return add_at(type, whole(pointer, 3), amount);
}

/** Subtracts from this CPU's copy, and returns the new value. */
export function this_cpu_sub_return<T extends Integer>(type: Scalar<T>, pointer: Ptr, amount: Integer): T {
  return this_cpu_add_return(type, pointer, -amount);
}

/** Adds 1 to this CPU's copy, and returns the new value. */
export function this_cpu_inc_return<T extends Integer>(type: Scalar<T>, pointer: Ptr): T {
  return this_cpu_add_return(type, pointer, 1);
}

/** Subtracts 1 from this CPU's copy, and returns the new value. */
export function this_cpu_dec_return<T extends Integer>(type: Scalar<T>, pointer: Ptr): T {
  return this_cpu_add_return(type, pointer, -1);
}

/** Adds to this CPU's copy. */
export function this_cpu_add<T extends Integer>(type: Scalar<T>, pointer: Ptr, amount: Integer): void {
  this_cpu_add_return(type, pointer, amount);
}

/** Subtracts from this CPU's copy. */
export function this_cpu_sub<T extends Integer>(type: Scalar<T>, pointer: Ptr, amount: Integer): void {
  this_cpu_add_return(type, pointer, -amount);
}

/** Adds 1 to this CPU's copy. */
export function this_cpu_inc<T extends Integer>(type: Scalar<T>, pointer: Ptr): void {
  this_cpu_add_return(type, pointer, 1);
}

/** Subtracts 1 from this CPU's copy. */
export function this_cpu_dec<T extends Integer>(type: Scalar<T>, pointer: Ptr): void {
  this_cpu_add_return(type, pointer, -1);
}

/** Clears the bits of this CPU's copy that are not in `mask`. */
export function this_cpu_and<T extends Integer>(type: Scalar<T>, pointer: Ptr, mask: Integer): void {
  const address = whole(pointer, 2);
  const old = type.load(address);
  type.store(address, (typeof old === 'bigint' ? old & BigInt(mask) : Number(old) & Number(mask)) as T);
}

/** Sets the bits of `mask` in this CPU's copy. */
export function this_cpu_or<T extends Integer>(type: Scalar<T>, pointer: Ptr, mask: Integer): void {
  const address = whole(pointer, 2);
  const old = type.load(address);
  type.store(address, (typeof old === 'bigint' ? old | BigInt(mask) : Number(old) | Number(mask)) as T);
}

/** `this_cpu_read` for a caller that cannot move to another CPU. One that can is reported. */
export function __this_cpu_read<T>(type: Scalar<T>, pointer: Ptr): T {
  return type.load(__this_cpu_address(pointer, '__this_cpu_read'));
}

/** `this_cpu_write` for a caller that cannot move. */
export function __this_cpu_write<T>(type: Scalar<T>, pointer: Ptr, value: NoInfer<T>): void {
  type.store(__this_cpu_address(pointer, '__this_cpu_write'), value);
}

/** `this_cpu_add` for a caller that cannot move. */
export function __this_cpu_add<T extends Integer>(type: Scalar<T>, pointer: Ptr, amount: Integer): void {
  add_at(type, __this_cpu_address(pointer, '__this_cpu_add'), amount);
}

/** `this_cpu_sub` for a caller that cannot move. */
export function __this_cpu_sub<T extends Integer>(type: Scalar<T>, pointer: Ptr, amount: Integer): void {
  __this_cpu_add(type, pointer, -amount);
}

/** `this_cpu_inc` for a caller that cannot move. */
export function __this_cpu_inc<T extends Integer>(type: Scalar<T>, pointer: Ptr): void {
  __this_cpu_add(type, pointer, 1);
}

/** `this_cpu_dec` for a caller that cannot move. */
export function __this_cpu_dec<T extends Integer>(type: Scalar<T>, pointer: Ptr): void {
  __this_cpu_add(type, pointer, -1);
}

/** The address of this CPU's copy, for an operation of so many accesses that nothing can come between. */
function whole(pointer: Ptr, accesses: number): Ptr {
  const address = __this_cpu_address(pointer);
  if (CONFIG_CHECK_SYNC) __mark_access('this_cpu', accesses);
  return address;
}

/** The result is loaded again, so that it has wrapped. */
function add_at<T extends Integer>(type: Scalar<T>, address: Ptr, amount: Integer): T {
  const old = type.load(address);
  type.store(address, (typeof old === 'bigint' ? old + BigInt(amount) : Number(old) + Number(amount)) as T);
  return type.load(address);
}
