// Giving memory back when the machine runs short.

import type { shrinker } from 'linux/shrinker_types';
import type { Nullable } from 'linux/types';
import { shrinker_free as _shrinker_free } from '../../mm/page/shrinker';

export { DEFAULT_SEEKS, SHRINK_EMPTY, SHRINK_STOP, type shrink_control, type shrinker } from 'linux/shrinker_types';
export { shrinker_alloc, shrinker_register } from '../../mm/page/shrinker';

/** Unregisters a shrinker, if it is registered. Null is ignored. */
export function shrinker_free(shrinker: Nullable<shrinker>): void {
  _shrinker_free(shrinker || null);
}
