// What timers and delayed work are made of. A set alarm is an event on the clock; when that fires, the alarm is raised
// as a softirq on its CPU, and it stays pending until that softirq starts.
import type { ModuleOwner } from 'linux/module_owner';
import { type Interrupt, raise, withdraw } from '../irq/dispatch';
import { add_event, cancel_event, type Event } from '../sched/events';
import { current_jiffy, deadline_after } from '../sched/jiffies';

export class Alarm implements Interrupt {
  readonly kind = 'softirq';
  cpu = 0;
  private event: Event | null = null;

  constructor(
    readonly name: string,
    readonly owner: ModuleOwner | null,
    private readonly ring: () => unknown,
  ) {}

  get pending(): boolean {
    return this.event !== null;
  }

  /** Returns whether it was pending. A time that has passed means the next jiffy. */
  set(expires: number, cpu: number): boolean {
    const was_pending = this.cancel();
    this.cpu = cpu;
    this.event = add_event(deadline_after(Math.max(expires - current_jiffy(), 1)), () => raise(this));
    return was_pending;
  }

  /** Returns whether it was pending. */
  cancel(): boolean {
    if (!this.event) return false;
    cancel_event(this.event);
    withdraw(this);
    this.event = null;
    return true;
  }

  run(): unknown {
    this.event = null;
    return this.ring();
  }
}
