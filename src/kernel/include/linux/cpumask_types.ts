// The layout of a set of CPUs.
import { array, struct, u64 } from 'linux/types';

/** The most CPUs that this kernel can use. `nr_cpu_ids` is how many the machine has. */
export const NR_CPUS: number = CONFIG_NR_CPUS;

/** A set of CPUs, one bit each. Zeroed memory is the empty set. */
export const cpumask = struct('cpumask', { bits: array(u64, (CONFIG_NR_CPUS + 63) >> 6) });
