// Telling the leak checker what it cannot know.
import type { Ptr } from 'linux/layout_types';
import { __kmemleak_not_leak } from '../../checkers/kmemleak/kmemleak';

/** Says that an allocation is meant to outlive this module, because it has been handed to other code. */
export function kmemleak_not_leak(pointer: Ptr): void {
  if (CONFIG_DEBUG_KMEMLEAK) __kmemleak_not_leak(pointer);
}

/** The same as `kmemleak_not_leak`, since nothing is scanned here. */
export function kmemleak_ignore(pointer: Ptr): void {
  kmemleak_not_leak(pointer);
}
