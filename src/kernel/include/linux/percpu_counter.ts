// Counters that many CPUs change often. An amount may be a number or a `bigint`; a value is a `bigint`.
import { percpu_counter } from 'linux/percpu_types';
import type { Ptr } from 'linux/types';
import {
  __percpu_counter_compare,
  percpu_counter_add_batch,
  percpu_counter_batch,
  percpu_counter_sum,
} from '../../mm/percpu/counter';

export { percpu_counter } from 'linux/percpu_types';
export { percpu_counter_destroy, percpu_counter_init, percpu_counter_set } from '../../mm/percpu/counter';
export { __percpu_counter_compare, percpu_counter_add_batch, percpu_counter_batch, percpu_counter_sum };

type Counter = Ptr<typeof percpu_counter>;

/** Adds. Any context may call it. */
export function percpu_counter_add(fbc: Counter, amount: number | bigint): void {
  percpu_counter_add_batch(fbc, amount, percpu_counter_batch);
}

/** Subtracts. */
export function percpu_counter_sub(fbc: Counter, amount: number | bigint): void {
  percpu_counter_add(fbc, -amount);
}

/** Adds 1. */
export function percpu_counter_inc(fbc: Counter): void {
  percpu_counter_add(fbc, 1);
}

/** Subtracts 1. */
export function percpu_counter_dec(fbc: Counter): void {
  percpu_counter_add(fbc, -1);
}

/** The value, to within a batch for each CPU. */
export function percpu_counter_read(fbc: Counter): bigint {
  return percpu_counter.at(fbc).count;
}

/** `percpu_counter_read`, or 0 if that is negative. */
export function percpu_counter_read_positive(fbc: Counter): bigint {
  return not_negative(percpu_counter_read(fbc));
}

/** `percpu_counter_sum`, or 0 if that is negative. */
export function percpu_counter_sum_positive(fbc: Counter): bigint {
  return not_negative(percpu_counter_sum(fbc));
}

/** -1, 0 or 1 as the exact value is below, at or above `rhs`. It sums only if the rough value is too close to tell. */
export function percpu_counter_compare(fbc: Counter, rhs: number | bigint): number {
  return __percpu_counter_compare(fbc, rhs, percpu_counter_batch);
}

/** Whether a counter that started out zeroed has been initialised, and not destroyed. */
export function percpu_counter_initialized(fbc: Counter): boolean {
  return percpu_counter.at(fbc).counters !== 0;
}

function not_negative(value: bigint): bigint {
  return value < 0n ? 0n : value;
}
