// Checks the lifetime of objects of any type. Without CONFIG_DEBUG_OBJECTS every call is compiled away.
import type { debug_obj_descr } from 'linux/debugobjects_types';
import type { Ptr } from 'linux/layout_types';
import {
  __debug_object_activate,
  __debug_object_active_state,
  __debug_object_assert_init,
  __debug_object_deactivate,
  __debug_object_destroy,
  __debug_object_free,
  __debug_object_init,
} from '../../checkers/debugobjects/operations';

export * from 'linux/debugobjects_types';

/** Says that an object is being initialised. It must not be active or destroyed. */
export function debug_object_init(address: Ptr, descr: debug_obj_descr): void {
  if (CONFIG_DEBUG_OBJECTS) __debug_object_init(address, descr);
}

/** The same as `debug_object_init`: no stack lies in the machine's memory. End it with `debug_object_free`. */
export function debug_object_init_on_stack(address: Ptr, descr: debug_obj_descr): void {
  debug_object_init(address, descr);
}

/** Says that an object is being put to use. Returns 0, or -EINVAL if that is wrong and was not repaired. */
export function debug_object_activate(address: Ptr, descr: debug_obj_descr): number {
  return CONFIG_DEBUG_OBJECTS ? __debug_object_activate(address, descr) : 0;
}

/** Says that an object is no longer in use. Its active state must be 0. */
export function debug_object_deactivate(address: Ptr, descr: debug_obj_descr): void {
  if (CONFIG_DEBUG_OBJECTS) __debug_object_deactivate(address, descr);
}

/** Says that an object must never be used again, although its memory is still there. */
export function debug_object_destroy(address: Ptr, descr: debug_obj_descr): void {
  if (CONFIG_DEBUG_OBJECTS) __debug_object_destroy(address, descr);
}

/** Stops tracking an object. It must not be active. */
export function debug_object_free(address: Ptr, descr: debug_obj_descr): void {
  if (CONFIG_DEBUG_OBJECTS) __debug_object_free(address, descr);
}

/** Reports an object that is neither tracked nor static. */
export function debug_object_assert_init(address: Ptr, descr: debug_obj_descr): void {
  if (CONFIG_DEBUG_OBJECTS) __debug_object_assert_init(address, descr);
}

/** Moves an active object from the state `expect` to `next`. The states are the type's own, and start at 0. */
export function debug_object_active_state(address: Ptr, descr: debug_obj_descr, expect: number, next: number): void {
  if (CONFIG_DEBUG_OBJECTS) __debug_object_active_state(address, descr, expect, next);
}
