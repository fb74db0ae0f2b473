// How the CPUs are arranged: in order, two to a core and eight cores to a package.

const THREADS_PER_CORE = 2;
const CORES_PER_PACKAGE = 8;

/** The number of a CPU's package. */
export function topology_physical_package_id(cpu: number): number {
  return Math.floor(cpu / (THREADS_PER_CORE * CORES_PER_PACKAGE));
}

/** The number of a CPU's core, within its package. */
export function topology_core_id(cpu: number): number {
  return Math.floor(cpu / THREADS_PER_CORE) % CORES_PER_PACKAGE;
}
