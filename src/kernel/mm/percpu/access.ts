// From a percpu pointer to one CPU's copy. The `this_cpu` operations are whole, as one instruction is on x86: an interrupt
// can arrive before one, and never between its load and its store.

import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import { die } from '../../core/bug';
import { interrupt_point } from '../../core/clock';
import { cpu_possible, nr_cpu_ids, this_cpu } from '../../core/context';
import { sync_hooks } from '../../core/hooks';
import { check_preemption_disabled } from '../../cpu/smp';
import { describe_address, describe_history, find_region, hex } from '../../memory/region';
import { chunk_of } from './chunk';

/** The address of one CPU's copy. The percpu pointer may have had a field's offset added to it. */
export function per_cpu_ptr<P extends Ptr>(pointer: P, cpu: number): P {
  const chunk = chunk_of(pointer);
  if (!chunk) not_percpu(pointer);
  if (!cpu_possible(cpu)) die(`BUG: per_cpu_ptr() for CPU ${cpu}`, `This machine has CPUs 0 to ${nr_cpu_ids - 1}`);
  if (CONFIG_CHECK_SYNC && cpu === this_cpu) sync_hooks.located?.();
  return chunk.address(pointer, cpu) as P;
}
EXPORT_SYMBOL(per_cpu_ptr);

/** What every operation on this CPU's copy calls. With `checked_as`, a caller that could move is reported by that name. */
export function __this_cpu_address(pointer: Ptr, checked_as?: string): Ptr {
  if (CONFIG_DEBUG_PREEMPT && checked_as) check_preemption_disabled(checked_as);
  interrupt_point();
  return per_cpu_ptr(pointer, this_cpu);
}
EXPORT_SYMBOL(__this_cpu_address);

function not_percpu(pointer: Ptr): never {
  const region = find_region(pointer);
  die(
    `BUG: ${pointer === 0 ? 'NULL' : hex(pointer)} is used as a percpu pointer`,
    'A percpu pointer comes from alloc_percpu(), which can fail, or from DEFINE_PER_CPU()',
    ...(region ? [...describe_address('The address', pointer, region), ...describe_history(region)] : []),
  );
}
