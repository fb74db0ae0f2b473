// Coherent memory, which the CPU and the device see alike at all times.
import { get_order, PAGE_SIZE } from 'asm/page';
import type { device } from 'linux/device_types';
import { EXPORT_SYMBOL } from 'linux/export';
import { __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { irqs_off } from '../../core/context';
import { __get_free_pages, free_pages } from '../../mm/page/pages';
import { devres_add } from '../base/devres';
import {
  add_mapping,
  BIDIRECTIONAL,
  complain,
  describe,
  type Mapping,
  mapping_to_undo,
  remove_mapping,
} from './mappings';
import { unwatch, watch } from './watch';

/** Allocates zeroed memory for both the CPU and the device, whose address for it goes in `handle.value`. @fails NULL */
export function dma_alloc_coherent(dev: device, size: number, handle: { value: number }, gfp: gfp_t): Ptr {
  const order = get_order(Math.max(size, PAGE_SIZE));
  const memory = size > 0 ? __get_free_pages(gfp | __GFP_ZERO, order) : 0;
  if (!memory) return 0;
  const revoke = (): void => {
    if (mapping) unwatch(mapping);
    free_pages(memory, order);
  };
  const mapping: Mapping | undefined = add_mapping(
    { dev, kind: 'coherent', memory, size, direction: BIDIRECTIONAL, revoke },
    'dma_free_coherent()',
  );
  if (!mapping) {
    revoke();
    return 0;
  }
  watch(mapping);
  handle.value = mapping.address;
  return memory;
}
EXPORT_SYMBOL(dma_alloc_coherent);

/** Undoes `dma_alloc_coherent`, given the same size and both addresses. Interrupts must be on. NULL is ignored. */
export function dma_free_coherent(dev: device, size: number, memory: Ptr, handle: number): void {
  if (irqs_off) complain(dev, 'dma_free_coherent() is called with interrupts off');
  const mapping = memory ? mapping_to_undo(dev, 'coherent', handle, size, BIDIRECTIONAL) : undefined;
  if (!mapping) return;
  if (mapping.memory !== memory)
    complain(dev, `device driver frees DMA memory with different CPU address ${describe(handle, size)}`, { mapping });
  remove_mapping(mapping);
  mapping.revoke?.();
}
EXPORT_SYMBOL(dma_free_coherent);

/** `dma_alloc_coherent` for memory that is freed when the driver lets go of the device. @fails NULL */
export function dmam_alloc_coherent(dev: device, size: number, handle: { value: number }, gfp: gfp_t): Ptr {
  const memory = dma_alloc_coherent(dev, size, handle, gfp);
  const address = handle.value;
  if (memory)
    devres_add(dev, { what: 'coherent DMA memory', release: () => dma_free_coherent(dev, size, memory, address) });
  return memory;
}
EXPORT_SYMBOL(dmam_alloc_coherent);
