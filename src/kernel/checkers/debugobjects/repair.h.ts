import type { debug_obj_descr } from 'linux/debugobjects_types';
import type { Ptr } from 'linux/layout_types';
import { __debug_object_init, forget_object } from './operations';

/** Describes a type whose active objects are made safe to initialise or free by calling `stop`. */
export function repaired_by(
  name: string,
  stop: (address: Ptr) => unknown,
  more?: Pick<debug_obj_descr, 'debug_hint' | 'is_static_object'>,
): debug_obj_descr {
  function fixup_free(address: Ptr): boolean {
    stop(address);
    // An object that has been overwritten does not know that it is active, so `stop` may have left its tracker so.
    if (CONFIG_DEBUG_OBJECTS) forget_object(address, descr);
    return true;
  }
  function fixup_init(address: Ptr): boolean {
    fixup_free(address);
    if (CONFIG_DEBUG_OBJECTS) __debug_object_init(address, descr);
    return true;
  }
  const descr = { name, ...more, fixup_init, fixup_free };
  return descr;
}
