// Async recursion fills no stack. It fills the host's heap, with calls that wait for one another. Honest work can take
// as much memory, so a heap that swells is only the reason to look: promises are then counted while it swells further,
// and the code is stopped if it leaves very many waiting. Counting slows every promise, so it is done only then.

/** Milliseconds. */
const LOOK_INTERVAL = 20;
/** How much the heap grows during one system call before promises are counted, and then while they are. */
const SWELLING = 96 << 20;
const COUNTED_SWELLING = 64 << 20;
const MOST_LEFT_WAITING = 10_000;

export class RecursionGuard {
  private nextLook = performance.now() + LOOK_INTERVAL;
  /** The least that the heap has held since the call began, or since a count cleared it. */
  private smallest = Number.POSITIVE_INFINITY;
  private count: { until: number; waiting: number; stop(): void } | undefined;

  /** Call it when a system call ends. */
  reset(): void {
    this.count?.stop();
    this.count = undefined;
    this.smallest = Number.POSITIVE_INFINITY;
  }

  /** True once each time that the running code is found to recurse without end. */
  hasOverflowed(): boolean {
    if (performance.now() < this.nextLook) return false;
    this.nextLook = performance.now() + LOOK_INTERVAL;
    const { heapUsed } = process.memoryUsage();
    this.smallest = Math.min(this.smallest, heapUsed);
    if (heapUsed > this.smallest + SWELLING) this.count ??= countPromises(heapUsed + COUNTED_SWELLING);
    if (!this.count || heapUsed < this.count.until) return false;
    const { waiting } = this.count;
    this.reset();
    return waiting > MOST_LEFT_WAITING;
  }
}

function countPromises(until: number): { until: number; waiting: number; stop(): void } {
  const hooks = { init: () => void count.waiting++, settled: () => void count.waiting-- };
  const count = {
    until,
    waiting: 0,
    stop: process.getBuiltinModule('node:v8').promiseHooks.createHook(hooks) as () => void,
  };
  return count;
}
