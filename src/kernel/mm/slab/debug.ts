// The slab debugger. It paints known bytes around every object, and over free ones, and looks at them whenever the
// object is allocated or freed. Damage is reported and then painted over, so that each bug is reported once.
import { POISON_END, POISON_FREE, POISON_INUSE, SLUB_RED_ACTIVE, SLUB_RED_INACTIVE } from 'linux/poison';
import { pr_err, pr_info } from 'linux/printk';
import { SLAB_POISON, SLAB_RED_ZONE, SLAB_TRACE, SLAB_TYPESAFE_BY_RCU } from 'linux/slab_types';
import { dump_stack } from '../../debug/report';
import { bytes, fill, words } from '../memory';
import { STATIC_START } from '../memory-map.h';
import { field_path, hex } from '../region';
import type { Cache, Slab } from './cache';
import { follow_chain, free_objects, next_free, objects_in_use } from './freelist';
import { print_object, report_broken_chain, slab_bug } from './report';

/** In place of the number of bytes in use. */
export const FREE_OBJECT = -1;

/** A run of equal bytes, by offsets from the object. */
type Band = readonly [name: string, start: number, end: number, byte: number];

/** What should surround an object of which `used` bytes are in use. */
function bands({ geometry, flags, ctor }: Cache, used: number): Band[] {
  const { left_pad, object_size, inuse, pointer_offset, size } = geometry;
  const list: Band[] = [];
  if (flags & SLAB_RED_ZONE) {
    const red = used === FREE_OBJECT ? SLUB_RED_INACTIVE : SLUB_RED_ACTIVE;
    list.push(['Left Redzone', -left_pad, 0, red], ['Right Redzone', object_size, inuse, red]);
    if (used !== FREE_OBJECT) list.push(['kmalloc Redzone', used, object_size, red]);
  } else if (flags & SLAB_POISON) {
    list.push(['Alignment padding', object_size, inuse, POISON_INUSE]);
  }
  if (flags & SLAB_POISON) {
    if (used === FREE_OBJECT && !ctor && !(flags & SLAB_TYPESAFE_BY_RCU)) {
      list.push(['Poison', 0, object_size - 1, POISON_FREE], ['End Poison', object_size - 1, object_size, POISON_END]);
    }
    list.push(['Object padding', pointer_offset + 8, size - left_pad, POISON_INUSE]);
  }
  return list;
}

export function paint_object(cache: Cache, object: number, used: number): void {
  for (const [, start, end, byte] of bands(cache, used)) fill(object + start, end - start, byte);
}

/** Reports and repairs what is damaged, and returns whether nothing was. `outcome` says what the caller does if not. */
export function check_object(slab: Slab, object: number, used: number, outcome?: (object: number) => string): boolean {
  let sound = true;
  for (const band of bands(slab.cache, used)) {
    const first = first_other(object + band[1], object + band[2], band[3]);
    if (!first) continue;
    repair_band(slab, object, band, first, outcome ? [outcome(object)] : []);
    sound = false;
  }
  return sound;
}

function repair_band(slab: Slab, object: number, [name, , end, byte]: Band, first: number, outcome: string[]): void {
  let last = object + end - 1;
  while (bytes[last - STATIC_START] === byte) last--;
  const range = `0x${hex(first)}-0x${hex(last)}`;
  const { layout } = slab.cache;
  const details = (): void => {
    const format = '%s @offset=%d. First byte 0x%x instead of 0x%x\n';
    pr_err(format, range, first - slab.start, bytes[first - STATIC_START], byte);
    const field = field_path(first, { start: object, layout });
    if (field) pr_err('The damage starts in %s\n', field);
    print_object(slab, object);
  };
  slab_bug(slab.cache, `${name} overwritten`, details, `Restoring ${name} ${range}=0x${byte.toString(16)}`, ...outcome);
  fill(first, last + 1 - first, byte);
}

/** The address of the first byte in a range that is not `byte`, or 0. */
function first_other(start: number, end: number, byte: number): number {
  const word = Math.imul(byte, 0x0101_0101);
  const limit = end - STATIC_START;
  for (let at = start - STATIC_START; at < limit; ) {
    if ((at & 3) === 0 && words[at >> 2] === word) at += 4;
    else if (bytes[at] === byte) at++;
    else return at + STATIC_START;
  }
  return 0;
}

/** Checks an object that is leaving its freelist. If it is damaged, the slab's other free objects are not trusted either. */
export function check_allocation(slab: Slab, object: number): boolean {
  const outcome = 'Marking all objects used';
  let sound = check_object(slab, object, FREE_OBJECT, () => outcome);
  const next = next_free(slab.cache, object);
  if (sound && next !== 0 && !slab.has_object(next)) {
    slab_bug(slab.cache, 'Freepointer corrupt', () => print_object(slab, object), outcome);
    sound = false;
  }
  if (sound) return true;
  if (slab.active_on) slab.active_on.freelist = 0;
  slab.freelist = 0;
  slab.inuse = slab.objects;
  return false;
}

/** Checks the chain and every object of a slab. */
export function validate_slab(slab: Slab): void {
  const broken = follow_chain(slab, slab.freelist).broken || follow_chain(slab, slab.active_on?.freelist ?? 0).broken;
  if (broken) report_broken_chain(slab, broken);
  const free = free_objects(slab);
  for (let index = 0; index < slab.objects; index++) {
    const history = slab.history[index];
    const object = slab.object_at(index);
    if (history && !history.freed) check_object(slab, object, history.size);
    else if (history || free.has(object)) check_object(slab, object, FREE_OBJECT);
  }
}

export function trace_object(slab: Slab, object: number, event: 'alloc' | 'free'): void {
  if (!(slab.cache.flags & SLAB_TRACE)) return;
  const freelist = hex(slab.active_on?.freelist || slab.freelist);
  pr_info('TRACE %s %s 0x%s inuse=%d fp=0x%s\n', slab.cache.name, event, hex(object), objects_in_use(slab), freelist);
  dump_stack();
}
