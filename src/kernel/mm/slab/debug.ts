// The slab debugger. It paints known bytes around every object, and over free ones, and looks at them whenever the
// object is allocated or freed. Damage is reported and then painted over, so that each bug is reported once.
import { POISON_END, POISON_FREE, POISON_INUSE, SLUB_RED_ACTIVE, SLUB_RED_INACTIVE } from 'linux/poison';
import { pr_err, pr_info } from 'linux/printk';
import { SLAB_POISON, SLAB_RED_ZONE, SLAB_TRACE, SLAB_TYPESAFE_BY_RCU } from 'linux/slab_types';
import { dump_stack } from '../../core/report';
import { bytes, fill, first_other } from '../../memory/memory';
import { STATIC_START } from '../../memory/memory-map.h';
import { field_path, hex } from '../../memory/region';
import type { Cache, Slab } from './cache';
import { follow_chain, free_objects, next_free, objects_in_use } from './freelist';
import { object_bug, print_object, report_broken_chain, slab_bug } from './report';

/** In place of the number of bytes in use. */
export const FREE_OBJECT = -1;

/** A run of equal bytes, by its offset from the object. */
interface Band {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  readonly byte: number;
}

const patterns = new WeakMap<Cache, Record<'free' | 'used', Band[]>>();

/** What should be in and around an object of which `used` bytes are in use. */
function bands(cache: Cache, used: number): Band[] {
  let pattern = patterns.get(cache);
  if (!pattern) {
    pattern = { free: design_bands(cache, true), used: design_bands(cache, false) };
    patterns.set(cache, pattern);
  }
  if (used === FREE_OBJECT) return pattern.free;
  const { object_size } = cache.geometry;
  const has_slack = used < object_size && cache.flags & SLAB_RED_ZONE;
  return has_slack ? [band('kmalloc Redzone', used, object_size, SLUB_RED_ACTIVE), ...pattern.used] : pattern.used;
}

function design_bands({ geometry, flags, ctor }: Cache, free: boolean): Band[] {
  const { left_pad, object_size, inuse, pointer_offset, size } = geometry;
  const list: Band[] = [];
  if (flags & SLAB_RED_ZONE) {
    const red = free ? SLUB_RED_INACTIVE : SLUB_RED_ACTIVE;
    list.push(band('Left Redzone', -left_pad, 0, red), band('Right Redzone', object_size, inuse, red));
  } else if (flags & SLAB_POISON) {
    list.push(band('Alignment padding', object_size, inuse, POISON_INUSE));
  }
  if (flags & SLAB_POISON) {
    const last = object_size - 1;
    const dead = free && !ctor && !(flags & SLAB_TYPESAFE_BY_RCU);
    if (dead) list.push(band('Poison', 0, last, POISON_FREE), band('End Poison', last, object_size, POISON_END));
    list.push(band('Object padding', pointer_offset + 8, size - left_pad, POISON_INUSE));
  }
  return list;
}

function band(name: string, offset: number, end: number, byte: number): Band {
  return { name, offset, size: end - offset, byte };
}

export function paint_object(cache: Cache, object: number, used: number): void {
  for (const { offset, size, byte } of bands(cache, used)) fill(object + offset, size, byte);
}

/** Reports and repairs what is damaged, and returns whether nothing was. `outcome` says what the caller does if not. */
export function check_object(slab: Slab, object: number, used: number, outcome?: (object: number) => string): boolean {
  let sound = true;
  for (const band of bands(slab.cache, used)) {
    const first = first_other(object + band.offset, band.size, band.byte);
    if (!first) continue;
    repair_band(slab, object, band, first, outcome ? [outcome(object)] : []);
    sound = false;
  }
  return sound;
}

function repair_band(slab: Slab, object: number, band: Band, first: number, outcome: string[]): void {
  const { name, byte } = band;
  let last = object + band.offset + band.size - 1;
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
  object_bug(
    slab,
    object,
    `${name} overwritten`,
    details,
    `Restoring ${name} ${range}=0x${byte.toString(16)}`,
    ...outcome,
  );
  fill(first, last + 1 - first, byte);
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
