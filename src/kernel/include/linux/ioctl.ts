// An ioctl number packs a direction, the size of its argument, the driver's letter and a serial number.
import type { Layout } from 'linux/layout_types';

/** The argument is a plain number. */
export const _IOC_NONE = 0;
/** The user writes: the argument points to input. */
export const _IOC_WRITE = 1;
/** The user reads: the argument points to room for output. */
export const _IOC_READ = 2;

/** Packs an ioctl number. `type` is a character or its code. */
export function _IOC(direction: number, type: string | number, nr: number, size: number): number {
  const letter = typeof type === 'string' ? type.charCodeAt(0) : type;
  return ((direction << 30) | (size << 16) | (letter << 8) | nr) >>> 0;
}

/** An ioctl that takes a number, or nothing. */
export function _IO(type: string | number, nr: number): number {
  return _IOC(_IOC_NONE, type, nr, 0);
}

/** An ioctl that fills in a `layout`. */
export function _IOR(type: string | number, nr: number, layout: Layout): number {
  return _IOC(_IOC_READ, type, nr, layout.size);
}

/** An ioctl that is given a `layout`. */
export function _IOW(type: string | number, nr: number, layout: Layout): number {
  return _IOC(_IOC_WRITE, type, nr, layout.size);
}

/** An ioctl that is given a `layout` and changes it. */
export function _IOWR(type: string | number, nr: number, layout: Layout): number {
  return _IOC(_IOC_READ | _IOC_WRITE, type, nr, layout.size);
}

/** The direction bits of an ioctl number. */
export function _IOC_DIR(command: number): number {
  return command >>> 30;
}

/** The size of an ioctl's argument. */
export function _IOC_SIZE(command: number): number {
  return (command >>> 16) & 0x3fff;
}

/** The code of the driver's letter. */
export function _IOC_TYPE(command: number): number {
  return (command >>> 8) & 0xff;
}

/** The serial number. */
export function _IOC_NR(command: number): number {
  return command & 0xff;
}
