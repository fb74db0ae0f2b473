// The life of an allocation, as every allocator records it for the checkers: KASAN and the slab debugger show the
// record, and the leak checker looks for those that never end.
import { track_caller } from './call-site';
import { kmemleak_alloc, kmemleak_free } from './kmemleak';
import type { Allocation, Track } from './region.h';

/** The caller, if this kernel has a checker that keeps the history of all memory. */
export function track_if_checking(): Track | undefined {
  return CONFIG_CALL_SITES ? track_caller() : undefined;
}

export function record_allocation(allocator: string, address: number, size: number, allocated: Track): Allocation {
  const allocation: Allocation = { address, size, allocator, allocated, freed: undefined };
  if (CONFIG_DEBUG_KMEMLEAK) kmemleak_alloc(allocation);
  return allocation;
}

export function record_free(allocation: Allocation, freed: Track): void {
  allocation.freed = freed;
  if (CONFIG_DEBUG_KMEMLEAK) kmemleak_free(allocation);
}
