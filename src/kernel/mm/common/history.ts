// The life of an allocation, as every allocator records it for reports, for the tracer and for the checkers.
import { format_track_site, type Track, track_caller } from '../../core/call-site';
import { type Allocation, alloc_hooks } from '../../core/hooks';
import { trace_begin, trace_end, tracing } from '../../core/trace';

/** The caller, if this kernel has a checker that keeps the history of all memory. */
export function track_if_checking(): Track | undefined {
  return CONFIG_CALL_SITES ? track_caller() : undefined;
}

export function record_allocation(allocator: string, address: number, size: number, allocated: Track): Allocation {
  const allocation: Allocation = { address, size, allocator, allocated, freed: undefined };
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.allocated?.(allocation);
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
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.freed?.(allocation);
}
