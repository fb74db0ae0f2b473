// Keeping the global pool at its minimum. Whoever is about to take a tracker refills it first, unless the policy lets it skip
// that. A refill is written as steps, with a pause wherever Linux would be in the slab allocator: the kernel runs straight
// through them, and the stress test holds many CPUs at those pauses at once.
import { __setup } from 'linux/init';
import { irqs_off, preempt, this_cpu } from '../../core/context';
import { allocate_batch } from './cache';
import { GLOBAL_MINIMUM, give_batch, global_level, local_level, reuse_to_free } from './pools';
import { TrackerStack } from './tracker';

/** When a CPU may skip the refill although the global pool is under its minimum. */
const POLICIES = new Map<string, () => boolean>([
  ['a', () => false],
  ['b', () => local_level() >= 2],
  ['c', () => local_level() >= 1 && is_above_half()],
  ['d', () => refilling.some((cpu) => cpu !== this_cpu) && is_above_half()],
]);

export let policy = 'd';
export const refill_counts = { refills: 0, overlaps: 0 };

/** The CPU of each refill that is under way. */
const refilling: number[] = [];

__setup('debug_objects_refill', (name) => {
  if (POLICIES.has(name)) policy = name;
  return POLICIES.has(name);
});

/** Returns whether the pool was low, in which case interrupts may have arrived. */
export function fill_pool(): boolean {
  if (!is_low()) return false;
  Array.from(refill_steps());
  return true;
}

export function* refill_steps(): Generator<void> {
  if (!is_low() || POLICIES.get(policy)?.()) return;
  reuse_to_free(GLOBAL_MINIMUM);
  // On a real-time kernel the slab allocator's own locks may sleep.
  if (!is_low() || (CONFIG_PREEMPT_RT && (preempt !== 0 || irqs_off))) return;

  const cpu = this_cpu;
  refill_counts.refills++;
  if (refilling.push(cpu) > 1) refill_counts.overlaps++;
  try {
    while (is_low()) {
      yield;
      const memory = allocate_batch();
      if (memory.length === 0) return;
      give_batch(TrackerStack.of(memory));
    }
  } finally {
    refilling.splice(refilling.indexOf(cpu), 1);
  }
}

function is_low(): boolean {
  return global_level() < GLOBAL_MINIMUM;
}

function is_above_half(): boolean {
  return global_level() > GLOBAL_MINIMUM / 2;
}
