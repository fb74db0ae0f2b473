// Decides each script from the results of earlier ones. For each line and branch it keeps the shortest script that
// reaches it, and it varies most those whose line few runs have reached. What it holds is bounded by the size of the modules, not by the runs.
import { type ModuleCoverage, workIn } from '../coverage/recorder.ts';
import type { TrialResult } from '../search/trial.ts';
import { Dice } from './dice.ts';
import { Inventor, isDevice, UNKNOWN_REQUEST } from './inventor.ts';
import type { OfferedFile, Offers } from './offers.ts';
import { type Call, callsOf, event, inTurn, type Job, lengthOf, type Script } from './script.ts';
import { type Kept, Varier } from './vary.ts';

/** Counts that differ by less than these steps are the same news. */
const STEPS = [1, 2, 5, 17];
const USUAL_PATIENCE_MS = 200;
/** A run that counts this much has kept the host busy for long. */
const COSTLY = 30_000;
/** How many of a script's last calls of each kind are failed in turn. Loading and plugging in get more. */
const MOST_FAILED = { inUse: 6, inSetup: 64 };
const MOST_SEED = 1_000_000;

interface Goal extends Kept {
  cost: number;
  /** How many runs have reached it, or been spent on it. */
  runs: number;
}

export class Planner {
  private readonly dice: Dice;
  private readonly inventor: Inventor;
  private readonly varier: Varier;
  /** One for each counter and step that has been seen. Many share a script. */
  private readonly corpus: Goal[] = [];
  /** Scripts that are known to be worth a run: the first use of each thing, and the failures of those that were kept. */
  private readonly planned: Script[] = [];
  private readonly failing: Script[] = [];
  private readonly introduced = new Set<string>();
  /** For each module, by counter and step. */
  private readonly goals = new Map<string, Goal[]>();
  private readonly setupCounts = { failNth: 0, failCall: 0 };
  /** How often each sort of call has been made, and how often its run then died or dragged on. */
  private readonly record = new Map<string, { runs: number; wasted: number }>();

  constructor(
    private readonly offers: Offers,
    seed: number,
  ) {
    this.dice = new Dice(seed);
    this.inventor = new Inventor(offers, this.dice);
    this.varier = new Varier(offers, this.inventor, this.dice, this.corpus);
    this.planned.push({ ...this.script([]), jobs: [] });
    this.introduce();
  }

  /** A run in which nothing fails has `failNth: 0`, and so goes on after an errno. */
  next(): Script {
    const { dice, planned, failing } = this;
    const take = (queue: Script[], index: number): Script => queue.splice(index, 1)[0] as Script;
    if (planned.length > 0 && (this.corpus.length === 0 || dice.chance(70))) return take(planned, 0);
    if (failing.length > 0 && dice.chance(35)) return take(failing, dice.below(failing.length));
    let script = this.invent();
    for (let tries = 0; tries < 8 && this.isWasteful(script); tries++) script = this.invent();
    return script;
  }

  /** Returns whether the run reached something for the first time. */
  learn({ counts: hasCounted, ...script }: Script, result: TrialResult): boolean {
    if (hasCounted) this.planFailures(script, result);
    const { coverage = [], clues = { pairs: [], words: [], requests: [] } } = result;
    const isWasted =
      result.hasRunAway ||
      workIn(coverage) > COSTLY ||
      result.reports.some(({ kind }) => ['oops', 'lockup', 'panic'].includes(kind));
    for (const sort of sortsOf(script)) {
      const { runs = 0, wasted = 0 } = this.record.get(sort) ?? {};
      if (isWasted || runs > 0) this.record.set(sort, { runs: runs + 1, wasted: wasted + Number(isWasted) });
    }
    // A script that fails a call, or that dies, stands in only until a sound one gets as far.
    const cost = lengthOf(script) + (result.site ? 2 : 0) + (isWasted ? 100 : 0);
    const isNovel = this.keep({ script, pairs: clues.pairs, cost }, coverage);
    for (const call of this.inventor.learn(script, clues, isNovel)) this.plan([call]);
    if (isNovel && !result.site) this.planned.unshift({ ...script, failure: { failNth: 0 }, counts: true });
    return isNovel;
  }

  /** Plans a first use of whatever has newly been offered, after the script that made it appear. */
  introduce(after?: Script): void {
    const { files, events, plugs } = this.offers;
    const isNew = (name: string): boolean => !this.introduced.has(name) && Boolean(this.introduced.add(name));
    if (plugs.filter(isNew).length > 0) this.plan([]);
    for (const file of files.filter(({ path }) => isNew(path)))
      for (const calls of firstUses(file)) this.plan(calls, after);
    for (const command of ['sleep 1100ms', ...[...events.values()].flat()].filter(isNew))
      if (!command.includes('/cpu/') || command.includes('cpu1')) this.plan([event(command)], after);
  }

  private plan(calls: Call[], after?: Script): void {
    const jobs = inTurn(calls);
    this.planned.push(after ? { ...after, jobs: [...after.jobs, ...jobs] } : this.script(jobs));
  }

  private script(jobs: Job[]): Script {
    return {
      ...{ parameters: [], jobs: [...inTurn(this.offers.plugs.map(event)), ...jobs], unloads: true },
      ...{ seed: 1 + this.dice.below(MOST_SEED), failure: { failNth: 0 }, patienceMs: USUAL_PATIENCE_MS },
    };
  }

  private invent(): Script {
    const { dice, corpus } = this;
    if (corpus.length === 0 || dice.chance(12)) {
      const script = this.script(dice.several(1, 5, () => this.inventor.job()));
      if (this.offers.parameters.length > 0 && dice.chance(40)) this.varier.setParameter(script);
      return script;
    }
    if (dice.chance(25)) return this.varier.medley(this.script([]));
    const drawn = dice.several(2, 8, () => dice.pick(corpus));
    const kept = drawn.reduce((best, goal) => (attentionTo(goal) < attentionTo(best) ? goal : best));
    kept.runs++;
    const script = dice.chance(7) ? { ...kept.script } : this.varier.vary(kept);
    if (dice.chance(85)) script.seed = 1 + dice.below(MOST_SEED);
    if (dice.chance(60)) script.failure = { failNth: 0 };
    if (dice.chance(8)) {
      const { failNth, failCall } = this.setupCounts;
      script.failure = dice.chance(50)
        ? { failNth: failNth + 1 + dice.below(4) }
        : { failCall: failCall + 1 + dice.below(6) };
    }
    return script;
  }

  private planFailures(script: Script, { allocations = 0, calls = 0 }: TrialResult): void {
    const isSetup = callsOf(script).every((call) => call.kind === 'event' && this.offers.plugs.includes(call.command));
    for (const [kind, made] of [
      ['failNth', allocations],
      ['failCall', calls],
    ] as const) {
      const first = isSetup
        ? script.parameters.length > 0
          ? 1
          : this.setupCounts[kind] + 1
        : Math.max(this.setupCounts[kind], made - MOST_FAILED.inUse) + 1;
      for (let nth = first; nth <= Math.min(made, first + MOST_FAILED.inSetup); nth++) {
        const failure = kind === 'failNth' ? { failNth: nth } : { failCall: nth };
        (isSetup ? this.planned : this.failing).push({ ...script, failure });
      }
      if (isSetup && script.parameters.length === 0) this.setupCounts[kind] = Math.max(this.setupCounts[kind], made);
    }
  }

  /** Returns whether a counter has left 0 for the first time. */
  private keep(kept: Omit<Goal, 'runs'>, coverage: readonly ModuleCoverage[]): boolean {
    let isNovel = false;
    for (const { name, build, counts } of coverage) {
      const goals = this.goals.get(`${name} ${build}`) ?? [];
      this.goals.set(`${name} ${build}`, goals);
      for (const [counter, count] of counts.entries()) {
        for (let step = 0; count >= (STEPS[step] ?? Number.POSITIVE_INFINITY); step++) {
          const index = counter * STEPS.length + step;
          const goal = goals[index] ?? { ...kept, runs: 0 };
          if (goal.runs++ === 0) this.corpus.push(goal);
          isNovel ||= step === 0 && !goals[index];
          goals[index] = kept.cost < goal.cost ? Object.assign(goal, kept) : goal;
        }
      }
    }
    return isNovel;
  }

  /** So that the search gets past a call that always crashes, and does not wait out one lockup after another. */
  private isWasteful(script: Script): boolean {
    return sortsOf(script).some((sort) => {
      const { runs = 0, wasted = 0 } = this.record.get(sort) ?? {};
      return wasted > 1 && this.dice.below(runs) < 1.5 * wasted && this.dice.chance(95);
    });
  }
}

/** The goal that has had least is varied next. A long script counts for much, since it is slow and hard to aim. */
function attentionTo({ runs, cost }: Goal): number {
  return (runs + 2) * (cost + 2) ** 2;
}

function firstUses(file: OfferedFile): Call[][] {
  const { path, canRead, canWrite } = file;
  const read: Call[] = canRead ? [{ kind: 'read', path, number: 4096, values: [2] }] : [];
  const uses: Call[][] = [read];
  if (canWrite) uses.push([{ kind: 'write', path, form: 'text', values: [7, '\n'] }, ...read]);
  if (canWrite && !path.startsWith('/sys/module/'))
    uses.push([{ kind: 'write', path, form: 'text', values: ['A'], number: 4099 }, ...read]);
  if (isDevice(file) || !/^\/sys\/(?!kernel\/debug)/.test(path))
    uses.push([{ kind: 'ioctl', path, number: UNKNOWN_REQUEST, form: 'fields', values: [0] }]);
  return uses.filter((calls) => calls.length > 0);
}

function sortsOf(script: Script): string[] {
  const sortOf = (call: Call): string =>
    call.kind === 'event'
      ? call.command
      : `${call.kind} ${call.path} ${call.kind === 'ioctl' ? (call.number ?? 0) & 0xff : ''}`;
  return [...new Set([...callsOf(script).map(sortOf), ...script.parameters.map(({ name }) => name)])];
}
