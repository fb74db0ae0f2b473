// Runs trials on every core, and gives their results in order, so that what is found does not depend on who ran what.
// This process takes part, and starts helpers only once the work has proved long enough to repay them. They are
// processes and not threads because the watchdog goes by a process's processor time. Helpers are quicker
// (see sentry.ts), so a long series is left to them alone.
import { type ChildProcess, fork, type StdioOptions } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { type Diagnostic, DiagnosticError, error } from '../../ground/diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';
import { isInspected } from '../machine/debugger.ts';
import { runTrial, type Scenario, type Trial, type TrialResult } from './trial.ts';

/** A trial for each number from `first` to `last`. */
export interface Series {
  first: number;
  last: number;
  trial(number: number): Trial;
  /** The last trial that can be asked for yet, if they depend on earlier results. It rises as those are taken. */
  decided?: number;
}

export interface Request {
  scenario: Scenario;
  trials: [number, Trial][];
}

/** A helper's first reply is empty, and says that it has started. */
export type Reply = { results: [number, TrialResult][] } | { diagnostics: Diagnostic[] };

const HELPERS_AFTER_MS = 100;
/** So many trials repay one more helper, in place of this process. */
const LONG_SERIES = 1000;
/** A torture's trials make many more calls. */
const LONG_GUIDED_SERIES = 100;
const LARGEST_BATCH = 16;
/** With a batch in hand, a helper does not wait for this process to finish a trial of its own. */
const BATCHES_IN_HAND = 2;

export async function* runTrials(
  scenario: Scenario,
  series: Series,
  jobs = availableParallelism(),
): AsyncGenerator<[number, TrialResult]> {
  const { coverage, ...plain } = scenario;
  const pool = new Pool(coverage ? { ...plain, isProbed: true } : plain, series, jobs);
  try {
    for (let number = series.first; number <= series.last; number++) {
      const result = await pool.result(number);
      coverage?.add(result.coverage ?? []);
      yield [number, result];
    }
  } finally {
    pool.close();
  }
}

class Pool {
  private readonly results = new Map<number, TrialResult>();
  private readonly helpers: ChildProcess[] = [];
  /** For each helper that is alive, what fills its hands. */
  private readonly feeders = new Set<() => void>();
  private readonly startedAt = performance.now();
  /** The first trial that nobody has taken, and the earlier ones that a helper took with it when it died. */
  private next: number;
  private readonly returned: number[] = [];
  private readonly handsOver: boolean;
  private takesPart = true;
  private isClosed = false;
  private failure: DiagnosticError | undefined;
  private onNews = (): void => {};

  constructor(
    private readonly scenario: Scenario,
    private readonly series: Series,
    private readonly jobs: number,
  ) {
    this.next = series.first;
    this.handsOver =
      this.remaining >= (series.decided === undefined ? LONG_SERIES : LONG_GUIDED_SERIES) && !isInspected();
  }

  async result(number: number): Promise<TrialResult> {
    if (this.series.decided !== undefined) {
      const wanted = this.handsOver ? Math.min(this.jobs, Math.ceil((this.series.decided - number + 1) / 2)) : 0;
      while (this.helpers.length < wanted) this.startHelper(true);
      for (const feed of this.feeders) feed();
    }
    for (;;) {
      const result = this.results.get(number);
      this.results.delete(number);
      if (result) return result;
      if (this.failure) throw this.failure;
      if (this.takesPart && this.available > 0) await this.runOne();
      else await new Promise<void>((resolve) => (this.onNews = resolve));
    }
  }

  close(): void {
    this.isClosed = true;
    for (const helper of this.helpers) helper.kill('SIGKILL');
  }

  private get remaining(): number {
    return this.series.last - this.next + 1 + this.returned.length;
  }

  private get available(): number {
    return this.remaining - (this.series.last - (this.series.decided ?? this.series.last));
  }

  private take(): number {
    return this.returned.shift() ?? this.next++;
  }

  private async runOne(): Promise<void> {
    const number = this.take();
    if (this.series.decided === undefined && performance.now() - this.startedAt > HELPERS_AFTER_MS) {
      const wanted = Math.min(this.handsOver ? this.jobs : this.jobs - 1, this.remaining);
      while (this.helpers.length < wanted) this.startHelper(true);
    }
    this.results.set(number, await runTrial(this.scenario, this.series.trial(number)));
  }

  private startHelper(hasSentry: boolean): void {
    // If it dies, as it does where there is no room for the sentry's thread, its successor says whatever still matters.
    const stdio: StdioOptions = ['ignore', 'inherit', hasSentry ? 'ignore' : 'inherit', 'ipc'];
    const helper = fork(join(packageRoot, 'dist/search-helper.js'), hasSentry ? ['--sentry'] : [], {
      execArgv: [],
      stdio,
    });
    this.helpers.push(helper);
    // The first reply answers no request.
    const inHand: number[][] = [[]];
    const feed = (): void => {
      while (inHand.length < BATCHES_IN_HAND && this.available > 0) inHand.push(this.sendBatch(helper));
    };
    helper.on('message', (reply: Reply) => {
      if ('diagnostics' in reply) return this.giveUp(reply.diagnostics);
      if (this.handsOver) this.takesPart = false;
      for (const [number, result] of reply.results) this.results.set(number, result);
      inHand.shift();
      this.feeders.add(feed);
      feed();
      this.onNews();
    });
    const lost = (reason: string): void =>
      this.giveUp([error(`a helper process was lost: ${reason}`, { fix: 'if memory is short, use fewer with -j' })]);
    helper.on('error', ({ message }) => lost(message));
    // Unlike `exit`, this comes after its last message.
    helper.on('close', (status, signal) => {
      if (this.isClosed || !hasSentry) return lost(signal ?? `exit status ${status}`);
      this.feeders.delete(feed);
      this.returned.push(...inHand.flat());
      this.startHelper(false);
    });
  }

  /** Batches shrink towards the end, so that everyone finishes together. */
  private sendBatch(helper: ChildProcess): number[] {
    const length = Math.min(LARGEST_BATCH, Math.ceil(this.available / (2 * BATCHES_IN_HAND * this.jobs)));
    const numbers = Array.from({ length }, () => this.take());
    const trials: Request['trials'] = numbers.map((number) => [number, this.series.trial(number)]);
    // A helper that cannot be reached is about to close.
    helper.send({ scenario: this.scenario, trials } satisfies Request, () => {});
    return numbers;
  }

  private giveUp(diagnostics: Diagnostic[]): void {
    this.failure ??= new DiagnosticError(diagnostics);
    this.onNews();
  }
}
