// Takes from a script whatever its finding does not need. These runs have no probes, so they are what a replay will be.
import type { KernelReport } from '../../formats/boot-protocol.ts';
import { runTrial, type Scenario, type Trial, type TrialResult } from '../search/trial.ts';
import { causeOf, findingsIn } from './causes.ts';
import { UNKNOWN_REQUEST } from './inventor.ts';
import { type Call, commandsOf, type Frame, type Job, type Script, trialOf } from './script.ts';

export interface Shrunk {
  script: Script;
  trial: Trial;
  report: KernelReport;
  result: TrialResult;
}

const MOST_RUNS = 400;
/** Each of these can take seconds. */
const MOST_RUNS_OF_A_RUNAWAY = 12;
/** With a command gone, a race needs another schedule, and the call that fails has a lower number. */
const OTHER_SEEDS = 12;
const EARLIER_FAILURES = 8;

/** Undefined if the script does not make the report again. */
export async function shrink(
  scenario: Scenario,
  frame: Frame,
  original: Script,
  report: KernelReport,
): Promise<Shrunk | undefined> {
  const cause = causeOf(report);
  const isRunaway = report.kind === 'lockup' && !report.title.includes('blocked for');
  let runsLeft = isRunaway ? MOST_RUNS_OF_A_RUNAWAY : MOST_RUNS;
  const attempt = async (script: Script, commands = commandsOf(frame, script)): Promise<Shrunk | undefined> => {
    runsLeft--;
    const trial = trialOf(frame, script, commands);
    const result = await runTrial(scenario, trial);
    const again = findingsIn(result.reports).find((other) => causeOf(other) === cause);
    return again && { script, trial, report: again, result };
  };
  const firstOf = async (scripts: Script[]): Promise<Shrunk | undefined> => {
    for (const script of scripts) {
      const found = runsLeft > 0 && (await attempt(script));
      if (found) return found;
    }
    return undefined;
  };

  let best = await attempt(original);
  if (!best) return undefined;
  const seeds = Array.from({ length: OTHER_SEEDS }, (_, index) => index + 1);
  let isRacy = false;
  for (const seed of isRunaway ? [] : seeds.slice(0, 3)) isRacy ||= !(await attempt({ ...original, seed }));

  // A cheap pass first, so that the search for other schedules is spent on a short script.
  for (const isThorough of [false, true]) {
    for (let index = 0, sinceGain = 0; runsLeft > 0; sinceGain++) {
      const candidates = simpler(best.script);
      if (sinceGain >= candidates.length) break;
      const script = candidates[index % candidates.length] as Script;
      const reseeded = isRacy ? seeds.map((seed) => ({ ...script, seed })) : [];
      const found: Shrunk | undefined = await firstOf([
        script,
        ...(isThorough ? [...failingEarlier(script), ...reseeded] : []),
      ]);
      if (found) [best, sinceGain] = [found, -1];
      else index++;
    }
  }
  if (isRunaway || best.result.site) return (!isRunaway && (await attempt({ ...best.script, seed: 1 }))) || best;

  // With nothing to fail, it can be an ordinary run. That stops at an errno, and unloads only what it is told to.
  for (const prefix of ['', 'set +e; ']) {
    for (const unloads of [false, true]) {
      for (const seed of new Set([1, best.script.seed])) {
        const script = { ...best.script, failure: undefined, unloads, seed };
        const found = await attempt(script, prefix + commandsOf(frame, script));
        if (found) return found;
      }
    }
  }
  return best;
}

/** The larger cuts come first. */
function simpler(script: Script): Script[] {
  const { jobs, parameters, failure } = script;
  const fails = failure && !('failNth' in failure && failure.failNth === 0);
  const changes: (Partial<Script> | false | undefined)[] = [
    fails && { failure: { failNth: 0 } },
    jobs.length > 1 && { jobs: [] },
    ...jobs.map((_, index) => ({ jobs: jobs.toSpliced(index, 1) })),
    ...parameters.map((_, index) => ({ parameters: parameters.toSpliced(index, 1) })),
    script.isEager && { isEager: false },
    ...jobs.flatMap((job, index) => simplerJobs(job).map((other) => ({ jobs: jobs.with(index, other) }))),
    // A run that can fail calls unloads whatever is left.
    script.unloads && { unloads: false },
    script.patienceMs !== undefined && { patienceMs: undefined },
  ];
  return changes.flatMap((change) => (change ? [{ ...script, ...change }] : []));
}

function simplerJobs(job: Job): Job[] {
  const { calls, held } = job;
  const changes: (Partial<Job> | false | undefined)[] = [
    ...(calls.length > 1 || held ? calls.map((_, index) => ({ calls: calls.toSpliced(index, 1) })) : []),
    held && calls.length > 0 && { held: undefined },
    job.isBackground && { isBackground: false },
    ...calls.flatMap((call, index) => simplerCalls(call).map((other) => ({ calls: calls.with(index, other) }))),
  ];
  return changes.flatMap((change) => (change ? [{ ...job, ...change }] : []));
}

function simplerCalls(call: Call): Call[] {
  const { times = 0 } = call;
  const fewer = [...new Set([0, times >> 1, times - 1])].filter((count) => times > 0 && count !== 1);
  const calls: Call[] = fewer.map((count) => ({ ...call, times: count }));
  if (call.kind === 'event') {
    const parts = call.command.startsWith('for ') ? [] : call.command.split('; ');
    return parts.length === 2 ? [...calls, ...parts.map((command) => ({ ...call, command }))] : calls;
  }
  if (call.isNonblocking || call.isUnprivileged) calls.push({ ...call, isNonblocking: false, isUnprivileged: false });
  if (call.number === UNKNOWN_REQUEST) calls.push({ ...call, number: 0, form: 'value', values: [0] });
  if (call.kind === 'read' && call.values[0] !== 1) calls.push({ ...call, values: [1] });
  for (const [index, value] of call.form === 'fields' ? call.values.entries() : [])
    if (value !== 0) calls.push({ ...call, values: call.values.with(index, 0) });
  return calls;
}

function failingEarlier(script: Script): Script[] {
  const [[kind = '', nth = 0] = []] = Object.entries(script.failure ?? {});
  const numbers = Array.from({ length: Math.min(EARLIER_FAILURES, nth - 1) }, (_, index) => nth - 1 - index);
  return numbers.map((other) => ({
    ...script,
    failure: kind === 'failNth' ? { failNth: other } : { failCall: other },
  }));
}
