// Claiming a device's I/O ports and its memory, as /proc/ioports and /proc/iomem show. See docs/hardware.md.
import type { device } from 'linux/device_types';
import { IORESOURCE_IO, IORESOURCE_IRQ, IORESOURCE_MEM, IORESOURCE_TYPE_BITS, type resource } from 'linux/ioport_types';
import { __release_region, __request_region } from '../../drivers/resource';

export * from 'linux/ioport_types';

/** Claims `count` ports. Returns null if any is taken. @must_check @sleeps */
export function request_region(start: number, count: number, name: string): resource | null {
  return __request_region(null, IORESOURCE_IO, start, count, name);
}

/** Undoes `request_region`, given the same range. */
export function release_region(start: number, count: number): void {
  __release_region(IORESOURCE_IO, start, count);
}

/** Claims `size` bytes of physical addresses. Returns null if any is taken. @must_check @sleeps */
export function request_mem_region(start: number, size: number, name: string): resource | null {
  return __request_region(null, IORESOURCE_MEM, start, size, name);
}

/** Undoes `request_mem_region`, given the same range. */
export function release_mem_region(start: number, size: number): void {
  __release_region(IORESOURCE_MEM, start, size);
}

/** `request_region`, undone when the driver lets go of the device. @must_check @sleeps */
export function devm_request_region(dev: device, start: number, count: number, name: string): resource | null {
  return __request_region(dev, IORESOURCE_IO, start, count, name);
}

/** `request_mem_region`, undone when the driver lets go of the device. @must_check @sleeps */
export function devm_request_mem_region(dev: device, start: number, size: number, name: string): resource | null {
  return __request_region(dev, IORESOURCE_MEM, start, size, name);
}

/** How many bytes or ports a resource has. */
export function resource_size(res: resource): number {
  return res.end - res.start + 1;
}

/** Its `IORESOURCE_` kind. */
export function resource_type(res: resource): number {
  return res.flags & IORESOURCE_TYPE_BITS;
}

/** A resource of memory, for a platform device. */
export function DEFINE_RES_MEM(start: number, size: number): resource {
  return { start, end: start + size - 1, flags: IORESOURCE_MEM };
}

/** A resource of ports. */
export function DEFINE_RES_IO(start: number, count: number): resource {
  return { start, end: start + count - 1, flags: IORESOURCE_IO };
}

/** A resource of one interrupt. */
export function DEFINE_RES_IRQ(irq: number): resource {
  return { start: irq, end: irq, flags: IORESOURCE_IRQ };
}
