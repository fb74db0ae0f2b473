// The life of a tracked object: initialised, then active and inactive by turns, perhaps destroyed, and freed. An operation
// that the state forbids changes nothing: it is reported, and the type's fixup may repair the object and try again.
//
// Only an operation that needs a new tracker refills the pool, and so only that one can be interrupted. A timer or a work item
// can therefore change its own state and its tracker's as one step.
import {
  type debug_obj_descr,
  ODEBUG_STATE_ACTIVE,
  ODEBUG_STATE_DESTROYED,
  ODEBUG_STATE_INACTIVE,
  ODEBUG_STATE_INIT,
} from 'linux/debugobjects_types';
import { EINVAL } from 'linux/errno';
import { EXPORT_SYMBOL_GPL, EXPORT_SYMBOL_NS_GPL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import { calling_site, type Site } from '../../core/call-site';
import { complain, complaints } from './complain';
import { fill_pool, refill_steps } from './refill';
import { add, enabled, lookup, objects_in, remove } from './table';
import {
  active_state_of,
  NO_TRACKER,
  set_activated_at,
  set_active_state,
  set_initialised_at,
  set_state,
  state_of,
  type Tracker,
} from './tracker';

export function __debug_object_init(address: Ptr, descr: debug_obj_descr): void {
  if (!enabled) return;
  const site = site_of_operation();
  // An interrupt of the refill may get there first.
  const known = lookup(address, descr) || (fill_pool() && lookup(address, descr));
  initialise(known || add(address, descr), address, descr, site);
}
EXPORT_SYMBOL_GPL(__debug_object_init);

/**
 * `debug_object_init` of a new object, for the stress test. It pauses with `refill` before each batch that it allocates,
 * and with `take` between the refill, or the choice to skip it, and taking its tracker.
 */
export function* debug_object_init_steps(address: Ptr, descr: debug_obj_descr): Generator<'refill' | 'take'> {
  if (!enabled) return;
  for (const _ of refill_steps()) yield 'refill';
  yield 'take';
  initialise(lookup(address, descr) || add(address, descr), address, descr, undefined);
}
EXPORT_SYMBOL_NS_GPL(debug_object_init_steps, 'DEBUG_OBJECTS_TEST');

export function __debug_object_activate(address: Ptr, descr: debug_obj_descr): number {
  if (!enabled) return 0;
  const site = site_of_operation();
  const tracker = lookup(address, descr) || adopt_static(address, descr);
  if (tracker && is_idle(tracker)) {
    set_state(tracker, ODEBUG_STATE_ACTIVE);
    set_activated_at(tracker, site);
    return 0;
  }
  if (!enabled) return 0;
  const fixup = is_destroyed(tracker) ? undefined : descr.fixup_activate;
  return complain('activate', address, descr, fixup) ? 0 : -EINVAL;
}
EXPORT_SYMBOL_GPL(__debug_object_activate);

export function __debug_object_deactivate(address: Ptr, descr: debug_obj_descr): void {
  if (!enabled) return;
  const tracker = lookup(address, descr);
  if (tracker && !is_destroyed(tracker) && active_state_of(tracker) === 0) set_state(tracker, ODEBUG_STATE_INACTIVE);
  else complain('deactivate', address, descr);
}
EXPORT_SYMBOL_GPL(__debug_object_deactivate);

export function __debug_object_destroy(address: Ptr, descr: debug_obj_descr): void {
  const tracker = lookup(address, descr);
  if (!tracker) return;
  if (is_idle(tracker)) set_state(tracker, ODEBUG_STATE_DESTROYED);
  else complain('destroy', address, descr, is_active(tracker) ? descr.fixup_destroy : undefined);
}
EXPORT_SYMBOL_GPL(__debug_object_destroy);

export function __debug_object_free(address: Ptr, descr: debug_obj_descr): void {
  const tracker = lookup(address, descr);
  if (!tracker) return;
  if (is_active(tracker)) complain('free', address, descr, descr.fixup_free);
  else remove(tracker);
}
EXPORT_SYMBOL_GPL(__debug_object_free);

/** Returns false if it made a report. */
export function __debug_object_assert_init(address: Ptr, descr: debug_obj_descr): boolean {
  if (lookup(address, descr) || adopt_static(address, descr) || !enabled) return true;
  complain('assert_init', address, descr, descr.fixup_assert_init);
  return false;
}
EXPORT_SYMBOL_GPL(__debug_object_assert_init);

export function __debug_object_active_state(address: Ptr, descr: debug_obj_descr, expect: number, next: number): void {
  if (!enabled) return;
  const tracker = lookup(address, descr);
  if (is_active(tracker) && active_state_of(tracker) === expect) set_active_state(tracker, next);
  else complain('active_state', address, descr);
}
EXPORT_SYMBOL_GPL(__debug_object_active_state);

/** Frees every object in a range. The memory is going, so even one that was not repaired is forgotten. */
export function debug_check_no_obj_freed(start: Ptr, size: number): void {
  const objects = objects_in(start, size);
  if (!objects) return;
  for (const { address, descr } of objects) {
    __debug_object_free(address, descr);
    forget_object(address, descr);
  }
}

/** Stops tracking an object, whatever its state. */
export function forget_object(address: Ptr, descr: debug_obj_descr): void {
  const tracker = lookup(address, descr);
  if (tracker) remove(tracker);
}

function initialise(tracker: Tracker, address: Ptr, descr: debug_obj_descr, site: Site | undefined): void {
  if (!tracker) return;
  if (!is_idle(tracker)) {
    complain('init', address, descr, is_active(tracker) ? descr.fixup_init : undefined);
    return;
  }
  set_state(tracker, ODEBUG_STATE_INIT);
  set_initialised_at(tracker, site);
  set_activated_at(tracker, undefined);
}

/** Starts to track an object that needed no initialisation, if this is one. */
function adopt_static(address: Ptr, descr: debug_obj_descr): Tracker {
  if (!enabled || !descr.is_static_object?.(address)) return NO_TRACKER;
  fill_pool();
  // An interrupt of the refill may have got there first.
  if (!lookup(address, descr)) initialise(add(address, descr), address, descr, undefined);
  return lookup(address, descr);
}

function site_of_operation(): Site | undefined {
  return complaints.quiet ? undefined : calling_site();
}

function is_idle(tracker: Tracker): boolean {
  const state = state_of(tracker);
  return state !== ODEBUG_STATE_ACTIVE && state !== ODEBUG_STATE_DESTROYED;
}

function is_active(tracker: Tracker): boolean {
  return state_of(tracker) === ODEBUG_STATE_ACTIVE;
}

function is_destroyed(tracker: Tracker): boolean {
  return state_of(tracker) === ODEBUG_STATE_DESTROYED;
}
