// Loops and choices.
import { matchesWildcard } from '../../ground/wildcard.ts';
import { Unwind } from './command.ts';
import { type Expander, expandPattern, expandWord, expandWords } from './expand.ts';
import type { Compound, Script } from './syntax.ts';

/** What they need of the interpreter. */
export interface Runner {
  expander: Expander;
  run(body: Script): Promise<number>;
  /** Runs a condition, in which a failure is only an answer. */
  test(condition: Script): Promise<boolean>;
  subshell(body: Script): Promise<number>;
  /** Whether the status that a body has just given stops the script. */
  stops(status: number): boolean;
  /** Comes before each round of a loop, and lets others have a turn. */
  beginRound(round: number, mayBeEndless: boolean): Promise<void>;
}

export async function runCompound(command: Compound, runner: Runner): Promise<number> {
  const { expander } = runner;
  switch (command.kind) {
    case 'group':
      return runner.run(command.body);
    case 'subshell':
      return runner.subshell(command.body);
    case 'if':
      for (const { condition, body } of command.branches) {
        if (!condition || (await runner.test(condition))) return runner.run(body);
      }
      return 0;
    case 'case': {
      const subject = await expandWord(command.subject, expander);
      for (const { patterns, body } of command.branches) {
        for (const pattern of patterns) {
          if (matchesWildcard(await expandPattern(pattern, expander), subject)) return runner.run(body);
        }
      }
      return 0;
    }
    case 'for': {
      const values = await expandWords(command.values, expander);
      return loop(command, runner, async (round) => {
        if (round < values.length) expander.state.set(command.name, values[round]);
        return round < values.length;
      });
    }
    default:
      return loop(command, runner, async () => (await runner.test(command.condition)) === (command.kind === 'while'));
  }
}

async function loop(
  { kind, body }: Compound & { body: Script },
  runner: Runner,
  goesOn: (round: number) => Promise<boolean>,
): Promise<number> {
  const { state } = runner.expander;
  let status = 0;
  let { isExcused, lastJob } = state;
  for (let round = 0; ; round++) {
    try {
      await runner.beginRound(round, kind !== 'for');
      if (!(await goesOn(round))) break;
      status = await runner.run(body);
      ({ isExcused, lastJob } = state);
      if (runner.stops(status)) break;
    } catch (thrown) {
      if (!(thrown instanceof Unwind) || (thrown.reason !== 'break' && thrown.reason !== 'continue')) throw thrown;
      const { reason, status: levels = 1 } = thrown;
      if (levels > 1) throw new Unwind(reason, levels - 1);
      status = state.status = 0;
      if (reason === 'break') break;
    }
  }
  // The loop's status is its body's, and not its condition's.
  Object.assign(state, { isExcused, lastJob });
  return status;
}
