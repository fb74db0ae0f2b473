// The places where real time counts. They only ever stop code that is stuck. All are in milliseconds.
// Under the inspector the code may be at a breakpoint, so there the clock does not count.
import { isInspected } from './debugger.ts';

/** Of processor time, which a busy host does not use up. */
const LONGEST_STEP = 5_000;
/** However busy the host is, a loop is called a soft lockup before its turn is stopped as a hard one. */
const LONGEST_STEP_BY_THE_CLOCK = 15_000;
const HARD_LOCKUP = 20_000;
/** Between readings of the processor time, each of which is a system call. */
const LOOK_INTERVAL = 50;

/** Times one step of the kernel, from the first look. Most machines are gone before there is one. */
export class StepTimer {
  private started: { processor: number; clock: number } | undefined;
  private nextLook = performance.now() + LOOK_INTERVAL;

  restart(): void {
    this.started = undefined;
  }

  /** True once each time that the step has gone on for too long. */
  overran(): boolean {
    const clock = performance.now();
    if (clock < this.nextLook) return false;
    this.nextLook = clock + LOOK_INTERVAL;
    const { user, system } = process.cpuUsage();
    const processor = (user + system) / 1000;
    this.started ??= { processor, clock };
    const stuck =
      processor - this.started.processor > LONGEST_STEP ||
      (clock - this.started.clock > LONGEST_STEP_BY_THE_CLOCK && !isInspected());
    if (stuck) this.restart();
    return stuck;
  }
}

/** How long a turn may last before it is stopped by force. */
export function hardLockupTimeout(): number | undefined {
  return isInspected() ? undefined : HARD_LOCKUP;
}
