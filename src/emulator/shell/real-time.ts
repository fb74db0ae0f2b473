// Virtual time that keeps pace with the host's clock.
import { setTimeout } from 'node:timers/promises';
import type { Calls } from '../../formats/boot-protocol.ts';

/** Milliseconds between two runs of the machine. */
export const TICK = 20;

/** As `nanosleep`. A machine that is too slow to keep up falls behind. */
export async function sleepInRealTime(sys: Calls, nanoseconds: number): Promise<number> {
  const start = performance.now();
  for (let slept = 0; slept < nanoseconds; ) {
    const step = Math.min(nanoseconds - slept, TICK * 1e6);
    slept += step;
    await setTimeout(Math.max(0, start + slept / 1e6 - performance.now()));
    const result = await sys.nanosleep(step);
    if (result < 0) return result;
  }
  return 0;
}
