// The search itself. Each script is decided from the results of all the runs up to a fixed distance before it, and of no
// later one. So many can be under way at once, and what is found does not depend on how many.
import type { BuiltModules } from '../kmod/built-modules.ts';
import { DEFAULTS } from '../machine/machine.ts';
import type { Series } from '../search/pool.ts';
import { type Scenario, type TrialResult, varied } from '../search/trial.ts';
import { causeOf, findingsIn } from './causes.ts';
import { Offers } from './offers.ts';
import { Planner } from './planner.ts';
import { callsOf, commandsOf, type Script, trialOf } from './script.ts';
import { type Shrunk, shrink } from './shrink.ts';
import type { Subject } from './subject.ts';
import { survey } from './survey.ts';

export interface Finding extends Shrunk {
  /** The number of the first run that showed it, and how many did. */
  firstRun: number;
  runs: number;
  /** What else the same commands make the kernel report. */
  effects: Shrunk['report'][];
}

export interface Outcome {
  runs: number;
  findings: Finding[];
  /** What the search could not do. */
  warnings: string[];
}

/** How far the scripts run ahead of the results. Early results teach the most, and later a wide lead keeps many cores busy. */
const LEAD = { least: 4, most: 256, runsForEachMore: 32 };
const MOST_SURVEYS = 48;
const MOST_CAUSES = 64;
/** Modules that lock up in each of so many first runs do so whatever the script, and each run takes seconds. */
const HOPELESS = 4;

type Runner = (scenario: Scenario, series: Series) => AsyncIterable<[number, TrialResult]>;

export async function torture(
  scenario: Scenario,
  modules: BuiltModules,
  subject: Subject,
  { first, last }: Pick<Series, 'first' | 'last'>,
  run: Runner,
): Promise<Outcome> {
  const { frame } = subject;
  // The guard against hard lockups would double the time, and these runs repeat parts of one that has ended without.
  const again = ({ reports }: TrialResult): Scenario => ({
    ...scenario,
    coverage: undefined,
    machine: { ...scenario.machine, isUnguarded: !reports.some(({ kind }) => kind === 'panic') },
  });
  const offers = new Offers(subject, modules, scenario.machine.cpus);
  const planner = new Planner(offers, Math.imul(scenario.machine.seed ?? DEFAULTS.seed, 0x2c1b3c6d) + first);
  const outcome: Outcome = { runs: 0, findings: [], warnings: [...offers.gaps] };
  const causes = new Map<string, Finding | undefined>();
  const scripts = new Map<number, Script>();
  const series = {
    first,
    last,
    decided: first - 1,
    trial: (number: number) => trialOf(frame, scripts.get(number) as Script),
  };
  const decideUpTo = (number: number): void => {
    while (series.decided < Math.min(number, last)) scripts.set(++series.decided, planner.next());
  };
  let surveys = 0;
  let runaways = 0;
  let overlong = 0;

  decideUpTo(first);
  for await (const [number, result] of run({ ...scenario, isProbed: true }, series)) {
    const script = scripts.get(number) as Script;
    scripts.delete(number);
    outcome.runs++;
    if (result.hasRunAway) overlong++;

    const reports = findingsIn(result.reports);
    const shown = new Set<Finding | undefined>();
    for (const report of reports) {
      const cause = causeOf(report);
      if (!causes.has(cause) && causes.size < MOST_CAUSES) {
        const shrunk = await shrink(again(result), frame, script, report);
        causes.set(cause, shrunk && file(shrunk, number, outcome.findings));
        if (!shrunk) outcome.warnings.push(`run ${number} made a report that does not replay: ${report.title}`);
        if (causes.size === MOST_CAUSES) outcome.warnings.push(`only the first ${MOST_CAUSES} causes are listed`);
      }
      shown.add(causes.get(cause));
    }
    for (const finding of shown) if (finding) finding.runs++;
    if (reports.some(({ title }) => /lockup|has not returned|without sleeping/i.test(title))) runaways++;
    if (runaways === HOPELESS && outcome.runs === HOPELESS) {
      outcome.warnings.push(`it gave up, since each of the first ${HOPELESS} runs locked up`);
      break;
    }

    // New code may have made a file or asked for an interrupt, and a new node runs no code at all.
    const isNovel = planner.learn(script, result) && !result.site;
    const onlyPlugs =
      script.jobs.length > 0 &&
      callsOf(script).every((call) => call.kind === 'event' && offers.plugs.includes(call.command));
    if ((isNovel || (onlyPlugs && outcome.runs <= LEAD.least * 2)) && reports.length < 2 && surveys++ < MOST_SURVEYS) {
      const { variant } = trialOf(frame, script, commandsOf(frame, { ...script, unloads: false }));
      offers.learn(await survey(varied(again(result), variant)));
      planner.introduce(onlyPlugs ? undefined : script);
    }
    decideUpTo(number + Math.min(LEAD.least + Math.floor(outcome.runs / LEAD.runsForEachMore), LEAD.most));
  }
  if (overlong > 0) outcome.warnings.push(`${overlong} of the runs went on for too long, and were given up`);
  return outcome;
}

/** Reports that come of the very same commands are one finding. */
function file(shrunk: Shrunk, firstRun: number, findings: Finding[]): Finding {
  const essence = ({ script: { parameters, jobs }, result }: Shrunk): string =>
    JSON.stringify([parameters, jobs, result.site]);
  const causes = findingsIn(shrunk.result.reports).map(causeOf);
  const same = findings.find((other) => essence(other) === essence(shrunk) && causes.includes(causeOf(other.report)));
  if (same) {
    // It may have needed the unload, which the earlier report did not.
    Object.assign(same, { trial: shrunk.trial, effects: [...same.effects, shrunk.report] });
    return same;
  }
  const finding = { ...shrunk, firstRun, runs: 0, effects: [] };
  findings.push(finding);
  return finding;
}
