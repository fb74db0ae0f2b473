// The layouts of FIFOs. linux/kfifo is the header to import.
import { ALIGN } from 'linux/align';
import { __computed_field, type ComputedField } from 'linux/field_types';
import { array, type Layout, type Ptr, ptr, struct, u8, u16, u32 } from 'linux/types';

/**
 * A FIFO of bytes, whose buffer comes from `kfifo_alloc` or `kfifo_init`. Whoever adds to it changes `writer`, and whoever
 * takes from it changes `reader`, so that KCSAN sees two of either that no lock keeps apart.
 */
export const kfifo = struct('kfifo', { in: u32, out: u32, mask: u32, writer: u16, reader: u16, data: ptr });

/** A FIFO, and what C would know from its type. */
export interface Kfifo<E extends Layout = Layout> {
  readonly address: Ptr<typeof kfifo>;
  readonly element: E;
  /** How many bytes give the length of a record, or 0 if it has no records. */
  readonly recsize: number;
  /** The buffer that is part of it, if one is. */
  readonly inline?: { readonly address: Ptr; readonly size: number };
}

/** As a field of a struct, it reads as the FIFO. `at` gives the FIFO at an address. */
export type KfifoLayout<E extends Layout> = ComputedField<Kfifo<E>>;

/** The layout of a FIFO that holds `size` elements, a power of two. Initialise it with `INIT_KFIFO`. */
export function STRUCT_KFIFO<E extends Layout>(element: E, size: number): KfifoLayout<E> {
  return layout_of(element, 0, size);
}

/** The layout of a FIFO whose buffer comes from `kfifo_alloc` or `kfifo_init`. */
export function STRUCT_KFIFO_PTR<E extends Layout>(element: E): KfifoLayout<E> {
  return layout_of(element, 0);
}

/** The layout of a FIFO of `size` bytes, for records of up to 255 bytes. Each takes one byte more. */
export function STRUCT_KFIFO_REC_1(size: number): KfifoLayout<typeof u8> {
  return layout_of(u8, 1, size);
}

/** The layout of a FIFO of `size` bytes, for records of up to 65,535 bytes. Each takes two bytes more. */
export function STRUCT_KFIFO_REC_2(size: number): KfifoLayout<typeof u8> {
  return layout_of(u8, 2, size);
}

/** As `STRUCT_KFIFO_REC_1`, with a buffer from `kfifo_alloc` or `kfifo_init`. */
export const kfifo_rec_ptr_1: KfifoLayout<typeof u8> = layout_of(u8, 1);
/** As `STRUCT_KFIFO_REC_2`, with a buffer from `kfifo_alloc` or `kfifo_init`. */
export const kfifo_rec_ptr_2: KfifoLayout<typeof u8> = layout_of(u8, 2);

function layout_of<E extends Layout>(element: E, recsize: number, size?: number): KfifoLayout<E> {
  return __computed_field(
    struct('kfifo', { kfifo, buf: array(element, size === undefined ? 0 : checked(size)) }),
    (address: Ptr): Kfifo => ({
      address,
      element,
      recsize,
      inline: size === undefined ? undefined : { address: address + ALIGN(kfifo.size, element.align), size },
    }),
  ) as KfifoLayout<E>;
}

function checked(size: number): number {
  return size >= 2 && (size & (size - 1)) === 0 ? size : refuse(size);
}

function refuse(size: number): never {
  throw new RangeError(`the size of a kfifo must be a power of two from 2 on, and not ${size}`);
}
