// For a size that may be large: contiguous memory if it is easy to come by, else vmalloc.
import { PAGE_SIZE } from 'asm/page';
import { EXPORT_SYMBOL } from 'linux/export';
import {
  __GFP_DIRECT_RECLAIM,
  __GFP_NOFAIL,
  __GFP_NORETRY,
  __GFP_NOWARN,
  __GFP_RETRY_MAYFAIL,
  type gfp_t,
} from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { INT_MAX, SIZE_MAX } from 'linux/limits';
import { ZERO_OR_NULL_PTR } from 'linux/slab_types';
import { warn_slowpath_fmt } from '../core/bug';
import { memcpy } from '../lib/string';
import { valid_size } from '../memory/fault';
import { is_vmalloc_addr } from '../memory/page-table';
import { find_region } from '../memory/region';
import { report_bad_free } from './common/bad-free';
import { __GFP_COUNTED, should_fail_module_call } from './common/fault-inject';
import { holding_size, kfree, kmalloc } from './slab/kmalloc';
import { __vmalloc, vfree } from './vmalloc/vmalloc';

/** `size` bytes that may not be physically contiguous, or NULL. Free them with `kvfree`. */
export function kvmalloc(size: number, flags: gfp_t): Ptr {
  if (!valid_size('kvmalloc', size) || size >= SIZE_MAX) return 0;
  if (size <= PAGE_SIZE || !(flags & __GFP_DIRECT_RECLAIM)) return kmalloc(size, flags);
  if (size > INT_MAX) {
    if (!(flags & __GFP_NOWARN)) warn_slowpath_fmt(true, 'kvmalloc: a size of %llu is over 2G', size);
    return 0;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_module_call(flags)) return 0;

  const gfp = CONFIG_FAULT_INJECTION ? flags | __GFP_COUNTED : flags;
  const gently = __GFP_NOWARN | (gfp & __GFP_RETRY_MAYFAIL ? 0 : __GFP_NORETRY);
  return kmalloc(size, (gfp | gently) & ~__GFP_NOFAIL) || __vmalloc(size, gfp);
}
EXPORT_SYMBOL(kvmalloc);

/** Frees what `kvmalloc`, `kmalloc` or `vmalloc` gave. NULL is ignored. */
export function kvfree(address: Ptr): void {
  if (is_vmalloc_addr(address)) vfree(address);
  else kfree(address);
}
EXPORT_SYMBOL(kvfree);

/**
 * `krealloc` for memory from `kvmalloc`. On failure it returns NULL and leaves the old memory as it was.
 * @must_check
 */
export function kvrealloc(address: Ptr, size: number, flags: gfp_t): Ptr {
  if (ZERO_OR_NULL_PTR(address)) return kvmalloc(size, flags);
  const old = is_vmalloc_addr(address) ? area_size(address) : holding_size(address);
  if (old === undefined) {
    report_bad_free('kvrealloc', ['slab', 'pages', 'vmalloc'], address);
    return 0;
  }
  const moved = kvmalloc(size, flags);
  if (!moved) return 0;
  memcpy(moved, address, Math.min(old, size));
  kvfree(address);
  return moved;
}
EXPORT_SYMBOL(kvrealloc);

function area_size(address: Ptr): number | undefined {
  const region = find_region(address);
  return region?.live && region.start === address ? region.size : undefined;
}
