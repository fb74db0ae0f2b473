// The types behind linux/shrinker, which is the header to import.
import type { gfp_t } from 'linux/gfp_types';

/** What reclaim asks of a shrinker. */
export interface shrink_control {
  /** The flags of the allocation in need. Without `__GFP_FS`, a shrinker must not enter a filesystem. */
  readonly gfp_mask: gfp_t;
  /** Always 0: there is one node. */
  readonly nid: number;
  /** How many objects `scan_objects` should try to free. */
  readonly nr_to_scan: number;
}

/** A cache that gives memory back on request. Both callbacks run inside an allocation, so they cannot await. */
export interface shrinker {
  readonly name: string;
  /** How many objects could be freed now. */
  count_objects: ((shrinker: shrinker, sc: shrink_control) => number) | null;
  /** Frees up to `sc.nr_to_scan` objects and returns how many, or SHRINK_STOP if it cannot go on now. */
  scan_objects: ((shrinker: shrinker, sc: shrink_control) => number) | null;
  /** The most objects to ask for in one call. 0 means 128. */
  batch: number;
  /** How dear an object is to make again. A shrinker with twice the seeks is asked for half as many. */
  seeks: number;
  private_data: unknown;
}

/** From `scan_objects`: do not call again in this round. */
export const SHRINK_STOP = -1;
/** From `count_objects`: there is nothing to free. */
export const SHRINK_EMPTY = -2;
/** The usual value of `seeks`. */
export const DEFAULT_SEEKS = 2;
