// What debugobjects hears from the kernel itself: the life of timers and their kin, and the freeing of memory.
import type { debug_obj_descr } from 'linux/debugobjects_types';
import { alloc_hooks, listen, type ObjectType, sync_hooks } from '../../core/hooks';
import { complain } from './complain';
import {
  __debug_object_activate,
  __debug_object_active_state,
  __debug_object_deactivate,
  __debug_object_free,
  __debug_object_init,
  debug_check_no_obj_freed,
  forget_object,
} from './operations';
import { enabled, lookup } from './table';

const TRACKED = {
  timer_list: CONFIG_DEBUG_OBJECTS_TIMERS,
  hrtimer: CONFIG_DEBUG_OBJECTS_TIMERS,
  work_struct: CONFIG_DEBUG_OBJECTS_WORK,
  rcu_head: CONFIG_DEBUG_OBJECTS_RCU_HEAD,
  percpu_counter: CONFIG_DEBUG_OBJECTS_PERCPU_COUNTER,
};
/** An rcu_head needs no initialisation, so it is known only while it is queued, in this active state. */
const HEAD_QUEUED = 1;

const described = new Map<ObjectType, debug_obj_descr>();

// Each listener is named, since it shows in the trace of a report.
listen(sync_hooks, {
  initialising: function debug_object_init(address, type) {
    if (TRACKED[type.name]) __debug_object_init(address, describe(type));
  },
  activating: function debug_object_activate(address, type) {
    if (!TRACKED[type.name]) return false;
    if (__debug_object_activate(address, describe(type)) < 0) return true;
    if (type.name === 'rcu_head') __debug_object_active_state(address, describe(type), 0, HEAD_QUEUED);
    return false;
  },
  deactivated: function debug_object_deactivate(address, type) {
    if (!TRACKED[type.name]) return;
    if (type.name === 'rcu_head') __debug_object_active_state(address, describe(type), HEAD_QUEUED, 0);
    __debug_object_deactivate(address, describe(type));
  },
  ended: function debug_object_free(address, type) {
    if (TRACKED[type.name]) __debug_object_free(address, describe(type));
  },
  uninitialised: function __debug_object_assert_init(address, type) {
    const unknown = TRACKED[type.name] && enabled && !lookup(address, describe(type));
    if (unknown) complain('assert_init', address, describe(type));
    return unknown;
  },
});
if (CONFIG_DEBUG_OBJECTS_FREE && enabled) listen(alloc_hooks, { freeing: notify_free });

function notify_free(address: number, size: number): void {
  debug_check_no_obj_freed(address, size);
}

function describe(type: ObjectType): debug_obj_descr {
  const known = described.get(type);
  if (known) return known;
  function fixup_free(address: number): boolean {
    type.stop(address);
    // An object that has been overwritten does not know that it is active, so `stop` may have left its tracker so.
    forget_object(address, descr);
    return true;
  }
  function fixup_init(address: number): boolean {
    fixup_free(address);
    __debug_object_init(address, descr);
    return true;
  }
  const { name, hint } = type;
  const descr = { name, debug_hint: hint, is_static_object: () => name === 'rcu_head', fixup_init, fixup_free };
  described.set(type, descr);
  return descr;
}
