// Test results as a tree, read from the KTAP in a kernel's log.
import type { LogRecord } from '../../formats/boot-protocol.ts';
import { combined, type KtapLine, ktapName, readKtapLine, type Verdict } from '../../formats/ktap.ts';

export interface TestResult {
  name: string;
  /** Of a test that has subtests, use `verdictOf`. */
  verdict: Verdict;
  /** What was logged while it ran. */
  log: string[];
  /** Virtual nanoseconds. */
  duration: number;
  subtests: TestResult[];
}

interface Level {
  name: string;
  planned: number;
  results: TestResult[];
  /** When it last began a test. */
  time: number;
}

export function failure(name: string, log: string[]): TestResult {
  return { name, verdict: { status: 'fail' }, log, duration: 0, subtests: [] };
}

export function verdictOf({ verdict, subtests }: TestResult): Verdict {
  return subtests.length > 0 ? combined(subtests.map(verdictOf)) : verdict;
}

/** The tests that have no subtests, with the names that lead to each. */
export function casesOf(
  results: readonly TestResult[],
  above: string[] = [],
): { path: string[]; result: TestResult }[] {
  return results.flatMap((result) => {
    const path = [...above, result.name];
    return result.subtests.length > 0 ? casesOf(result.subtests, path) : [{ path, result }];
  });
}

/** Takes a log a line at a time. A line that looks like KTAP but is not what must come next is only a test's output. */
export class ResultReader {
  readonly suites: TestResult[] = [];
  private readonly levels: Level[] = [];
  private log: string[] = [];

  get isInSuite(): boolean {
    return this.levels.length > 0;
  }

  take({ text, time }: LogRecord): void {
    const line = readKtapLine(text);
    if (!(line && this.accept(line, time)) && this.isInSuite) this.log.push(text);
  }

  /** The log has ended. If that was in the middle of a suite, the machine has died, and the suite has failed. */
  finish(): void {
    if (!this.isInSuite) return;
    let unfinished = failure('(did not finish)', this.log);
    for (const level of this.levels.splice(0).slice(1).reverse()) {
      unfinished = { ...failure(ktapName(level.name), []), subtests: [...level.results, unfinished] };
    }
    this.suites.push(unfinished);
    this.log = [];
  }

  private accept(line: KtapLine, time: number): boolean {
    const { levels } = this;
    const level = levels[line.depth];
    if (line.type === 'version' && line.depth === levels.length)
      levels.push({ name: '', planned: 0, results: [], time });
    else if (!level) return false;
    else if (line.type === 'subtest' && level.planned === 0) level.name = line.name;
    else if (line.type === 'plan' && level.planned === 0) Object.assign(level, { planned: line.count, time });
    else if (line.type === 'result' && this.isDue(line.depth, line.number)) this.end(level, line, time);
    else return false;
    return true;
  }

  private isDue(depth: number, number: number): boolean {
    const [level, ...inner] = this.levels.slice(depth);
    return level?.results.length === number - 1 && inner.every(({ planned, results }) => results.length === planned);
  }

  private end(level: Level, { depth, name, verdict }: KtapLine & { type: 'result' }, time: number): void {
    const subtests = this.levels.splice(depth + 1)[0]?.results ?? [];
    const result = { name, verdict, log: this.log, duration: time - level.time, subtests };
    // Only its exit can fail a suite whose cases have passed.
    if (verdict.status === 'fail' && verdictOf(result).status !== 'fail') {
      subtests.push(failure('suite_exit', result.log.splice(0)));
    }
    this.log = [];
    level.time = time;
    level.results.push(result);
    if (depth > 0) return;
    this.suites.push(result);
    this.levels.length = 0;
  }
}
