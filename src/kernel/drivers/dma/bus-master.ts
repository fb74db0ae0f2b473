// A device's own reads and writes of memory, through the IOMMU. One that no mapping allows is reported, and not made.
import type { device } from 'linux/device_types';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { type StackTrace, stack_trace_save } from '../../core/stacktrace';
import { copy_in, copy_out } from '../../memory/access';
import { RAM_START } from '../../memory/memory-map.h';
import { find_region } from '../../memory/region';
import { complain, DIRECTIONS, describe, FROM_DEVICE, is_live, type Mapping, mapping_at, TO_DEVICE } from './mappings';

/** For a simulated device: reads memory at a DMA address that was mapped for `dev`. Null after a fault, which is reported. */
export function sim_dma_read(dev: device, address: number, size: number): Uint8Array | null {
  return device_reads(dev, address, size, stack_trace_save());
}
EXPORT_SYMBOL_GPL(sim_dma_read);

/** Likewise, writes it. Returns false after a fault. */
export function sim_dma_write(dev: device, address: number, bytes: Uint8Array): boolean {
  return device_writes(dev, address, bytes, stack_trace_save());
}
EXPORT_SYMBOL_GPL(sim_dma_write);

/** `trace` is where the transfer was started. */
export function device_reads(dev: device, address: number, size: number, trace: StackTrace | null): Uint8Array | null {
  const mapping = translate(dev, 'Read', address, size, trace);
  if (!mapping) return null;
  const offset = address - mapping.address;
  if (mapping.written_at) {
    const advice = 'Fill the buffer before it is mapped, or call dma_sync_single_for_device() afterwards.';
    complain(dev, `the device does not see what the CPU wrote after the mapping ${describe(address, size)}`, {
      mapping,
      advice,
      trace: mapping.written_at,
    });
  }
  return mapping.copy?.slice(offset, offset + size) ?? copy_out(mapping.memory + offset, size);
}

export function device_writes(dev: device, address: number, bytes: Uint8Array, trace: StackTrace | null): boolean {
  const mapping = translate(dev, 'Write', address, bytes.length, trace);
  if (!mapping) return false;
  const offset = address - mapping.address;
  mapping.is_devices = true;
  if (mapping.copy) mapping.copy.set(bytes, offset);
  else copy_in(mapping.memory + offset, bytes);
  return true;
}

function translate(
  dev: device,
  access: string,
  address: number,
  size: number,
  trace: StackTrace | null,
): Mapping | undefined {
  const mapping = mapping_at(dev, address);
  const advice = cause_of_fault(mapping, access, address, size);
  if (advice) complain(dev, `IOMMU fault on a DMA ${access} ${describe(address, size)}`, { mapping, advice, trace });
  return advice ? undefined : mapping;
}

function cause_of_fault(
  mapping: Mapping | undefined,
  access: string,
  address: number,
  size: number,
): string | undefined {
  if (!mapping) {
    const kind = find_region(address)
      ? "the CPU's own"
      : find_region(address + RAM_START)?.live
        ? 'a physical one'
        : 'not mapped for this device';
    return `The address is ${kind}: give the device one from dma_map_single() or dma_alloc_coherent().`;
  }
  if (!is_live(mapping as Mapping | undefined))
    return 'The memory has been unmapped: wait for the transfer to end first.';
  if (address < mapping.address || address + size > mapping.address + mapping.size)
    return `The transfer goes outside the ${mapping.size} bytes that were mapped.`;
  if (mapping.direction === (access === 'Read' ? FROM_DEVICE : TO_DEVICE))
    return `The memory was mapped with ${DIRECTIONS[mapping.direction]}.`;
  return undefined;
}
