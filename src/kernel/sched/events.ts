// Everything that is to happen at a later time, in one binary heap. Events that are due together fire in the order in
// which they were added. Firing is only bookkeeping, such as waking a task or raising a softirq, so it may happen in
// any context; a module's code is never called from here.
import { now, set_alarm } from '../core/clock';

export interface Event {
  readonly time: number;
  readonly order: number;
  readonly fire: () => void;
  /** Its place in the heap, or -1 once it has fired or been cancelled. */
  index: number;
}

const heap: Event[] = [];
let added = 0;

/** A time that has passed, or is not a number, means now. */
export function add_event(time: number, fire: () => void): Event {
  const event = { time: Math.max(time || 0, now()), order: added++, fire, index: heap.length };
  heap.push(event);
  settle(event);
  set_alarm(next_event_time());
  return event;
}

export function cancel_event(event: Event): void {
  if (event.index < 0) return;
  const last = heap.pop() as Event;
  if (last !== event) {
    place(last, event.index);
    settle(last);
  }
  event.index = -1;
  set_alarm(next_event_time());
}

export function next_event_time(): number {
  return heap.length > 0 ? heap[0].time : Number.POSITIVE_INFINITY;
}

export function fire_due_events(): void {
  while (next_event_time() <= now()) {
    const event = heap[0];
    cancel_event(event);
    event.fire();
  }
}

/** Moves an event up or down to where it belongs. */
function settle(event: Event): void {
  while (event.index > 0 && earlier(event, heap[(event.index - 1) >> 1])) swap(event, heap[(event.index - 1) >> 1]);
  for (let left = 2 * event.index + 1; left < heap.length; left = 2 * event.index + 1) {
    const child = left + 1 < heap.length && earlier(heap[left + 1], heap[left]) ? heap[left + 1] : heap[left];
    if (!earlier(child, event)) break;
    swap(event, child);
  }
}

function earlier(a: Event, b: Event): boolean {
  return a.time < b.time || (a.time === b.time && a.order < b.order);
}

function swap(a: Event, b: Event): void {
  const index = a.index;
  place(a, b.index);
  place(b, index);
}

function place(event: Event, index: number): void {
  heap[index] = event;
  event.index = index;
}
