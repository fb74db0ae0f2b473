// A tracker holds the state of one object. While it is free it lies on a stack, in batches of 16: each tracker knows the last
// of its batch, so a whole batch moves between stacks by changing two links.
import { type debug_obj_descr, ODEBUG_STATE_NONE } from 'linux/debugobjects_types';
import type { Track } from '../../mm/region.h';

export const BATCH = 16;

const NO_TYPE: debug_obj_descr = { name: '' };

export class Tracker {
  address = 0;
  descr = NO_TYPE;
  state = ODEBUG_STATE_NONE;
  active_state = 0;
  /** Copied out of a Track, which can then die young: keeping one for each object would burden the host's collector. */
  initialised_at: Track['where'] | undefined = undefined;
  initialised_by: Track['owner'] | undefined = undefined;
  activated_at: Track['where'] | undefined = undefined;
  activated_by: Track['owner'] | undefined = undefined;
  /** On its stack while it is free, and in the table while it is not. */
  next: Tracker | null = null;
  batch_last: Tracker = this;

  /** `memory` is the slab object that pays for it, or NULL if it is of the boot pool. */
  constructor(readonly memory: number) {}

  /** A free tracker must keep nothing of a module alive on the host. */
  clear(): void {
    this.descr = NO_TYPE;
    this.state = ODEBUG_STATE_NONE;
    this.active_state = 0;
    this.initialised_at = this.initialised_by = this.activated_at = this.activated_by = undefined;
  }
}

/** Only the top batch can be incomplete. */
export class TrackerStack {
  count = 0;
  private top: Tracker | null = null;

  /** A stack of new trackers, one for each address. */
  static of(memory: readonly number[]): TrackerStack {
    const stack = new TrackerStack();
    for (const address of memory) stack.push(new Tracker(address));
    return stack;
  }

  push(tracker: Tracker): void {
    tracker.batch_last = this.top && this.count % BATCH !== 0 ? this.top.batch_last : tracker;
    tracker.next = this.top;
    this.top = tracker;
    this.count++;
  }

  pop(): Tracker | null {
    const tracker = this.top;
    if (!tracker) return null;
    this.top = tracker.next;
    this.count--;
    return tracker;
  }

  /** Both stacks must hold only whole batches. It is false if this one is empty. */
  move_batch_to(other: TrackerStack): boolean {
    const first = this.top;
    if (!first) return false;
    this.top = first.batch_last.next;
    first.batch_last.next = other.top;
    other.top = first;
    this.count -= BATCH;
    other.count += BATCH;
    return true;
  }
}
