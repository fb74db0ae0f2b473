// Runs trials on every core, and gives their results in order, so that what is found does not depend on who ran what.
// This process takes part, and starts helpers only once the work has proved long enough to repay them. They are
// processes and not threads because the watchdog goes by a process's processor time.
import { type ChildProcess, fork } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { type Diagnostic, DiagnosticError, error } from '../../ground/diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';
import { runTrial, type Scenario, type Trial, type TrialResult } from './trial.ts';

/** A trial for each number from `first` to `last`. */
export interface Series {
  first: number;
  last: number;
  trial(number: number): Trial;
}

export interface Request {
  scenario: Scenario;
  trials: [number, Trial][];
}

/** A helper's first reply is empty, and says that it has started. */
export type Reply = { results: [number, TrialResult][] } | { diagnostics: Diagnostic[] };

const HELPERS_AFTER_MS = 100;
const LARGEST_BATCH = 8;
/** With a batch in hand, a helper does not wait for this process to finish a trial of its own. */
const BATCHES_IN_HAND = 2;

export async function* runTrials(
  scenario: Scenario,
  series: Series,
  jobs = availableParallelism(),
): AsyncGenerator<[number, TrialResult]> {
  const pool = new Pool(scenario, series, jobs);
  try {
    for (let number = series.first; number <= series.last; number++) yield [number, await pool.result(number)];
  } finally {
    pool.close();
  }
}

class Pool {
  private readonly results = new Map<number, TrialResult>();
  private readonly helpers: ChildProcess[] = [];
  private readonly startedAt = performance.now();
  /** The first trial that nobody has taken. */
  private next: number;
  private failure: DiagnosticError | undefined;
  private onNews = (): void => {};

  constructor(
    private readonly scenario: Scenario,
    private readonly series: Series,
    private readonly jobs: number,
  ) {
    this.next = series.first;
  }

  async result(number: number): Promise<TrialResult> {
    for (;;) {
      const result = this.results.get(number);
      this.results.delete(number);
      if (result) return result;
      if (this.failure) throw this.failure;
      if (this.remaining > 0) await this.runOne();
      else await new Promise<void>((resolve) => (this.onNews = resolve));
    }
  }

  close(): void {
    for (const helper of this.helpers) helper.kill('SIGKILL');
  }

  private get remaining(): number {
    return this.series.last - this.next + 1;
  }

  private async runOne(): Promise<void> {
    const number = this.next++;
    if (performance.now() - this.startedAt > HELPERS_AFTER_MS) {
      while (this.helpers.length < Math.min(this.jobs - 1, this.remaining)) this.helpers.push(this.startHelper());
    }
    this.results.set(number, await runTrial(this.scenario, this.series.trial(number)));
  }

  private startHelper(): ChildProcess {
    const helper = fork(join(packageRoot, 'dist/search-helper.js'), { execArgv: [] });
    let inHand = 1;
    helper.on('message', (reply: Reply) => {
      if ('diagnostics' in reply) return this.giveUp(reply.diagnostics);
      for (const [number, result] of reply.results) this.results.set(number, result);
      for (inHand--; inHand < BATCHES_IN_HAND && this.remaining > 0; inHand++) helper.send(this.takeBatch());
      this.onNews();
    });
    const lost = (reason: string): void =>
      this.giveUp([error(`a helper process was lost: ${reason}`, { fix: 'if memory is short, use fewer with -j' })]);
    helper.on('error', ({ message }) => lost(message));
    helper.on('exit', (status, signal) => lost(signal ?? `exit status ${status}`));
    return helper;
  }

  /** Batches shrink towards the end, so that everyone finishes together. */
  private takeBatch(): Request {
    const length = Math.min(LARGEST_BATCH, Math.ceil(this.remaining / (2 * BATCHES_IN_HAND * this.jobs)));
    const numbers = Array.from({ length }, () => this.next++);
    return { scenario: this.scenario, trials: numbers.map((number) => [number, this.series.trial(number)]) };
  }

  private giveUp(diagnostics: Diagnostic[]): void {
    this.failure ??= new DiagnosticError(diagnostics);
    this.onNews();
  }
}
