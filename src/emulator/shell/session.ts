// What all the interpreters of one shell share, and the limits at which they all stop.
import type { LogRecord } from '../../formats/boot-protocol.ts';
import type { Machine } from '../machine/machine.ts';
import { type Command, Unwind } from './command.ts';
import { CommandError } from './command-error.ts';
import { type BackgroundJob, isAwaited, Jobs } from './jobs.ts';
import { MAX_ROUNDS } from './limits.ts';

export interface SessionOptions {
  /** For a caller that drops stderr: takes the warnings that the user must still see. */
  onNotice?(text: string): void;
  /** In place of MAX_ROUNDS. */
  mostRounds?: number;
}

export class Session {
  readonly jobs: Jobs;
  readonly logListeners = new Set<(record: LogRecord) => void>();
  /** Whether a person is at the prompt, who can press Ctrl-C. */
  isAttended = false;
  isInterrupted = false;
  /** Whether a limit has been passed. That ends all commands, or a script that runs itself twice would take for ever. */
  hasOverflowed = false;
  #rounds = 0;

  constructor(
    readonly machine: Machine,
    readonly commands: Readonly<Record<string, Command>>,
    readonly options: SessionOptions,
  ) {
    this.jobs = new Jobs(machine);
  }

  beginRun(): void {
    this.isInterrupted = this.hasOverflowed = false;
    this.#rounds = 0;
  }

  /** Whether the commands of a job, or with none those of the foreground, are to end. */
  interrupts(job: BackgroundJob | undefined): boolean {
    return job?.isKilled || (this.isInterrupted && (!job || isAwaited(job)));
  }

  /** Runs a clean-up, which the signal that called for it must not end. */
  async afresh<T>(job: BackgroundJob | undefined, run: () => Promise<T>): Promise<T> {
    const [wasInterrupted, wasKilled] = [this.isInterrupted, job?.isKilled];
    this.isInterrupted = false;
    if (job) job.isKilled = false;
    try {
      return await run();
    } finally {
      this.isInterrupted ||= wasInterrupted;
      if (job && wasKilled) job.isKilled = true;
    }
  }

  countRound(): void {
    const { mostRounds = MAX_ROUNDS } = this.options;
    if (this.isAttended || ++this.#rounds <= mostRounds) return;
    const fix = 'give the loop a way out, such as a count of its tries';
    this.overflow(`a loop seems to have no end: the limit is ${mostRounds} rounds and calls`, fix);
  }

  overflow(message: string, fix: string): never {
    this.stopIfOverflowed();
    this.hasOverflowed = true;
    this.options.onNotice?.(`tkemu: warning: a run was cut short: ${message}\n`);
    throw new CommandError(message, fix);
  }

  stopIfOverflowed(): void {
    if (this.hasOverflowed) throw new Unwind('overflow', 1);
  }
}
