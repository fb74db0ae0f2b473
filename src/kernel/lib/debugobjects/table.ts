// The trackers that are in use, hashed by the zone of 64 bytes that their objects lie in, so that both one object and a
// freed range are quick to look up. The table doubles as it fills, which keeps its chains short.
//
// An object is known by its address and its type together: a struct and its first field can
// both be tracked.
import type { debug_obj_descr } from 'linux/debugobjects_types';
import { __setup } from 'linux/init';
import { pr_warn } from 'linux/printk';
import { boot_parameters } from '../../init/cmdline';
import { give_tracker, pool_counts, take_tracker } from './pools';
import type { Tracker } from './tracker';

const ZONE_SHIFT = 6;
const FIRST_BUCKETS = 64;
/** 2^32 over the golden ratio. It scatters addresses that are evenly spaced. */
const HASH_FACTOR = 0x9e37_79b9;
const SWITCHES = ['no_debug_objects', 'debug_objects'];

export const table_counts = { max_chain: 0, max_checked: 0, exhaustions: 0 };

let buckets: (Tracker | null)[] = new Array(FIRST_BUCKETS).fill(null);

// Top levels initialise objects before any `__setup` handler has run, so the command line is read here.
const last_switch = boot_parameters.findLast(({ name }) => SWITCHES.includes(name));
export let enabled: boolean =
  (last_switch ? SWITCHES.indexOf(last_switch.name) : CONFIG_DEBUG_OBJECTS_ENABLE_DEFAULT) === 1;
for (const name of SWITCHES) __setup(name, () => true);

export function lookup(address: number, descr: debug_obj_descr): Tracker | null {
  let tracker = buckets[bucket_of(address)];
  let chain = 1;
  for (; tracker && (tracker.address !== address || tracker.descr !== descr); tracker = tracker.next) chain++;
  table_counts.max_chain = Math.max(table_counts.max_chain, tracker ? chain : chain - 1);
  return tracker;
}

/** An object's tracker, which may be a new one. If none is left, the checker turns itself off. */
export function lookup_or_add(address: number, descr: debug_obj_descr): Tracker | null {
  const known = lookup(address, descr);
  if (known || !enabled) return known;
  const tracker = take_tracker();
  if (!tracker) return give_up();
  tracker.address = address;
  tracker.descr = descr;
  insert(tracker);
  if (pool_counts.used * 2 > buckets.length) grow();
  return tracker;
}

export function remove(tracker: Tracker): void {
  const bucket = bucket_of(tracker.address);
  let before = buckets[bucket];
  while (before && before !== tracker && before.next !== tracker) before = before.next;
  if (before && before !== tracker) before.next = tracker.next;
  else buckets[bucket] = tracker.next;
  tracker.clear();
  give_tracker(tracker);
}

/** The objects in a range, or undefined if there are none, which is what nearly every free finds. */
export function objects_in(start: number, size: number): Pick<Tracker, 'address' | 'descr'>[] | undefined {
  const end = start + size;
  let found: Pick<Tracker, 'address' | 'descr'>[] | undefined;
  let checked = 0;
  for (let from = start; pool_counts.used > 0 && from < end; from = zone_end(from)) {
    const to = Math.min(zone_end(from), end);
    for (let tracker = buckets[bucket_of(from)]; tracker; tracker = tracker.next, checked++) {
      const { address, descr } = tracker;
      if (address < from || address >= to) continue;
      found ??= [];
      found.push({ address, descr });
    }
  }
  table_counts.max_checked = Math.max(table_counts.max_checked, checked);
  return found;
}

function give_up(): null {
  enabled = false;
  table_counts.exhaustions++;
  pr_warn('ODEBUG: Out of memory. ODEBUG disabled\n');
  for (const tracker of all_trackers()) remove(tracker);
  return null;
}

function grow(): void {
  const trackers = all_trackers();
  buckets = new Array(buckets.length * 2).fill(null);
  for (const tracker of trackers) insert(tracker);
}

function insert(tracker: Tracker): void {
  const bucket = bucket_of(tracker.address);
  tracker.next = buckets[bucket];
  buckets[bucket] = tracker;
}

function all_trackers(): Tracker[] {
  const trackers: Tracker[] = [];
  for (const first of buckets) for (let tracker = first; tracker; tracker = tracker.next) trackers.push(tracker);
  return trackers;
}

function bucket_of(address: number): number {
  return Math.imul(address >> ZONE_SHIFT, HASH_FACTOR) >>> (Math.clz32(buckets.length) + 1);
}

function zone_end(address: number): number {
  return ((address >> ZONE_SHIFT) + 1) << ZONE_SHIFT;
}
