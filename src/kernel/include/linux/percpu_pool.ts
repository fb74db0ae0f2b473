// A cache of percpu areas of one size and alignment, from which any context can allocate.
import { this_module } from 'linux/module_owner';
import { percpu_pool } from 'linux/percpu_types';
import { type Ptr, static_alloc } from 'linux/types';
import { __percpu_pool_init } from '../../mm/percpu/pool';

export { percpu_pool } from 'linux/percpu_types';
export { percpu_pool_alloc, percpu_pool_empty, percpu_pool_fill } from '../../mm/percpu/pool';

type Pool = Ptr<typeof percpu_pool>;

/** Initialises a pool, empty. When it has fewer than `low` areas, a work item fills it to `high`. */
export function percpu_pool_init(pool: Pool, size: number, align: number, low: number, high: number): void {
  __percpu_pool_init(pool, size, align, low, high, this_module());
}

/** The address of a new static pool. */
export function DEFINE_PERCPU_POOL(name: string, size: number, align: number, low: number, high: number): Pool {
  const pool = static_alloc(percpu_pool, name);
  percpu_pool_init(pool, size, align, low, high);
  return pool;
}
