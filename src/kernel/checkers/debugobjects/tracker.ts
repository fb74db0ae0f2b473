// A tracker holds the state of one object. With many objects, what an operation costs is how often it misses the host's cache.
// So a tracker is no host object, but the index of a record of 16 bytes in one array:
//
//   | next | address, or last of its batch | type | state | initialised at | activated at |
//     32     32                              16     16      16               16             bits
//
// The type and the two sites are numbers from depots. What is seldom wanted is kept apart.
import { type debug_obj_descr, type debug_obj_state, ODEBUG_STATE_NOTAVAILABLE } from 'linux/debugobjects_types';
import type { Site } from '../../core/call-site';
import { Depot } from './depot';

export type Tracker = number;
export const NO_TRACKER = 0;
export const BATCH = 16;

/** The size of a record and the places of its fields, in words and in half words. */
const WORDS = 4;
const NEXT = 0;
const ADDRESS = 1;
const HALVES = 8;
const TYPE = 4;
const STATE = 5;
const INITIALISED_AT = 6;
const ACTIVATED_AT = 7;

/** The first record is that of NO_TRACKER. */
let words = new Int32Array(32 * WORDS);
let halves = new Uint16Array(words.buffer);
halves[STATE] = ODEBUG_STATE_NOTAVAILABLE;

const types = new Depot<debug_obj_descr>();
const initialisations = new Depot<Site>();
const activations = new Depot<Site>();
/** Those that are not 0. */
const active_states = new Map<Tracker, number>();
/** The slab object that pays for each tracker, or NULL for one of the boot pool. */
const memory = [0];
const deleted: Tracker[] = [];

function new_tracker(slab_object: number): Tracker {
  const tracker = deleted.pop() ?? memory.length;
  memory[tracker] = slab_object;
  if (tracker * WORDS === words.length) grow();
  return tracker;
}

/** Returns its slab object. */
export function delete_tracker(tracker: Tracker): number {
  deleted.push(tracker);
  return memory[tracker];
}

function grow(): void {
  const full = words;
  words = new Int32Array(full.length * 2);
  words.set(full);
  halves = new Uint16Array(words.buffer);
}

/** On its stack while it is free, and in its chain of the table while it is not. */
export function next_of(tracker: Tracker): Tracker {
  return words[tracker * WORDS + NEXT];
}

export function set_next(tracker: Tracker, next: Tracker): void {
  words[tracker * WORDS + NEXT] = next;
}

function batch_last_of(tracker: Tracker): Tracker {
  return words[tracker * WORDS + ADDRESS];
}

function set_batch_last(tracker: Tracker, last: Tracker): void {
  words[tracker * WORDS + ADDRESS] = last;
}

/** Gives a free tracker an object. It is false if there are too many types. */
export function attach(tracker: Tracker, address: number, descr: debug_obj_descr): boolean {
  const type = types.hold(descr);
  words[tracker * WORDS + ADDRESS] = address;
  halves[tracker * HALVES + TYPE] = type;
  return type !== 0;
}

/** Leaves it as a new one is. */
export function detach(tracker: Tracker): void {
  const at = tracker * HALVES;
  types.release(halves[at + TYPE]);
  initialisations.release(halves[at + INITIALISED_AT]);
  activations.release(halves[at + ACTIVATED_AT]);
  halves[at + TYPE] = halves[at + STATE] = halves[at + INITIALISED_AT] = halves[at + ACTIVATED_AT] = 0;
  set_active_state(tracker, 0);
}

/** The tracker of an object among those from `first` on, or NO_TRACKER. */
export function find_in_chain(first: Tracker, address: number, descr: debug_obj_descr): Tracker {
  let tracker = first;
  while (tracker && (address_of(tracker) !== (address | 0) || type_of(tracker) !== descr)) tracker = next_of(tracker);
  return tracker;
}

export function address_of(tracker: Tracker): number {
  return words[tracker * WORDS + ADDRESS];
}

export function type_of(tracker: Tracker): debug_obj_descr | undefined {
  return types.get(halves[tracker * HALVES + TYPE]);
}

export function state_of(tracker: Tracker): debug_obj_state {
  return halves[tracker * HALVES + STATE];
}

export function set_state(tracker: Tracker, state: debug_obj_state): void {
  halves[tracker * HALVES + STATE] = state;
}

export function active_state_of(tracker: Tracker): number {
  return active_states.size > 0 ? (active_states.get(tracker) ?? 0) : 0;
}

export function set_active_state(tracker: Tracker, state: number): void {
  if (state !== 0) active_states.set(tracker, state);
  else if (active_states.size > 0) active_states.delete(tracker);
}

export function initialised_at(tracker: Tracker): Site | undefined {
  return initialisations.get(halves[tracker * HALVES + INITIALISED_AT]);
}

export function set_initialised_at(tracker: Tracker, site: Site | undefined): void {
  replace_site(tracker, INITIALISED_AT, initialisations, site);
}

export function activated_at(tracker: Tracker): Site | undefined {
  return activations.get(halves[tracker * HALVES + ACTIVATED_AT]);
}

export function set_activated_at(tracker: Tracker, site: Site | undefined): void {
  replace_site(tracker, ACTIVATED_AT, activations, site);
}

function replace_site(tracker: Tracker, field: number, depot: Depot<Site>, site: Site | undefined): void {
  const old = halves[tracker * HALVES + field];
  if (depot.get(old) === site) return;
  halves[tracker * HALVES + field] = depot.hold(site);
  depot.release(old);
}

/**
 * Free trackers, in batches, of which only the top one can be incomplete. Each tracker knows the last of its batch, so a
 * whole batch moves between stacks by changing two links.
 */
export class TrackerStack {
  count = 0;
  private top: Tracker = NO_TRACKER;

  /** A stack of new trackers, one for each address. */
  static of(memory: readonly number[]): TrackerStack {
    const stack = new TrackerStack();
    for (const address of memory) stack.push(new_tracker(address));
    return stack;
  }

  push(tracker: Tracker): void {
    set_batch_last(tracker, this.count % BATCH === 0 ? tracker : batch_last_of(this.top));
    set_next(tracker, this.top);
    this.top = tracker;
    this.count++;
  }

  /** NO_TRACKER if it is empty. */
  pop(): Tracker {
    const tracker = this.top;
    if (!tracker) return NO_TRACKER;
    this.top = next_of(tracker);
    this.count--;
    return tracker;
  }

  /** Both stacks must hold only whole batches. It is false if this one is empty. */
  move_batch_to(other: TrackerStack): boolean {
    const first = this.top;
    if (!first) return false;
    const last = batch_last_of(first);
    this.top = next_of(last);
    set_next(last, other.top);
    other.top = first;
    this.count -= BATCH;
    other.count += BATCH;
    return true;
  }
}
