// A free tracker lies on a stack, in batches of 16. Each knows the last of its batch, so a whole batch moves between stacks by
// changing two links.
import { batch_last_of, NO_TRACKER, new_tracker, next_of, set_batch_last, set_next, type Tracker } from './tracker';

export const BATCH = 16;

/** Only the top batch can be incomplete. */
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
