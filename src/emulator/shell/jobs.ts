// The jobs that `&` has started.
import type { Machine } from '../machine/machine.ts';
import { CommandError } from './command-error.ts';

export interface BackgroundJob {
  isKilled: boolean;
}

export class Jobs {
  /** Whether `wait` has brought them to the foreground. */
  areAwaited = false;
  /** The statuses to come of those that nobody has waited for or killed. */
  readonly #statuses = new Map<BackgroundJob, Promise<number>>();
  /** Those that have not ended, by number. */
  readonly #running = new Map<number, BackgroundJob>();
  #lastNumber = 0;

  constructor(private readonly machine: Machine) {}

  get running(): number {
    return this.#running.size;
  }

  /** `parent` is the job that starts it, unless the foreground does. */
  start(parent: BackgroundJob | undefined, run: (job: BackgroundJob) => Promise<number>): void {
    // As in sh, the number is one more than the highest in use.
    while (this.#lastNumber > 0 && !this.#running.has(this.#lastNumber)) this.#lastNumber--;
    const number = ++this.#lastNumber;
    const job = { isKilled: false };
    this.#running.set(number, job);
    this.machine.order(parent, job);
    const status = run(job).finally(() => this.#running.delete(number));
    this.#statuses.set(job, status);
  }

  async wait(): Promise<number[]> {
    const jobs = [...this.#statuses.keys()];
    const statuses = [...this.#statuses.values()];
    this.#statuses.clear();
    this.areAwaited = true;
    try {
      return await this.machine.runUntil(Promise.all(statuses));
    } finally {
      this.areAwaited = false;
      for (const job of jobs) this.machine.order(job, undefined);
    }
  }

  /** Returns once the job has ended. `wait` will not count that as a failure. */
  async kill(number: number): Promise<void> {
    const job = this.#running.get(number);
    const status = job && this.#statuses.get(job);
    if (!status) {
      const others = [...this.#running.keys()].map((other) => `%${other}`).join(' ');
      throw new CommandError(`%${number}: no such job`, others ? `those that are running are ${others}` : undefined);
    }
    job.isKilled = true;
    this.#statuses.delete(job);
    await this.machine.kill(job, status);
    this.machine.order(job, undefined);
  }
}
