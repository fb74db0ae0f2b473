// The two places where real time counts. Both only ever stop code that is stuck.

/** Microseconds of processor time, which a busy host or a debugger's pause does not use up. */
const LONGEST_STEP = 5_000_000;
/** Milliseconds. */
const HARD_LOCKUP = 20_000;

/** Times one step of the kernel, from the first time that it is asked. Most steps never ask. */
export class StepTimer {
  private started: number | undefined;
  private nextLook = 0;

  restart(): void {
    this.started = undefined;
  }

  /** True once for each LONGEST_STEP that passes. */
  overran(): boolean {
    // Reading the processor time is a system call.
    if (performance.now() < this.nextLook) return false;
    this.nextLook = performance.now() + 50;
    const { user, system } = process.cpuUsage();
    this.started ??= user + system;
    if (user + system - this.started < LONGEST_STEP) return false;
    this.restart();
    return true;
  }
}

/** How long a turn may last before it is stopped by force. Under a debugger, it may be sitting at a breakpoint. */
export function hardLockupTimeout(): number | undefined {
  return process.features.inspector && process.getBuiltinModule('node:inspector').url() ? undefined : HARD_LOCKUP;
}
