// What the CPU does to memory that is mapped. The listeners are added with the first mapping, so that a boot without DMA
// pays nothing for them, and only in a kernel that has such hooks.
import { access_hooks, alloc_hooks, type Direction, listen } from '../../core/hooks';
import { stack_trace_save } from '../../core/stacktrace';
import { complain, describe, FROM_DEVICE, is_live, type Mapping, TO_DEVICE } from './mappings';

const watched = new Set<Mapping>();
let is_listening = false;

export function watch(mapping: Mapping): void {
  watched.add(mapping);
  if (is_listening) return;
  is_listening = true;
  if (CONFIG_CHECK_ACCESSES) listen(access_hooks, { access: check_access });
  if (CONFIG_CHECK_ALLOCATIONS) listen(alloc_hooks, { freeing: check_free });
}

export function unwatch(mapping: Mapping): void {
  watched.delete(mapping);
}

function check_access(address: number, size: number, access: Direction): void {
  for (const mapping of watched) {
    if (!mapping.copy || !overlaps(mapping, address, size)) continue;
    const { dev, direction, is_devices } = mapping;
    if (access === 'Write' && direction !== FROM_DEVICE) mapping.written_at ??= stack_trace_save();
    else if (is_devices && direction !== TO_DEVICE) {
      const message = `CPU ${access === 'Read' ? 'reads' : 'writes'} a buffer that the device owns ${describe(mapping.address, mapping.size)}`;
      complain(dev, message, { mapping, advice: 'Unmap it first, or call dma_sync_single_for_cpu().' });
    }
  }
}

function check_free(address: number, size: number): void {
  for (const mapping of watched) {
    if (!is_live(mapping) || !overlaps(mapping, address, size)) continue;
    const advice = mapping.kind === 'coherent' ? 'Free it with dma_free_coherent().' : 'Unmap it first.';
    complain(
      mapping.dev,
      `device driver frees memory that is still mapped ${describe(mapping.address, mapping.size)}`,
      { mapping, advice },
    );
  }
}

function overlaps(mapping: Mapping, address: number, size: number): boolean {
  return address < mapping.memory + mapping.size && mapping.memory < address + size;
}
