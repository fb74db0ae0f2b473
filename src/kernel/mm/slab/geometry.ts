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
 * A slab should hold enough objects that a CPU seldom needs another, and more on a larger machine. Of the allowed orders
 * that do, the least wasteful is taken, and of those that waste alike, the smallest, which is the easiest to find.
 */
function calculate_order(size: number): number {
  const { min_order, max_order, min_objects } = slab_options;
  if (objects_in(max_order, size) === 0) return get_order(size);
  const enough = Math.min(min_objects || 4 * (ilog2(nr_cpu_ids) + 2), MOST_OBJECTS);
  let best = max_order;
  for (let order = max_order - 1; order >= min_order && objects_in(order, size) >= enough; order--) {
    if (waste_grade(order, size) <= waste_grade(best, size)) best = order;
  }
  return best;
}

/** 0 if at most 1/16 of the slab is left over after its last slot, and one more each time that this share doubles. */
function waste_grade(order: number, size: number): number {
  const slab = PAGE_SIZE << order;
  return Math.max(Math.ceil(Math.log2((16 * (slab % size)) / slab)), 0);
}
