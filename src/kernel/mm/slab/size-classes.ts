// The caches behind kmalloc: one for each size class, in four kinds. Each is aligned to the largest power of two that
// divides its size. They are all made at the first use of any, so a boot that allocates nothing does not pay for them.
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

/** For each kind, the cache for each size, by (size - 1) / 8. */
const caches: Cache[][] = [];

/** The cache for a size from 1 to KMALLOC_MAX_CACHE_SIZE. */
export function kmalloc_cache(size: number, gfp: gfp_t): Cache {
  return caches[gfp & OF_ANOTHER_KIND || caches.length === 0 ? kind_for(gfp) : 0][(size - 1) >> 3];
}

function kind_for(gfp: gfp_t): number {
  create_kmalloc_caches();
  if (!(gfp & OF_ANOTHER_KIND)) return 0;
  if (gfp & __GFP_DMA) return 3;
  return gfp & __GFP_RECLAIMABLE ? 1 : 2;
}

/** Does nothing after the first time. */
export function create_kmalloc_caches(): void {
  if (caches.length > 0) return;
  for (const [prefix, flags] of KINDS) {
    const by_size = new Array<Cache>(KMALLOC_MAX_CACHE_SIZE >> 3);
    caches.push(by_size);
    SIZES.forEach((size, index) => {
      const name = `${prefix}-${size < 1024 ? size : `${size / 1024}k`}`;
      const cache = design_cache(name, size, size & -size, flags | SLAB_KMALLOC);
      register_cache(cache);
      by_size.fill(cache, index && SIZES[index - 1] >> 3, size >> 3);
    });
  }
}
