// The chains of free objects. Each holds the address of the next in 8 bytes of simulated memory, where a write after
// free can reach it; so whoever follows a chain checks that it stays in its slab. Only the low half is ever read back,
// since no address needs more.
import { words as shared_words } from '../../memory/memory';
import { STATIC_START } from '../../memory/memory-map.h';
import type { Cache, Slab } from './cache';

/** V8 compiles in the address of an array that is a constant of this file, but not of one that is imported. */
const words = shared_words;

export function next_free(cache: Cache, object: number): number {
  const slot = object + cache.pointer_offset;
  const stored = words[(slot - STATIC_START) >> 2];
  return CONFIG_SLAB_FREELIST_HARDENED ? stored ^ cache.secret ^ slot : stored;
}

export function set_next_free(cache: Cache, object: number, next: number): void {
  const slot = object + cache.pointer_offset;
  const index = (slot - STATIC_START) >> 2;
  words[index] = CONFIG_SLAB_FREELIST_HARDENED ? next ^ cache.secret ^ slot : next;
  words[index + 1] = CONFIG_SLAB_FREELIST_HARDENED ? Math.imul(cache.secret, slot) : 0;
}

interface Chain {
  /** In the order of the chain, as far as it is sound. */
  objects: Set<number>;
  /** The first pointer that is no object of the slab, or one that came before. It is 0 for a sound chain. */
  broken: number;
}

export function follow_chain(slab: Slab, first: number): Chain {
  const objects = new Set<number>();
  let object = first;
  for (; slab.has_object(object) && !objects.has(object); object = next_free(slab.cache, object)) objects.add(object);
  return { objects, broken: object };
}

/** Every free object of a slab, whether the slab or a CPU holds it. */
export function free_objects(slab: Slab): Set<number> {
  const held = follow_chain(slab, slab.active_on?.freelist ?? 0).objects;
  return new Set([...held, ...follow_chain(slab, slab.freelist).objects]);
}

export function objects_in_use(slab: Slab): number {
  return slab.inuse - slab.quarantined - follow_chain(slab, slab.active_on?.freelist ?? 0).objects.size;
}

/** The addresses of the objects that have been allocated and not freed. */
export function live_objects(slab: Slab): number[] {
  if (slab.cache.checked) return slab.history.flatMap((life) => (life && !life.freed ? [life.address] : []));
  const free = free_objects(slab);
  return Array.from({ length: slab.objects }, (_, index) => slab.object_at(index)).filter((at) => !free.has(at));
}
