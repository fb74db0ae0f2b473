// The trackers that are in use, chained by the zone of addresses that their objects lie in, so that both one object and a
// freed range are quick to look up. An object is known by its address and its type together: a struct and its first field can
// both be tracked.
import type { debug_obj_descr } from 'linux/debugobjects_types';
import { __setup } from 'linux/init';
import { pr_warn } from 'linux/printk';
import { boot_parameters } from '../../init/cmdline';
import { give_tracker, take_tracker } from './pools';
import type { Tracker } from './tracker';

const ZONE_SHIFT = 8;
const SWITCHES = ['no_debug_objects', 'debug_objects'];

export const table_counts = { max_chain: 0, max_checked: 0, exhaustions: 0 };

const zones = new Map<number, Tracker>();

// Top levels initialise objects before any `__setup` handler has run, so the command line is read here.
const last_switch = boot_parameters.findLast(({ name }) => SWITCHES.includes(name));
export let enabled: boolean =
  (last_switch ? SWITCHES.indexOf(last_switch.name) : CONFIG_DEBUG_OBJECTS_ENABLE_DEFAULT) === 1;
for (const name of SWITCHES) __setup(name, () => true);

export function lookup(address: number, descr: debug_obj_descr): Tracker | null {
  let tracker = zones.get(address >> ZONE_SHIFT) ?? null;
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
  tracker.next = zones.get(address >> ZONE_SHIFT) ?? null;
  zones.set(address >> ZONE_SHIFT, tracker);
  return tracker;
}

export function remove(tracker: Tracker): void {
  const zone = tracker.address >> ZONE_SHIFT;
  let before = zones.get(zone) ?? null;
  if (before !== tracker) {
    while (before && before.next !== tracker) before = before.next;
    if (before) before.next = tracker.next;
  } else if (tracker.next) zones.set(zone, tracker.next);
  else zones.delete(zone);
  tracker.clear();
  give_tracker(tracker);
}

/** The objects in a range, or undefined if there are none, which is what nearly every free finds. */
export function objects_in(start: number, size: number): Pick<Tracker, 'address' | 'descr'>[] | undefined {
  const end = start + size;
  let found: Pick<Tracker, 'address' | 'descr'>[] | undefined;
  let checked = 0;
  for (let zone = start >> ZONE_SHIFT; zones.size > 0 && zone <= (end - 1) >> ZONE_SHIFT; zone++) {
    for (let tracker = zones.get(zone) ?? null; tracker; tracker = tracker.next, checked++) {
      const { address, descr } = tracker;
      if (address < start || address >= end) continue;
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
  for (const zone of [...zones.keys()]) {
    for (let tracker = zones.get(zone); tracker; tracker = zones.get(zone)) remove(tracker);
  }
  return null;
}
