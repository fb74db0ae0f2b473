// A device's registers. `ioremap` gives them an address, which only these functions can use. A write takes its value
// first. Reads are unsigned, and a device that is absent or cut off reads as all ones.
import { type Ptr, u8 } from 'linux/types';
import { __mmio_read, __mmio_write } from '../../drivers/mmio';

export { devm_ioremap, ioremap, iounmap } from '../../drivers/mmio';

/** Reads an 8-bit register. */
export function readb(address: Ptr): number {
  return __mmio_read(address, 1);
}

/** Reads a 16-bit register. */
export function readw(address: Ptr): number {
  return __mmio_read(address, 2);
}

/** Reads a 32-bit register. */
export function readl(address: Ptr): number {
  return __mmio_read(address, 4);
}

/** Reads a 64-bit register, low half first. */
export function readq(address: Ptr): bigint {
  return BigInt(readl(address)) | (BigInt(readl(address + 4)) << 32n);
}

/** Writes an 8-bit register. */
export function writeb(value: number, address: Ptr): void {
  __mmio_write(address, 1, value);
}

/** Writes a 16-bit register. */
export function writew(value: number, address: Ptr): void {
  __mmio_write(address, 2, value);
}

/** Writes a 32-bit register. */
export function writel(value: number, address: Ptr): void {
  __mmio_write(address, 4, value);
}

/** Writes a 64-bit register, low half first. */
export function writeq(value: bigint, address: Ptr): void {
  writel(Number(BigInt.asUintN(32, value)), address);
  writel(Number(BigInt.asUintN(32, value >> 32n)), address + 4);
}

export {
  readb as ioread8,
  readl as ioread32,
  readw as ioread16,
  writeb as iowrite8,
  writel as iowrite32,
  writew as iowrite16,
};

/** Copies from a device into memory. */
export function memcpy_fromio(to: Ptr, from: Ptr, size: number): void {
  for (let i = 0; i < size; i++) u8.store(to + i, readb(from + i));
}

/** Copies from memory into a device. */
export function memcpy_toio(to: Ptr, from: Ptr, size: number): void {
  for (let i = 0; i < size; i++) writeb(u8.load(from + i), to + i);
}

/** Fills part of a device with one byte. */
export function memset_io(to: Ptr, byte: number, size: number): void {
  for (let i = 0; i < size; i++) writeb(byte, to + i);
}
