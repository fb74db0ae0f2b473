// Which CPU this is, and calling a function on others. Every such call waits, whatever its `wait` says.
import { type cpumask, for_each_cpu, for_each_online_cpu } from 'linux/cpumask';
import type { Ptr } from 'linux/types';
import { __smp_call_function_many, raw_smp_processor_id } from '../../cpu/smp';
import { preempt_disable, preempt_enable } from '../../sched/preempt';

export { raw_smp_processor_id, smp_call_function_single, smp_processor_id } from '../../cpu/smp';

/** Disables preemption, and returns this CPU's number. */
export function get_cpu(): number {
  preempt_disable();
  return raw_smp_processor_id();
}

/** Undoes `get_cpu`. */
export function put_cpu(): void {
  preempt_enable();
}

/** Calls `fn(info)` on every online CPU, with its interrupts off. */
export function on_each_cpu<T>(fn: (info: T) => void, info: T, _wait?: unknown): void {
  __smp_call_function_many(for_each_online_cpu(), fn, info);
}

/** Calls `fn(info)` on every online CPU in a mask. */
export function on_each_cpu_mask<T>(mask: Ptr<typeof cpumask>, fn: (info: T) => void, info: T, _wait?: unknown): void {
  __smp_call_function_many(for_each_cpu(mask), fn, info);
}

/** Calls `fn(info)` on every online CPU but this one. */
export function smp_call_function<T>(fn: (info: T) => void, info: T, _wait?: unknown): void {
  const self = raw_smp_processor_id();
  const others = [...for_each_online_cpu()].filter((cpu) => cpu !== self);
  __smp_call_function_many(others, fn, info);
}
