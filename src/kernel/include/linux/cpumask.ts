// Sets of CPUs. Print one with `pr_info('%*pbl\n', ...cpumask_pr_args(mask))`.
import type { cpumask } from 'linux/cpumask_types';
import type { Ptr } from 'linux/types';
import { nr_cpu_ids } from '../../core/context';
import {
  cpu_online_mask,
  cpu_possible_mask,
  cpumask_assign_cpu,
  cpumask_from_cpus,
  cpumask_test_cpu,
  for_each_cpu,
} from '../../lib/cpumask';

export { cpumask, NR_CPUS } from 'linux/cpumask_types';
export { cpu_online, cpu_possible, nr_cpu_ids, num_online_cpus } from '../../core/context';
export {
  cpu_online_mask,
  cpu_possible_mask,
  cpumask_assign_cpu,
  cpumask_test_cpu,
  for_each_cpu,
} from '../../lib/cpumask';

type Mask = Ptr<typeof cpumask>;

/** The online CPUs: `for (const cpu of for_each_online_cpu())`. */
export function for_each_online_cpu(): number[] {
  return for_each_cpu(cpu_online_mask);
}

/** Every CPU, online or not. */
export function for_each_possible_cpu(): number[] {
  return for_each_cpu(cpu_possible_mask);
}

/** How many CPUs the machine has. */
export function num_possible_cpus(): number {
  return nr_cpu_ids;
}

/** Adds a CPU to a mask. */
export function cpumask_set_cpu(cpu: number, mask: Mask): void {
  cpumask_assign_cpu(cpu, mask, true);
}

/** Takes a CPU out of a mask. */
export function cpumask_clear_cpu(cpu: number, mask: Mask): void {
  cpumask_assign_cpu(cpu, mask, false);
}

/** Empties a mask. */
export function cpumask_clear(mask: Mask): void {
  cpumask_from_cpus(mask, []);
}

/** Puts every CPU in a mask. */
export function cpumask_setall(mask: Mask): void {
  cpumask_copy(mask, cpu_possible_mask);
}

/** `to = from`. */
export function cpumask_copy(to: Mask, from: Mask): void {
  cpumask_from_cpus(to, for_each_cpu(from));
}

/** `to = a & b`. Returns whether any CPU is left. */
export function cpumask_and(to: Mask, a: Mask, b: Mask): boolean {
  cpumask_from_cpus(
    to,
    for_each_cpu(a).filter((cpu) => cpumask_test_cpu(cpu, b)),
  );
  return !cpumask_empty(to);
}

/** `to = a & ~b`. Returns whether any CPU is left. */
export function cpumask_andnot(to: Mask, a: Mask, b: Mask): boolean {
  cpumask_from_cpus(
    to,
    for_each_cpu(a).filter((cpu) => !cpumask_test_cpu(cpu, b)),
  );
  return !cpumask_empty(to);
}

/** `to = a | b`. */
export function cpumask_or(to: Mask, a: Mask, b: Mask): void {
  cpumask_from_cpus(to, [...for_each_cpu(a), ...for_each_cpu(b)]);
}

/** Whether two masks hold the same CPUs. */
export function cpumask_equal(a: Mask, b: Mask): boolean {
  return for_each_cpu(a).join() === for_each_cpu(b).join();
}

/** How many CPUs a mask holds. */
export function cpumask_weight(mask: Mask): number {
  return for_each_cpu(mask).length;
}

/** Whether a mask holds no CPU. */
export function cpumask_empty(mask: Mask): boolean {
  return cpumask_weight(mask) === 0;
}

/** The lowest CPU in a mask, or `nr_cpu_ids` if there is none. */
export function cpumask_first(mask: Mask): number {
  return cpumask_next(-1, mask);
}

/** The lowest CPU in a mask that is above `cpu`, or `nr_cpu_ids` if there is none. */
export function cpumask_next(cpu: number, mask: Mask): number {
  return for_each_cpu(mask).find((next) => next > cpu) ?? nr_cpu_ids;
}

/** The two arguments that `%*pb` and `%*pbl` take. */
export function cpumask_pr_args(mask: Mask): [number, Mask] {
  return [nr_cpu_ids, mask];
}
