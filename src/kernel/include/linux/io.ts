// A device's registers. `ioremap` gives them an address, which only these functions can use. A write takes its value
// first, also to an I/O port. Reads are unsigned, and a device that is absent or cut off reads as all ones.
import type { device } from 'linux/device_types';
import type { resource } from 'linux/ioport_types';
import { type Nullable, type Ptr, u8, u16, u32 } from 'linux/types';
import { __mmio_read, __mmio_write } from '../../drivers/mmio';
import { __devm_ioremap_resource } from '../../drivers/resource';
import { __port_read, __port_write } from '../../drivers/sim/ports';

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

/** Claims a resource of memory and maps it, until the driver lets go of the device. @fails ERR_PTR */
export function devm_ioremap_resource(dev: device, res: Nullable<resource>): Ptr {
  return __devm_ioremap_resource(dev, res || null);
}

/** Reads an 8-bit port. */
export function inb(port: number): number {
  return __port_read(port, 1);
}

/** Writes an 8-bit port. */
export function outb(value: number, port: number): void {
  __port_write(port, 1, value);
}

/** Reads an 8-bit port `count` times, into memory. */
export function insb(port: number, to: Ptr, count: number): void {
  for (let i = 0; i < count; i++) u8.store(to + i, inb(port));
}

/** Writes an 8-bit port `count` times, from memory. */
export function outsb(port: number, from: Ptr, count: number): void {
  for (let i = 0; i < count; i++) outb(u8.load(from + i), port);
}

/** Reads a 16-bit port. */
export function inw(port: number): number {
  return __port_read(port, 2);
}

/** Writes a 16-bit port. */
export function outw(value: number, port: number): void {
  __port_write(port, 2, value);
}

/** Reads a 16-bit port `count` times, into memory. */
export function insw(port: number, to: Ptr, count: number): void {
  for (let i = 0; i < count; i++) u16.store(to + 2 * i, inw(port));
}

/** Writes a 16-bit port `count` times, from memory. */
export function outsw(port: number, from: Ptr, count: number): void {
  for (let i = 0; i < count; i++) outw(u16.load(from + 2 * i), port);
}

/** Reads a 32-bit port. */
export function inl(port: number): number {
  return __port_read(port, 4);
}

/** Writes a 32-bit port. */
export function outl(value: number, port: number): void {
  __port_write(port, 4, value);
}

/** Reads a 32-bit port `count` times, into memory. */
export function insl(port: number, to: Ptr, count: number): void {
  for (let i = 0; i < count; i++) u32.store(to + 4 * i, inl(port));
}

/** Writes a 32-bit port `count` times, from memory. */
export function outsl(port: number, from: Ptr, count: number): void {
  for (let i = 0; i < count; i++) outl(u32.load(from + 4 * i), port);
}

/** `inb`, and then a pause for a slow device. */
export function inb_p(port: number): number {
  const value = inb(port);
  outb(0, DELAY_PORT);
  return value;
}

/** `outb`, and then such a pause. */
export function outb_p(value: number, port: number): void {
  outb(value, port);
  outb(0, DELAY_PORT);
}

const DELAY_PORT = 0x80;
