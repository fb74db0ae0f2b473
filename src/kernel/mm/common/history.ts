// The life of an allocation, as every allocator records it for the checkers: KASAN and the slab debugger show the
// record, and the leak checker looks for those that never end.

import { kmemleak_alloc, kmemleak_free } from '../../checkers/kmemleak/kmemleak';
import { trace_begin, trace_end, tracing } from '../../core/trace';
import { format_track_site, track_caller } from '../../memory/call-site';
import type { Allocation, Track } from '../../memory/region.h';

/** The caller, if this kernel has a checker that keeps the history of all memory. */
export function track_if_checking(): Track | undefined {
  return CONFIG_CALL_SITES ? track_caller() : undefined;
}

export function record_allocation(allocator: string, address: number, size: number, allocated: Track): Allocation {
  const allocation: Allocation = { address, size, allocator, allocated, freed: undefined };
  if (CONFIG_DEBUG_KMEMLEAK) kmemleak_alloc(allocation);
  if (tracing)
    trace_begin(allocation, 'memory', allocator, {
      address: `0x${address.toString(16)}`,
      size,
      at: format_track_site(allocated),
    });
  return allocation;
}

export function record_free(allocation: Allocation, freed: Track): void {
  allocation.freed = freed;
  if (tracing) trace_end(allocation);
  if (CONFIG_DEBUG_KMEMLEAK) kmemleak_free(allocation);
}
