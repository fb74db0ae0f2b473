// Giving a device access to memory. Every rule of the DMA API is checked: see docs/dma.md.
import type { device } from 'linux/device_types';
import { ENOMEM } from 'linux/errno';
import { page_address } from 'linux/mm';
import { for_each_sg, scatterlist, sg_dma_address, sg_dma_len, type sg_table, sg_virt } from 'linux/scatterlist';
import type { Ptr } from 'linux/types';
import { __dma_set_mask } from '../../drivers/dma/mappings';
import { __dma_map, __dma_sync, __dma_unmap } from '../../drivers/dma/streaming';
import type { page } from '../../mm/page/pages';

export { dma_alloc_coherent, dma_free_coherent, dmam_alloc_coherent } from '../../drivers/dma/coherent';
export { dma_mapping_error } from '../../drivers/dma/streaming';

/** An address as a device sees it. All fit in 32 bits. */
export type dma_addr_t = number;

/** The device both reads and writes the memory. */
export const DMA_BIDIRECTIONAL = 0;
/** The device only reads it. */
export const DMA_TO_DEVICE = 1;
/** The device only writes it. */
export const DMA_FROM_DEVICE = 2;
/** No direction yet. Nothing can be mapped with it. */
export const DMA_NONE = 3;
/** One of those four. */
export type dma_data_direction = number;

/** What a mapping that fails returns. Test for it with `dma_mapping_error`. */
export const DMA_MAPPING_ERROR = 0xffffffff;

/** The mask of a device that has so many address bits. */
export function DMA_BIT_MASK(bits: number): bigint {
  return (1n << BigInt(bits)) - 1n;
}

/** Says how many bits the device has for streaming mappings: by default 32. Returns 0, or `-EIO` for fewer than 24. */
export function dma_set_mask(dev: device, mask: bigint | number): number {
  return __dma_set_mask(dev, Number(mask), false);
}

/** The same for coherent memory. */
export function dma_set_coherent_mask(dev: device, mask: bigint | number): number {
  return __dma_set_mask(dev, Number(mask), true);
}

/** Both. */
export function dma_set_mask_and_coherent(dev: device, mask: bigint | number): number {
  return dma_set_mask(dev, mask) || dma_set_coherent_mask(dev, mask);
}

export { dma_set_mask_and_coherent as dma_coerce_mask_and_coherent };

/** Lends the device memory from `kmalloc` or the page allocator. Pass the result to `dma_mapping_error`. @must_check */
export function dma_map_single(dev: device, memory: Ptr, size: number, direction: dma_data_direction): dma_addr_t {
  return __dma_map(dev, 'single', memory, size, direction);
}

/** Takes it back, given the same size and direction. What the device wrote is then in memory. */
export function dma_unmap_single(dev: device, address: dma_addr_t, size: number, direction: dma_data_direction): void {
  __dma_unmap(dev, 'single', address, size, direction);
}

/** `dma_map_single` for part of a page. @must_check */
export function dma_map_page(
  dev: device,
  page: page,
  offset: number,
  size: number,
  direction: dma_data_direction,
): dma_addr_t {
  return __dma_map(dev, 'page', page_address(page) + offset, size, direction);
}

/** Undoes `dma_map_page`. */
export function dma_unmap_page(dev: device, address: dma_addr_t, size: number, direction: dma_data_direction): void {
  __dma_unmap(dev, 'page', address, size, direction);
}

/** Lets the CPU use mapped memory, and see what the device wrote. */
export function dma_sync_single_for_cpu(
  dev: device,
  address: dma_addr_t,
  size: number,
  direction: dma_data_direction,
): void {
  __dma_sync(dev, address, size, direction, true);
}

/** Gives it back to the device, with what the CPU wrote. */
export function dma_sync_single_for_device(
  dev: device,
  address: dma_addr_t,
  size: number,
  direction: dma_data_direction,
): void {
  __dma_sync(dev, address, size, direction, false);
}

/** Maps `count` entries of a list. Returns how many pieces the device is to be given, or 0 if it fails. @must_check */
export function dma_map_sg(
  dev: device,
  list: Ptr<typeof scatterlist>,
  count: number,
  direction: dma_data_direction,
): number {
  for (const [index, sg] of for_each_sg(list, count).entries()) {
    const entry = scatterlist.at(sg);
    const address = __dma_map(dev, 'scatter-gather', sg_virt(sg), entry.length, direction);
    if (address === DMA_MAPPING_ERROR) {
      dma_unmap_sg(dev, list, index, direction);
      return 0;
    }
    entry.dma_address = address;
    entry.dma_length = entry.length;
  }
  return count;
}

/** Undoes `dma_map_sg`, given the same count. */
export function dma_unmap_sg(
  dev: device,
  list: Ptr<typeof scatterlist>,
  count: number,
  direction: dma_data_direction,
): void {
  for (const sg of for_each_sg(list, count))
    __dma_unmap(dev, 'scatter-gather', sg_dma_address(sg), sg_dma_len(sg), direction);
}

/** `dma_sync_single_for_cpu` for each entry. */
export function dma_sync_sg_for_cpu(
  dev: device,
  list: Ptr<typeof scatterlist>,
  count: number,
  direction: dma_data_direction,
): void {
  for (const sg of for_each_sg(list, count))
    dma_sync_single_for_cpu(dev, sg_dma_address(sg), sg_dma_len(sg), direction);
}

/** `dma_sync_single_for_device` for each entry. */
export function dma_sync_sg_for_device(
  dev: device,
  list: Ptr<typeof scatterlist>,
  count: number,
  direction: dma_data_direction,
): void {
  for (const sg of for_each_sg(list, count))
    dma_sync_single_for_device(dev, sg_dma_address(sg), sg_dma_len(sg), direction);
}

/** `dma_map_sg` for a table, whose `nents` it sets. There are no attributes. Returns 0 or `-ENOMEM`. @must_check */
export function dma_map_sgtable(dev: device, table: sg_table, direction: dma_data_direction, _attrs: 0): number {
  table.nents = dma_map_sg(dev, table.sgl, table.orig_nents, direction);
  return table.nents ? 0 : -ENOMEM;
}

/** Undoes `dma_map_sgtable`. */
export function dma_unmap_sgtable(dev: device, table: sg_table, direction: dma_data_direction, _attrs: 0): void {
  dma_unmap_sg(dev, table.sgl, table.orig_nents, direction);
}
