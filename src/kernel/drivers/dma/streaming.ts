// Streaming mappings: memory of the driver's own, lent to the device for a transfer.
import type { device } from 'linux/device_types';
import { ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import { interrupt_point } from '../../core/clock';
import { should_fail_call } from '../../core/fail-call';
import { access_hooks } from '../../core/hooks';
import { check_range, copy_in, copy_out } from '../../memory/access';
import { is_linear } from '../../memory/memory';
import { RAM_START, STATIC_START } from '../../memory/memory-map.h';
import { is_vmalloc_addr } from '../../memory/page-table';
import {
  add_mapping,
  BIDIRECTIONAL,
  complain,
  DIRECTIONS,
  describe,
  is_live,
  MAPPING_ERROR,
  type Mapping,
  mapping_at,
  mapping_to_undo,
  remove_mapping,
  TO_DEVICE,
} from './mappings';
import { unwatch, watch } from './watch';

const CALLS: Record<string, string> = { single: 'single', page: 'page', 'scatter-gather': 'sg' };

export function __dma_map(dev: device, kind: string, memory: Ptr, size: number, direction: number): number {
  interrupt_point();
  const refusal = refusal_of(memory, size, direction);
  if (refusal)
    complain(dev, refusal, {
      advice: 'Map memory from kmalloc() or the page allocator, in the direction of the transfer.',
    });
  if (refusal || (CONFIG_FAULT_INJECTION && should_fail_call(`dma_map_${CALLS[kind]}`))) return MAPPING_ERROR;
  // KASAN sees whether all of it is the driver's to lend.
  if (!check_range('dma_map', memory, size, 'Read')) return MAPPING_ERROR;
  const revoke = (): void => unwatch(mapping as Mapping);
  const mapping = add_mapping({ dev, kind, memory, size, direction, revoke }, `dma_unmap_${CALLS[kind]}()`);
  if (!mapping) return MAPPING_ERROR;
  mapping.copy = copy_out(memory, size);
  mapping.is_devices = true;
  // The count that `dma_map_sg` returns says whether it worked.
  mapping.is_checked = kind === 'scatter-gather';
  watch(mapping);
  return mapping.address;
}
EXPORT_SYMBOL(__dma_map);

/** Whether a mapping failed: 0 or `-ENOMEM`. It must be asked of every address from `dma_map_single` or `dma_map_page`. @must_check */
export function dma_mapping_error(dev: device, address: number): number {
  const mapping = mapping_at(dev, address);
  if (mapping) mapping.is_checked = true;
  return address === MAPPING_ERROR ? -ENOMEM : 0;
}
EXPORT_SYMBOL(dma_mapping_error);

export function __dma_unmap(dev: device, kind: string, address: number, size: number, direction: number): void {
  interrupt_point();
  const mapping = mapping_to_undo(dev, kind, address, size, direction);
  if (!mapping) return;
  if (!mapping.is_checked && mapping.copy) {
    const advice = 'Call dma_mapping_error() on the address before it is used.';
    complain(dev, `device driver failed to check map error ${describe(address, size)} [mapped as ${kind}]`, {
      mapping,
      advice,
    });
  }
  // What the CPU has taken over, and may have changed since, stays as it is.
  if (mapping.is_devices) give_to_cpu(mapping, 0, mapping.size);
  remove_mapping(mapping);
  mapping.revoke?.();
}
EXPORT_SYMBOL(__dma_unmap);

export function __dma_sync(dev: device, address: number, size: number, direction: number, is_for_cpu: boolean): void {
  interrupt_point();
  const mapping = mapping_at(dev, address);
  const where = describe(address, size);
  if (!is_live(mapping) || !mapping.copy) {
    complain(dev, `device driver tries to sync DMA memory it has not allocated ${where}`, { mapping });
    return;
  }
  const offset = address - mapping.address;
  if (offset < 0 || offset + size > mapping.size) {
    complain(
      dev,
      `device driver syncs DMA memory outside allocated range ${where} [allocation size=${mapping.size} bytes]`,
      { mapping },
    );
    return;
  }
  if (direction !== mapping.direction && mapping.direction !== BIDIRECTIONAL) {
    const facts = `[mapped with ${DIRECTIONS[mapping.direction]}] [synced with ${DIRECTIONS[direction] ?? 'DMA_NONE'}]`;
    complain(dev, `device driver syncs DMA memory with different direction ${where} ${facts}`, { mapping });
  }
  mapping.is_devices = !is_for_cpu;
  if (is_for_cpu) give_to_cpu(mapping, offset, size);
  else {
    mapping.copy.set(copy_out(mapping.memory + offset, size), offset);
    mapping.written_at = undefined;
  }
}
EXPORT_SYMBOL(__dma_sync);

function give_to_cpu({ copy, direction, memory }: Mapping, offset: number, size: number): void {
  if (!copy || direction === TO_DEVICE) return;
  if (CONFIG_CHECK_ACCESSES) access_hooks.stored?.(memory + offset, size);
  copy_in(memory + offset, copy.subarray(offset, offset + size));
}

function refusal_of(memory: Ptr, size: number, direction: number): string | undefined {
  if (!DIRECTIONS[direction]) return 'device driver maps memory with no valid direction';
  if (!(Number.isInteger(size) && size > 0)) return `device driver maps memory of size ${size}`;
  if (is_vmalloc_addr(memory)) return 'rejecting DMA map of vmalloc memory';
  if (memory >= STATIC_START && memory < RAM_START) return 'rejecting DMA map of a static variable';
  return is_linear(memory) && is_linear(memory + size - 1)
    ? undefined
    : 'rejecting DMA map of an address that is not in RAM';
}
