// Where things lie in a slab. A slab is a block of pages cut into equal slots, and a slot is
//
//   [left red zone] object [right red zone] [free pointer] [padding]
//
// The free pointer normally lies in the middle of the object, which is dead while it is free. It moves outside when the
// contents of a free object matter: to a constructor, to an RCU reader, or to the checks. With no debugging, the sizes
// are Linux's to the byte.
import { get_order, PAGE_SIZE } from 'asm/page';
import { ALIGN, ALIGN_DOWN } from 'linux/align';
import { ilog2 } from 'linux/log2';
import {
  SLAB_HWCACHE_ALIGN,
  SLAB_POISON,
  SLAB_RED_ZONE,
  SLAB_TYPESAFE_BY_RCU,
  type slab_flags_t,
} from 'linux/slab_types';
import { nr_cpu_ids } from '../../core/context';
import { slab_options } from './options';

const WORD = 8;
const CACHE_LINE = 64;
const MOST_OBJECTS = 32767;

export interface Geometry {
  /** As asked for: the largest, if caches have been merged. */
  object_size: number;
  readonly align: number;
  /** From the start of a slot to its object. */
  readonly left_pad: number;
  /** From an object to the end of its right red zone. */
  readonly inuse: number;
  /** From an object to its free pointer. */
  readonly pointer_offset: number;
  /** The size of a slot. */
  readonly size: number;
  /** The order of a slab, and the least that will do when memory is fragmented. */
  readonly order: number;
  readonly min_order: number;
}

export function calculate_geometry(
  object_size: number,
  asked_align: number,
  flags: slab_flags_t,
  has_ctor: boolean,
): Geometry {
  const align = calculate_alignment(object_size, asked_align, flags);
  const guarded = (flags & SLAB_RED_ZONE) !== 0;
  const inuse = ALIGN(object_size + (guarded ? 1 : 0), WORD);
  const pointer_outside = has_ctor || (flags & (SLAB_TYPESAFE_BY_RCU | SLAB_POISON | SLAB_RED_ZONE)) !== 0;
  const pointer_offset = pointer_outside ? inuse : ALIGN_DOWN(object_size / 2, WORD);

  let end = inuse + (pointer_outside ? WORD : 0) + (guarded ? WORD : 0);
  if (CONFIG_REDZONES) end = Math.max(end, object_size + redzone_after(object_size));
  const left_pad = guarded || CONFIG_REDZONES ? align : 0;
  // Whole numbers that come from a division are boxed, unless they are made integers again.
  const size = (left_pad + ALIGN(end, align)) | 0;
  const order = calculate_order(size);
  return {
    object_size,
    align,
    left_pad,
    inuse,
    pointer_offset: pointer_offset | 0,
    size,
    order,
    min_order: get_order(size),
  };
}

export function objects_in(order: number, size: number): number {
  return Math.min(Math.floor((PAGE_SIZE << order) / size), MOST_OBJECTS);
}

/** Small objects share a cache line instead of each being padded to one. */
function calculate_alignment(size: number, asked: number, flags: slab_flags_t): number {
  let line = flags & SLAB_HWCACHE_ALIGN ? CACHE_LINE : WORD;
  while (line > WORD && size <= line / 2) line >>= 1;
  return ALIGN(Math.max(asked, line), WORD);
}

/** About a quarter of a small object, and a smaller share of a large one. */
function redzone_after(size: number): number {
  return Math.min(16 << Math.max(0, Math.ceil((ilog2(size) - 5) / 2)), 2048);
}

/**
 * The smallest order that holds enough objects for the number of CPUs and wastes at most 1/16 of the slab. If no order
 * up to the maximum does, more waste is accepted, and in the end the smallest slab that holds one object.
 */
function calculate_order(size: number): number {
  const { min_order, max_order, min_objects } = slab_options;
  const wanted = min_objects || 4 * (ilog2(nr_cpu_ids) + 2);
  const objects = Math.min(wanted, Math.max(objects_in(max_order, size), 1));
  const lowest = Math.max(min_order, get_order(objects * size));
  for (let share = 16; share > 1; share /= 2) {
    for (let order = lowest; order <= max_order; order++) {
      if ((PAGE_SIZE << order) % size <= (PAGE_SIZE << order) / share) return order;
    }
  }
  return get_order(size);
}
