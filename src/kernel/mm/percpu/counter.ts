// A counter that is cheap to change and only roughly known. Each CPU gathers changes in its own copy, and folds them into
// the shared count when they reach a batch. Reading the shared count is quick; the exact sum visits every CPU.

import { ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { gfp_t } from 'linux/gfp_types';
import { percpu_counter } from 'linux/percpu_types';
import { type Ptr, s32 } from 'linux/types';
import { die } from '../../core/bug';
import { nr_cpu_ids, possible_cpus } from '../../core/context';
import { type ObjectType, sync_hooks } from '../../core/hooks';
import { set_place } from '../../core/place';
import { describe_embedded } from '../../memory/embedded';
import { __this_cpu_address, per_cpu_ptr } from './access';
import { free_percpu, pcpu_alloc } from './alloc';

type Counter = Ptr<typeof percpu_counter>;

const LARGEST_BATCH = 0x7fff_ffff;

/** How far one CPU's share may drift before `percpu_counter_add` folds it in. */
export const percpu_counter_batch: number = Math.max(32, nr_cpu_ids * 2);
EXPORT_SYMBOL(percpu_counter_batch);

const COUNTER: ObjectType = { name: 'percpu_counter', stop: percpu_counter_destroy };

/** Initialises a counter to `amount`. Returns 0 or -ENOMEM. */
export function percpu_counter_init(fbc: Counter, amount: number | bigint, gfp: gfp_t): number {
  const count = BigInt(amount);
  const counters = pcpu_alloc(s32.size, s32.align, gfp, s32);
  if (CONFIG_CHECK_SYNC && counters) {
    sync_hooks.initialising?.(fbc, COUNTER);
    sync_hooks.activating?.(fbc, COUNTER);
  }
  percpu_counter.at(fbc).count = count;
  percpu_counter.at(fbc).counters = counters;
  return counters ? 0 : -ENOMEM;
}
EXPORT_SYMBOL(percpu_counter_init);

/** Frees a counter's percpu memory. One that is zeroed, or was destroyed already, is ignored. */
export function percpu_counter_destroy(fbc: Counter): void {
  const { counters } = percpu_counter.at(fbc);
  if (!counters) return;
  if (CONFIG_CHECK_SYNC) sync_hooks.deactivated?.(fbc, COUNTER);
  if (CONFIG_CHECK_SYNC) sync_hooks.ended?.(fbc, COUNTER);
  percpu_counter.at(fbc).counters = 0;
  free_percpu(counters);
}
EXPORT_SYMBOL(percpu_counter_destroy);

/** Adds `amount`, and folds this CPU's share into the count if it has reached `batch`. Any context may call it. */
export function percpu_counter_add_batch(fbc: Counter, amount: number | bigint, batch: number): void {
  const share = __this_cpu_address(counters_of(fbc));
  const drift = s32.load(share) + Number(amount);
  if (Number.isInteger(drift) && Math.abs(drift) < Math.min(batch, LARGEST_BATCH)) {
    s32.store(share, drift);
    return;
  }
  percpu_counter.at(fbc).count += BigInt(s32.load(share)) + BigInt(amount);
  s32.store(share, 0);
}
EXPORT_SYMBOL(percpu_counter_add_batch);

/** Sets the exact value. */
export function percpu_counter_set(fbc: Counter, amount: number | bigint): void {
  for (const share of shares_of(fbc)) s32.store(share, 0);
  percpu_counter.at(fbc).count = BigInt(amount);
}
EXPORT_SYMBOL(percpu_counter_set);

/** The exact value. It visits every CPU, online or not. */
export function percpu_counter_sum(fbc: Counter): bigint {
  const drift = shares_of(fbc).reduce((sum, share) => sum + s32.load(share), 0);
  return BigInt.asIntN(64, percpu_counter.at(fbc).count + BigInt(drift));
}
EXPORT_SYMBOL(percpu_counter_sum);

/** As `percpu_counter_compare`, for a counter that is changed with another batch. */
export function __percpu_counter_compare(fbc: Counter, rhs: number | bigint, batch: number): number {
  const rough = Number(percpu_counter.at(fbc).count - BigInt(rhs));
  return Math.sign(Math.abs(rough) > batch * nr_cpu_ids ? rough : Number(percpu_counter_sum(fbc) - BigInt(rhs)));
}
EXPORT_SYMBOL(__percpu_counter_compare);

function shares_of(fbc: Counter): Ptr[] {
  const counters = counters_of(fbc);
  return possible_cpus().map((cpu) => per_cpu_ptr(counters, cpu));
}

/** In Linux the rest of the call is under the counter's own lock, so none of it counts as the caller's access. */
function counters_of(fbc: Counter): Ptr {
  if (CONFIG_INSTRUMENT_MODULES) set_place(null, 0);
  return (
    percpu_counter.at(fbc).counters ||
    die(
      `BUG: ${describe_embedded('percpu_counter', fbc)} is not initialised`,
      'Call percpu_counter_init() first, and check its result. If that was done, it has since been destroyed.',
    )
  );
}
