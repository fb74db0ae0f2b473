// The jobs that `&` has started.
import type { Machine } from '../machine/machine.ts';
import { CommandError } from './command-error.ts';

/** Above the pid of any task. */
const FIRST_ID = 1 << 22;

export interface BackgroundJob {
  /** As in `%1`. It is used again once the job has ended. */
  readonly number: number;
  /** `$!`, which is never used again. */
  readonly id: number;
  readonly text: string;
  /** The shell or subshell that started it, and the job that this was part of. */
  readonly owner: object;
  readonly parent: BackgroundJob | undefined;
  isKilled: boolean;
  /** Whether `wait` has brought it to the foreground. */
  isAwaited: boolean;
}

export class Jobs {
  /** The statuses, known or to come, of those that nobody has waited for or killed. */
  readonly #statuses = new Map<BackgroundJob, Promise<number>>();
  /** Those that have not ended, by number. */
  readonly running = new Map<number, BackgroundJob>();
  #lastNumber = 0;
  #nextId = FIRST_ID;

  constructor(private readonly machine: Machine) {}

  /** Those that `wait` has still to collect. */
  get unclaimed(): BackgroundJob[] {
    return [...this.#statuses.keys()];
  }

  /** Returns its id. */
  start(
    origin: Pick<BackgroundJob, 'text' | 'owner' | 'parent'>,
    run: (job: BackgroundJob) => Promise<number>,
  ): number {
    // As in sh, the number is one more than the highest in use.
    while (this.#lastNumber > 0 && !this.running.has(this.#lastNumber)) this.#lastNumber--;
    const job = { ...origin, number: ++this.#lastNumber, id: this.#nextId++, isKilled: false, isAwaited: false };
    this.running.set(job.number, job);
    this.machine.order(job.parent, job);
    const status = run(job).finally(() => this.running.delete(job.number));
    this.#statuses.set(job, status);
    return job.id;
  }

  /** The latest of these jobs that `%1`, `%%` or a value of `$!` names. */
  find(name: string, jobs: readonly BackgroundJob[]): BackgroundJob {
    const names = ({ number, id }: BackgroundJob): string[] => [`%${number}`, String(id), '%%', '%+'];
    const job = jobs.findLast((candidate) => names(candidate).includes(name));
    if (job) return job;
    if (!name.startsWith('%') && !(Number(name) >= FIRST_ID))
      throw new CommandError(`'${name}' is not a job`, 'give its number, as in %1, or $!');
    const others = [...this.running.keys()].map((other) => `%${other}`).join(' ');
    throw new CommandError(`${name}: no such job`, others ? `those that are running are ${others}` : undefined);
  }

  /** `waiter` is the job that waits, unless the foreground does. Only the foreground makes time pass. */
  async wait(jobs: readonly BackgroundJob[], waiter: BackgroundJob | undefined): Promise<number[]> {
    const ended = Promise.all(jobs.map((job) => this.#statuses.get(job) ?? 0));
    for (const job of jobs) this.#statuses.delete(job);
    try {
      if (waiter) return await ended;
      for (const job of jobs) job.isAwaited = true;
      const awaited = [...this.running.values()].filter(isAwaited);
      const areAll = awaited.length === this.running.size;
      return await (areAll ? this.machine.runUntil(ended) : this.machine.runFor(awaited, ended));
    } finally {
      for (const job of jobs) this.machine.order(job, waiter);
    }
  }

  /** Returns once the job has ended, with any that it has started. `wait` will not count that as a failure. */
  async kill(job: BackgroundJob): Promise<void> {
    const status = this.#statuses.get(job) ?? Promise.resolve(0);
    job.isKilled = true;
    this.#statuses.set(job, Promise.resolve(0));
    for (const child of [...this.running.values()]) if (child.parent === job) await this.kill(child);
    await this.machine.kill(job, status);
    this.machine.order(job, undefined);
  }
}

/** Whether the foreground waits for this job, or for one that started it. */
export function isAwaited(job: BackgroundJob | undefined): boolean {
  return job !== undefined && (job.isAwaited || isAwaited(job.parent));
}
