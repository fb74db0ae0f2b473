// The states and descriptors behind linux/debugobjects, which is the header to import.
import type { Ptr } from 'linux/layout_types';

/** One of the `ODEBUG_STATE_` constants. */
export type debug_obj_state = number;

/** Tracked, and nothing has been done to it yet. */
export const ODEBUG_STATE_NONE = 0;
/** Initialised, and never activated since. */
export const ODEBUG_STATE_INIT = 1;
/** Deactivated. */
export const ODEBUG_STATE_INACTIVE = 2;
/** In use: it must not be initialised, activated, destroyed or freed. */
export const ODEBUG_STATE_ACTIVE = 3;
/** It may only be freed. */
export const ODEBUG_STATE_DESTROYED = 4;
/** Not tracked. */
export const ODEBUG_STATE_NOTAVAILABLE = 5;

/** Repairs an object after a report, and repeats the operation that was refused. Returns whether it repaired anything. */
export type debug_obj_fixup = (address: Ptr, state: debug_obj_state) => boolean;

/** Describes a type of object. Use one and the same descriptor for every operation on the type. */
export interface debug_obj_descr {
  readonly name: string;
  /** What tells this object from others of its type in a report: usually its callback. */
  readonly debug_hint?: (address: Ptr) => ((...args: never[]) => unknown) | string | null | undefined;
  /** Whether an object that is not tracked was initialised statically, and so may be used. */
  readonly is_static_object?: (address: Ptr) => boolean;
  readonly fixup_init?: debug_obj_fixup;
  readonly fixup_activate?: debug_obj_fixup;
  readonly fixup_destroy?: debug_obj_fixup;
  readonly fixup_free?: debug_obj_fixup;
  readonly fixup_assert_init?: debug_obj_fixup;
}
