// Taking objects from slabs and putting them back, with no checks: the fast path, and the movement of slabs between
// lists behind it. Interrupts arrive only at interrupt points and there are none here, so nothing needs a lock. Making a
// slab can run shrinkers and constructors, though, and they may use this very cache.
import type { gfp_t } from 'linux/gfp_types';
import { die } from '../../core/bug';
import { this_cpu } from '../../core/context';
import { hex } from '../../memory/region';
import { type Cache, CpuSlab, type Slab } from './cache';
import { follow_chain, next_free, set_next_free } from './freelist';
import { report_broken_chain } from './report';
import { discard_slab, new_slab } from './slabs';

export function local_slab(cache: Cache): CpuSlab {
  return cache.local.cpu === this_cpu ? cache.local : switch_cpu(cache);
}

function switch_cpu(cache: Cache): CpuSlab {
  cache.local = cache.cpus.get(this_cpu) ?? new CpuSlab(this_cpu);
  cache.cpus.set(this_cpu, cache.local);
  return cache.local;
}

/** An object, or NULL. One range check finds both an empty freelist and a corrupt one. */
export function take_object(cache: Cache, gfp: gfp_t): number {
  const cpu = local_slab(cache);
  if ((cpu.freelist < cpu.start || cpu.freelist >= cpu.end) && !refill(cache, cpu, gfp)) return 0;
  const object = cpu.freelist;
  cpu.freelist = next_free(cache, object);
  return object;
}

/** Gives a CPU a freelist: from frees into its own slab by other CPUs, else from a partial slab, else from a new one. */
export function refill(cache: Cache, cpu: CpuSlab, gfp: gfp_t): boolean {
  while (cpu.freelist < cpu.start || cpu.freelist >= cpu.end) {
    deactivate(cpu);
    // Reclaim may fail to free a page and yet free an object.
    const slab = cpu.partial.pop() ?? cache.partial.pop() ?? new_slab(cache, gfp) ?? cpu.partial.pop();
    if (!slab) return false;
    deactivate(cpu);
    activate(cpu, slab);
  }
  return true;
}

function activate(cpu: CpuSlab, slab: Slab): void {
  cpu.slab = slab;
  cpu.start = slab.start;
  cpu.end = slab.end;
  cpu.freelist = slab.freelist;
  slab.freelist = 0;
  slab.inuse = slab.objects;
  slab.active_on = cpu;
}

/** Takes a CPU's active slab from it, and returns to the slab what the CPU held. */
function deactivate(cpu: CpuSlab): void {
  const { slab, freelist } = cpu;
  if (!slab) return;
  cpu.slab = slab.active_on = null;
  cpu.freelist = cpu.start = cpu.end = 0;
  if (freelist !== 0) {
    const { objects, broken } = follow_chain(slab, freelist);
    for (const object of [...objects].reverse()) {
      set_next_free(slab.cache, object, slab.freelist);
      slab.freelist = object;
    }
    slab.inuse -= objects.size;
    if (broken) report_broken_chain(slab, broken);
  }
  park(slab);
}

/** Frees an object of the running CPU's active slab. It is false, and does nothing, for any other address. */
export function put_local(cache: Cache, object: number): boolean {
  const cpu = cache.local;
  if (cpu.cpu !== this_cpu || (object | 0) !== object || object < cpu.start || object >= cpu.end) return false;
  if (CONFIG_SLAB_FREELIST_HARDENED && object === cpu.freelist) freed_twice(cache, object);
  set_next_free(cache, object, cpu.freelist);
  cpu.freelist = object;
  return true;
}

export function put_object(slab: Slab, object: number): void {
  put_chain(slab, object, object, 1);
}

/** Frees `count` objects of one slab, which the caller has chained from `head` to `tail`. */
export function put_chain(slab: Slab, head: number, tail: number, count: number): void {
  const { cache } = slab;
  const cpu = local_slab(cache);
  const holder = cpu.slab === slab ? cpu : slab;
  if (slab.inuse < count || (CONFIG_SLAB_FREELIST_HARDENED && tail === holder.freelist)) freed_twice(cache, tail);
  set_next_free(cache, tail, holder.freelist);
  holder.freelist = head;
  if (holder === cpu) return;

  slab.inuse -= count;
  if (slab.active_on) return;
  if (!slab.list) add_cpu_partial(cpu, slab);
  else if (slab.inuse === 0 && slab.list === cache.partial && cache.partial.length > cache.min_partial)
    discard_slab(slab);
}

function freed_twice(cache: Cache, object: number): never {
  die(`BUG: double free or corruption of ${hex(object)}, in the cache ${cache.name}`);
}

/** The limit is in objects, and takes each slab to be half full. */
function add_cpu_partial(cpu: CpuSlab, slab: Slab): void {
  const { cpu_partial, objects_per_slab } = slab.cache;
  if (cpu.partial.length * objects_per_slab >= cpu_partial * 2) spill(cpu);
  if (cpu_partial > 0) cpu.partial.add(slab);
  else park(slab);
}

function spill(cpu: CpuSlab): void {
  for (let slab = cpu.partial.pop(); slab; slab = cpu.partial.pop()) park(slab);
}

/** Finds the place for a slab that no CPU has any more. */
function park(slab: Slab): void {
  const { partial, min_partial } = slab.cache;
  if (slab.inuse <= 0 && partial.length >= min_partial) discard_slab(slab);
  else if (slab.freelist !== 0) partial.add(slab);
}

/** Takes all of a CPU's slabs from it. */
export function flush_cpu(cpu: CpuSlab): void {
  deactivate(cpu);
  spill(cpu);
}

/** Gives every empty slab back to the page allocator. */
export function release_empty_slabs(cache: Cache): void {
  for (const cpu of cache.cpus.values()) flush_cpu(cpu);
  for (let slab = cache.partial.first; slab; ) {
    const { next } = slab;
    if (slab.inuse <= 0) discard_slab(slab);
    slab = next;
  }
}
