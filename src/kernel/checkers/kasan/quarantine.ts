// KASAN's quarantine. A freed object waits here, poisoned, so that a stale pointer to it keeps being caught instead of
// reaching its next user. The oldest leave when 1/32 of memory is waiting, and all do when memory runs short.
import { alloc_hooks, listen } from '../../core/hooks';
import { RAM_BYTES } from '../../memory/memory';
import type { Slab } from '../../mm/slab/cache';
import { put_object } from '../../mm/slab/objects';
import { slab_of } from '../../mm/slab/slabs';

const CAPACITY = RAM_BYTES / 32;

/** A queue: objects arrive at the end of one array and leave from the end of the other. */
let arriving: number[] = [];
let leaving: number[] = [];
let waiting_bytes = 0;

listen(alloc_hooks, { keep: quarantine_object, give_back: drain_quarantine });

function quarantine_object(object: number): boolean {
  const slab = slab_of(object) as Slab;
  arriving.push(object);
  slab.quarantined++;
  waiting_bytes += slab.cache.geometry.size;
  while (waiting_bytes > CAPACITY) {
    if (leaving.length === 0) [leaving, arriving] = [arriving.reverse(), leaving];
    release(leaving.pop() as number);
  }
  return true;
}

/** Frees the objects of one cache, or of all. */
function drain_quarantine(cache?: object): void {
  const waiting = leaving.reverse().concat(arriving);
  leaving = [];
  arriving = [];
  for (const object of waiting) {
    if (!cache || slab_of(object)?.cache === cache) release(object);
    else arriving.push(object);
  }
}

/** An object that waits counts as in use, so its slab is still there. */
function release(object: number): void {
  const slab = slab_of(object) as Slab;
  slab.quarantined--;
  waiting_bytes -= slab.cache.geometry.size;
  put_object(slab, object);
}
