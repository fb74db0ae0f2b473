// A count that tasks wait to take from: what both completions and semaphores are.
import { interrupt_point } from '../core/clock';
import { describe_embedded } from '../memory/embedded';
import { WaitList, wait_for } from './wait-list';

export class Tokens {
  private readonly list = new WaitList();

  constructor(
    private readonly type: string,
    private readonly address: number,
    public count: number,
  ) {}

  add(count: number): void {
    interrupt_point();
    this.count += count;
    this.list.wake_all();
  }

  /** Returns whether there was one to take. */
  take(): boolean {
    if (this.count <= 0) return false;
    this.count--;
    return true;
  }

  wait(name: string, state: number, interrupted: number, timeout?: number): Promise<number> {
    const awaited = (): string => describe_embedded(this.type, this.address);
    return wait_for({ name, list: this.list, condition: () => this.take(), state, timeout, interrupted, awaited });
  }
}
