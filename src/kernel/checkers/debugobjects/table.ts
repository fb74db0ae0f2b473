// The trackers that are in use, hashed by the zone of 64 bytes that their objects lie in, so that both one object and a
// freed range are quick to look up. The table doubles as it fills, which keeps its chains short.
//
// An object is known by its address and its type together: a struct and its first field can both be tracked.
import { offset_in_page, PAGE_SHIFT } from 'asm/page';
import type { debug_obj_descr } from 'linux/debugobjects_types';
import { __setup } from 'linux/init';
import { pr_warn } from 'linux/printk';
import { boot_parameters } from '../../core/cmdline';
import { give_tracker, pool_counts, take_tracker } from './pools';
import {
  address_of,
  attach,
  detach,
  find_in_chain,
  NO_TRACKER,
  next_of,
  set_next,
  type Tracker,
  type_of,
} from './tracker';

interface TrackedObject {
  address: number;
  descr: debug_obj_descr;
}

const ZONE_SHIFT = 6;
const FIRST_BUCKETS = 64;
/** 2^32 over the golden ratio. It scatters addresses that are evenly spaced. */
const HASH_FACTOR = 0x9e37_79b9;
const SWITCHES = ['no_debug_objects', 'debug_objects'];

export const table_counts = { max_chain: 0, max_checked: 0, exhaustions: 0 };

/** The first tracker of each chain. */
let buckets = new Int32Array(FIRST_BUCKETS);

// Top levels initialise objects before any `__setup` handler has run, so the command line is read here.
const last_switch = boot_parameters.findLast(({ name }) => SWITCHES.includes(name));
export let enabled: boolean =
  (last_switch ? SWITCHES.indexOf(last_switch.name) : CONFIG_DEBUG_OBJECTS_ENABLE_DEFAULT) === 1;
for (const name of SWITCHES) __setup(name, () => true);

/** An object's tracker, or NO_TRACKER. */
export function lookup(address: number, descr: debug_obj_descr): Tracker {
  return find_in_chain(buckets[bucket_of(address)], address, descr);
}

/** A tracker for an object that has none. If none is left, the checker turns itself off. */
export function add(address: number, descr: debug_obj_descr): Tracker {
  if (!enabled) return NO_TRACKER;
  const tracker = take_tracker();
  if (!tracker) return give_up();
  const attached = attach(tracker, address, descr);
  insert(tracker);
  if (!attached) return give_up();
  if (pool_counts.used * 2 > buckets.length) grow();
  return tracker;
}

export function remove(tracker: Tracker): void {
  const bucket = bucket_of(address_of(tracker));
  let before = NO_TRACKER;
  for (let other = buckets[bucket]; other !== tracker; other = next_of(other)) before = other;
  if (before) set_next(before, next_of(tracker));
  else buckets[bucket] = next_of(tracker);
  detach(tracker);
  give_tracker(tracker);
}

/** The objects in a range, or undefined if there are none, which is what nearly every free finds. */
export function objects_in(start: number, size: number): TrackedObject[] | undefined {
  const end = start + size;
  let found: TrackedObject[] | undefined;
  let checked = 0;
  for (let from = start; pool_counts.used > 0 && from < end; from = zone_end(from)) {
    const to = Math.min(zone_end(from), end);
    for (let tracker = buckets[bucket_of(from)]; tracker; tracker = next_of(tracker), checked++) {
      const address = address_of(tracker);
      const descr = address >= from && address < to && type_of(tracker);
      if (!descr) continue;
      found ??= [];
      found.push({ address, descr });
    }
  }
  table_counts.max_checked = Math.max(table_counts.max_checked, checked);
  return found;
}

function give_up(): Tracker {
  enabled = false;
  table_counts.exhaustions++;
  pr_warn('ODEBUG: Out of memory. ODEBUG disabled\n');
  for (const tracker of all_trackers()) remove(tracker);
  return NO_TRACKER;
}

function grow(): void {
  const trackers = all_trackers();
  buckets = new Int32Array(buckets.length * 2);
  for (const tracker of trackers) insert(tracker);
}

function insert(tracker: Tracker): void {
  const bucket = bucket_of(address_of(tracker));
  set_next(tracker, buckets[bucket]);
  buckets[bucket] = tracker;
  let chain = 0;
  for (let other = tracker; other; other = next_of(other)) chain++;
  if (chain > table_counts.max_chain) table_counts.max_chain = chain;
}

function all_trackers(): Tracker[] {
  const trackers: Tracker[] = [];
  for (const first of buckets) for (let tracker = first; tracker; tracker = next_of(tracker)) trackers.push(tracker);
  return trackers;
}

/** Pages are scattered, but the zones of one stay side by side: neighbours in memory share a line of the host's cache. */
function bucket_of(address: number): number {
  const first_of_page = Math.imul(address >> PAGE_SHIFT, HASH_FACTOR) >>> (Math.clz32(buckets.length) + 1);
  return (first_of_page + (offset_in_page(address) >> ZONE_SHIFT)) & (buckets.length - 1);
}

function zone_end(address: number): number {
  return ((address >> ZONE_SHIFT) + 1) << ZONE_SHIFT;
}
