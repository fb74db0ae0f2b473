// The types behind linux/ioport, which is the header to import.

/** A range of physical addresses, of I/O ports or of interrupts, with both ends included. */
export interface resource {
  readonly start: number;
  readonly end: number;
  readonly flags: number;
  /** @added */
  readonly name?: string;
}

/** A resource is I/O ports. */
export const IORESOURCE_IO = 0x100;
/** A resource is memory. */
export const IORESOURCE_MEM = 0x200;
/** A resource is an interrupt. */
export const IORESOURCE_IRQ = 0x400;
/** The bits of `flags` that say which. */
export const IORESOURCE_TYPE_BITS = 0x1f00;
