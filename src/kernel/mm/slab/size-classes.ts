// The caches behind kmalloc: one for each size class, in four kinds. Each is aligned to the largest power of two that
// divides its size. Each is made when it is first wanted, so that a boot pays only for those that it uses.
import { __GFP_ACCOUNT, __GFP_DMA, __GFP_RECLAIMABLE, type gfp_t } from 'linux/gfp_types';
import {
  KMALLOC_MAX_CACHE_SIZE,
  SLAB_ACCOUNT,
  SLAB_CACHE_DMA,
  SLAB_NO_MERGE,
  SLAB_RECLAIM_ACCOUNT,
} from 'linux/slab_types';
import { type Cache, SLAB_KMALLOC } from './cache';
import { design_cache, register_cache } from './registry';

const SIZES = [8, 16, 32, 64, 96, 128, 192, 256, 512, 1024, 2048, 4096, 8192];

const KINDS = [
  ['kmalloc', SLAB_NO_MERGE],
  ['kmalloc-rcl', SLAB_RECLAIM_ACCOUNT],
  ['kmalloc-cg', SLAB_ACCOUNT],
  ['dma-kmalloc', SLAB_CACHE_DMA],
] as const;

const OF_ANOTHER_KIND = __GFP_DMA | __GFP_RECLAIMABLE | __GFP_ACCOUNT;

const STEPS = KMALLOC_MAX_CACHE_SIZE >> 3;

/** For each kind in turn, the cache for each size, by (size - 1) / 8. */
const caches = new Array<Cache | undefined>(KINDS.length * STEPS);

/** The cache for a size from 1 to KMALLOC_MAX_CACHE_SIZE. */
export function kmalloc_cache(size: number, gfp: gfp_t): Cache {
  return (gfp & OF_ANOTHER_KIND ? undefined : caches[(size - 1) >> 3]) ?? cache_for(kind_for(gfp), size);
}

function kind_for(gfp: gfp_t): number {
  if (gfp & __GFP_DMA) return 3;
  if (gfp & __GFP_RECLAIMABLE) return 1;
  return gfp & __GFP_ACCOUNT ? 2 : 0;
}

export function all_kmalloc_caches(): Cache[] {
  return KINDS.flatMap((_, kind) => SIZES.map((size) => cache_for(kind, size)));
}

function cache_for(kind: number, size: number): Cache {
  return caches[kind * STEPS + ((size - 1) >> 3)] ?? create_class(kind, size);
}

function create_class(kind: number, wanted: number): Cache {
  const index = SIZES.findIndex((size) => size >= wanted);
  const size = SIZES[index];
  const [prefix, flags] = KINDS[kind];
  const cache = design_cache(
    `${prefix}-${size < 1024 ? size : `${size / 1024}k`}`,
    size,
    size & -size,
    flags | SLAB_KMALLOC,
  );
  register_cache(cache);
  caches.fill(cache, kind * STEPS + (index && SIZES[index - 1] >> 3), kind * STEPS + (size >> 3));
  return cache;
}
