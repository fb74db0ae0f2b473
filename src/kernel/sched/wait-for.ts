// The blocking call behind wait queues, completions and semaphores, with the results that they have in common.

import { blocking } from './blocking';
import { deadline_after, jiffies_until } from './jiffies';
import { NEVER, preemption_point, type WaitList } from './wait-list';

export interface Wait {
  name: string;
  list: WaitList;
  condition: () => unknown;
  state: number;
  /** In jiffies. */
  timeout: number | undefined;
  /** What to return after a signal. */
  interrupted: number;
  awaited: () => string;
}

/** Without a timeout, success is 0. With one, it is the jiffies that were left, at least 1, and 0 is the timeout. */
export function wait_for({ name, list, condition, state, timeout, interrupted, awaited }: Wait): Promise<number> {
  const wait = async (): Promise<number> => {
    const deadline = timeout === undefined ? NEVER : deadline_after(timeout);
    await preemption_point();
    const result = await list.wait(condition, state, deadline);
    if (result === 'signal') return interrupted;
    return result === 'timeout' || timeout === undefined ? 0 : Math.max(jiffies_until(deadline), 1);
  };
  return blocking(name, wait, awaited);
}
