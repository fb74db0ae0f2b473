// The records of the slab allocator, SLUB. A cache hands out objects of one size from slabs. Free objects are chained
// through themselves, in simulated memory; these records, which Linux keeps in `struct page`, are the host's.
//
// Each CPU allocates from one active slab and holds that slab's freelist itself, so the common allocation or free touches
// nothing else. A full slab is on no list. When it gets an object back it joins the freeing CPU's partial list, and that
// spills into the cache's, which keeps a few empty slabs and returns the rest to the page allocator.
import { PAGE_SIZE } from 'asm/page';
import type { Layout } from 'linux/layout_types';
import { ilog2 } from 'linux/log2';
import { SLAB_ACCOUNT, type slab_ctor_t, type slab_flags_t } from 'linux/slab_types';
import type { Allocation } from '../../core/hooks';
import { RandomStream } from '../../core/random';
import { type Geometry, objects_in } from './geometry';
import { DEBUG_FLAGS } from './options';

/** Marks the caches behind kmalloc. */
export const SLAB_KMALLOC = 0x8;

const secrets = new RandomStream('slab secrets');

export class Cache {
  /** The geometry's, at hand for the fast path. */
  readonly pointer_offset: number;
  readonly objects_per_slab: number;
  /** What CONFIG_SLAB_FREELIST_HARDENED mixes into free pointers. */
  readonly secret: number = CONFIG_SLAB_FREELIST_HARDENED ? secrets.u32() | 0 : 0;
  /** The CPU that used the cache last. */
  local: CpuSlab = new CpuSlab(0);
  /** Whether allocations and frees must leave the fast path, for a checker or for accounting. */
  watched: boolean;
  /** Whether the slab debugger is on. */
  readonly debugged: boolean;
  /** Whether each object has a history. */
  readonly checked: boolean;

  /** The CPUs that have used it. */
  readonly cpus = new Map<number, CpuSlab>([[0, this.local]]);
  readonly partial: SlabList = new SlabList();
  readonly slabs = new Set<Slab>();
  /** An empty slab is kept only while the partial list is shorter than this. */
  min_partial: number;
  /** About how many free objects a CPU's partial list may hold. */
  cpu_partial: number;
  /** The order in which a new slab hands out its objects, under CONFIG_SLAB_FREELIST_RANDOM. */
  sequence: number[] | undefined = undefined;
  /** What its objects are, if KMEM_CACHE made it. */
  layout: Layout | undefined = undefined;

  constructor(
    readonly name: string,
    readonly geometry: Geometry,
    public flags: slab_flags_t,
    readonly ctor: slab_ctor_t | undefined,
  ) {
    const { size, pointer_offset } = geometry;
    this.pointer_offset = pointer_offset;
    this.objects_per_slab = objects_in(geometry.order, size);
    this.debugged = (flags & DEBUG_FLAGS) !== 0;
    this.checked = CONFIG_CALL_SITES || this.debugged;
    this.watched = this.checked || CONFIG_FAULT_INJECTION || (flags & SLAB_ACCOUNT) !== 0;
    this.min_partial = Math.min(Math.max(ilog2(size) >> 1, 5), 10);
    this.cpu_partial = size >= PAGE_SIZE ? 6 : size >= 1024 ? 24 : size >= 256 ? 52 : 120;
  }
}

export class CpuSlab {
  /** The free objects of the active slab that this CPU holds. */
  freelist = 0;
  /** The addresses that the active slab spans; none if there is none. */
  start = 0;
  end = 0;
  slab: Slab | null = null;
  readonly partial: SlabList = new SlabList();

  constructor(readonly cpu: number) {}
}

export class Slab {
  /** The free objects that no CPU holds. */
  freelist = 0;
  /** How many objects are not on `freelist`. */
  inuse = 0;
  /** How many of those are free, and kept from reuse by a checker. */
  quarantined = 0;
  /** The CPU whose active slab it is. */
  active_on: CpuSlab | null = null;
  list: SlabList | null = null;
  previous: Slab | null = null;
  next: Slab | null = null;
  readonly end: number;
  readonly objects: number;
  /** The present or last life of each object, if the cache is checked. */
  readonly history: (Allocation | undefined)[];

  constructor(
    readonly cache: Cache,
    readonly start: number,
    readonly order: number,
  ) {
    this.end = start + (PAGE_SIZE << order);
    this.objects = objects_in(order, cache.geometry.size);
    this.history = cache.checked ? new Array(this.objects) : [];
  }

  object_at(index: number): number {
    return this.start + index * this.cache.geometry.size + this.cache.geometry.left_pad;
  }

  /** The slot that holds an address in the slab, or the last one. */
  index_of(address: number): number {
    return Math.min(Math.floor((address - this.start) / this.cache.geometry.size), this.objects - 1);
  }

  has_object(address: number): boolean {
    return address >= this.start && address < this.end && address === this.object_at(this.index_of(address));
  }
}

/** Slabs, the most recently added first. */
class SlabList {
  first: Slab | null = null;
  length = 0;

  add(slab: Slab): void {
    slab.list = this;
    slab.previous = null;
    slab.next = this.first;
    if (this.first) this.first.previous = slab;
    this.first = slab;
    this.length++;
  }

  remove(slab: Slab): void {
    if (slab.next) slab.next.previous = slab.previous;
    if (slab.previous) slab.previous.next = slab.next;
    else this.first = slab.next;
    slab.list = null;
    this.length--;
  }

  pop(): Slab | null {
    const slab = this.first;
    if (slab) this.remove(slab);
    return slab;
  }
}
