// Making slabs from pages, giving them back, and finding the slab that an address is in.
import { PAGE_SHIFT, PAGE_SIZE } from 'asm/page';
import {
  __GFP_DIRECT_RECLAIM,
  __GFP_DMA,
  __GFP_NOFAIL,
  __GFP_NORETRY,
  __GFP_NOWARN,
  __GFP_ZERO,
  type gfp_t,
} from 'linux/gfp_types';
import { pr_warn } from 'linux/printk';
import { SLAB_CACHE_DMA, SLAB_TYPESAFE_BY_RCU } from 'linux/slab_types';
import { irqs_off, set_irqs_off } from '../../core/context';
import { alloc_hooks } from '../../core/hooks';
import { RandomStream } from '../../core/random';
import { zeroes } from '../../memory/memory';
import { RAM_START } from '../../memory/memory-map.h';
import { hex, register_region_finder } from '../../memory/region';
import { after_grace_period } from '../../rcu/update';
import { format_gfp } from '../common/gfp-names';
import { allocate_frames, free_frames, warn_alloc } from '../page/allocate';
import { FRAMES, frame_order } from '../page/frames';
import { FOR_SLAB, frame_address, frame_of, NO_FRAME } from '../page/frames.h';
import { virt_to_page } from '../page/pages';
import { type Cache, SLAB_KMALLOC, Slab } from './cache';
import { FREE_OBJECT, paint_object, validate_slab } from './debug';
import { free_objects, set_next_free } from './freelist';

/** The number of the slab that each frame is part of, or 0. */
const frame_slab = zeroes(Int32Array, FRAMES);
/** By number. */
const slabs: (Slab | null)[] = [null];
const spare_numbers: number[] = [];
const shuffling = new RandomStream('slab freelists');

export function slab_of(address: number): Slab | null {
  if ((address | 0) !== address || address < RAM_START) return null;
  return slabs[frame_slab[(address - RAM_START) >> PAGE_SHIFT] ?? 0];
}

/** A slab that is on no list and whose objects are all free, or null. */
export function new_slab(cache: Cache, gfp: gfp_t): Slab | null {
  const pfn = allocate_slab_frames(cache, gfp);
  if (pfn === NO_FRAME) return null;
  const slab = new Slab(cache, frame_address(pfn), frame_order[pfn]);
  const number = spare_numbers.pop() ?? slabs.length;
  slabs[number] = slab;
  frame_slab.fill(number, pfn, pfn + (1 << slab.order));
  cache.slabs.add(slab);

  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.usable?.(slab.start, slab.end - slab.start, 0, 'slab slack');
  if (cache.debugged || cache.ctor) for (let i = 0; i < slab.objects; i++) prepare_object(cache, slab.object_at(i));
  chain_objects(slab);
  return slab;
}

/** The preferred order is not worth reclaiming for while a smaller slab would do. */
function allocate_slab_frames({ name, geometry, flags }: Cache, asked: gfp_t): number {
  const { object_size, size, order, min_order } = geometry;
  const gfp = (asked & ~(__GFP_ZERO | __GFP_DMA)) | (flags & SLAB_CACHE_DMA ? __GFP_DMA : 0);
  const gently = (gfp | __GFP_NOWARN | __GFP_NORETRY) & ~(__GFP_NOFAIL | __GFP_DIRECT_RECLAIM);
  let pfn = order > min_order ? allocate_frames(gently, order, FOR_SLAB) : NO_FRAME;
  if (pfn === NO_FRAME) pfn = allocate_frames(gfp | __GFP_NOWARN, min_order, FOR_SLAB);
  if (pfn === NO_FRAME && warn_alloc(gfp, `page allocation failure: order:${min_order}`)) {
    pr_warn('SLUB: Unable to allocate memory on node -1, gfp=%s\n', format_gfp(asked));
    const format = '  cache: %s, object size: %u, buffer size: %u, default order: %u, min order: %u\n';
    pr_warn(format, name, object_size, size, order, min_order);
  }
  return pfn;
}

function prepare_object(cache: Cache, object: number): void {
  const { ctor, geometry } = cache;
  if (CONFIG_SLUB_DEBUG && cache.debugged) paint_object(cache, object, FREE_OBJECT);
  if (!ctor) return;
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.usable?.(object, geometry.object_size, geometry.object_size, 'slab slack');
  ctor(object);
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.usable?.(object, geometry.object_size, 0, 'slab slack');
}

/** Each cache has one shuffled order, and each slab starts at a random place in it. */
function chain_objects(slab: Slab): void {
  const { cache } = slab;
  const count = cache.objects_per_slab;
  if (CONFIG_SLAB_FREELIST_RANDOM) cache.sequence ??= shuffled(count);
  const first = CONFIG_SLAB_FREELIST_RANDOM ? shuffling.below(count) : 0;
  for (let i = count - 1; i >= 0; i--) {
    const index = cache.sequence ? cache.sequence[(first + i) % count] : i;
    if (index >= slab.objects) continue;
    set_next_free(cache, slab.object_at(index), slab.freelist);
    slab.freelist = slab.object_at(index);
  }
}

/** The numbers below `count`, in an order drawn by Fisher and Yates's method. */
function shuffled(count: number): number[] {
  const order: number[] = [];
  for (let i = 0; i < count; i++) order.push(i);
  for (let i = count - 1; i > 0; i--) {
    const j = shuffling.below(i + 1);
    const drawn = order[j];
    order[j] = order[i];
    order[i] = drawn;
  }
  return order;
}

/** Gives back a slab that is no CPU's and has no objects in use. */
export function discard_slab(slab: Slab): void {
  const { cache } = slab;
  if (CONFIG_SLUB_DEBUG && cache.debugged) validate_slab(slab);
  slab.list?.remove(slab);
  cache.slabs.delete(slab);
  if (cache.flags & SLAB_TYPESAFE_BY_RCU) release_after_readers(slab);
  else release_frames(slab);
}

/** Interrupts are kept out, because the caller is in the middle of moving slabs between lists. */
function release_after_readers(slab: Slab): void {
  const were_off = irqs_off;
  set_irqs_off(true);
  after_grace_period(virt_to_page(slab.start), 'rcu_free_slab', null, () => release_frames(slab));
  set_irqs_off(were_off);
}

function release_frames({ start, end }: Slab): void {
  const pfn = frame_of(start);
  slabs[frame_slab[pfn]] = null;
  spare_numbers.push(frame_slab[pfn]);
  frame_slab.fill(0, pfn, pfn + (end - start) / PAGE_SIZE);
  free_frames(pfn);
}

register_region_finder((address) => {
  const slab = slab_of(address);
  if (!slab) return undefined;
  const { name, geometry, flags, layout, checked } = slab.cache;
  const index = nearest_object(slab, address);
  const start = slab.object_at(index);
  const history = slab.history[index];
  return {
    kind: 'slab',
    description: `the object at ${hex(start)}\n which belongs to the cache ${name} of size ${geometry.object_size}`,
    start,
    size: history?.size ?? geometry.object_size,
    live: checked ? history !== undefined && !history.freed : !free_objects(slab).has(start),
    freed_by: flags & SLAB_KMALLOC ? 'kfree' : 'kmem_cache_free',
    name,
    layout,
    history,
  };
});

/** An access that lands in a slot which was never used has most likely run over from a neighbour that was. */
function nearest_object(slab: Slab, address: number): number {
  const index = slab.index_of(address);
  const inside = address >= slab.object_at(index) && address < slab.object_at(index) + slab.cache.geometry.object_size;
  if (inside || slab.history[index]) return index;
  return [index - 1, index + 1].find((neighbour) => slab.history[neighbour]) ?? index;
}
