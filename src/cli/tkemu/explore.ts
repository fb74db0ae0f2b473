// tkemu --explore: one seed after another, until the kernel makes a report.
import { LIMITS } from '../../emulator/machine/limits.ts';
import { DEFAULTS } from '../../emulator/machine/machine.ts';
import { runTrials, type Series } from '../../emulator/search/pool.ts';
import type { Scenario, TrialResult } from '../../emulator/search/trial.ts';
import { fail } from '../../ground/diagnostic.ts';
import { summarise } from './output.ts';
import { counted, shardOf, sizeOf, withProgress } from './progress.ts';
import { type MachineFlags, replayCommand } from './replay.ts';
import type { SearchFlags } from './search-options.ts';
import { COMMAND_FAILED, KERNEL_REPORTED } from './status.ts';

interface Findings {
  tried: number;
  /** In how many schedules a command failed. */
  failures: number;
  /** The schedule with a report, or else the first in which a command failed. */
  worst?: { seed: number; result: TrialResult };
}

/** Commands that fail in every one of this many schedules are mistyped, not racy. */
const HOPELESS = 50;

const SHARED_FILES = "Runs share the host's files and the sandbox: if the commands write there, try -j 1.";

export async function explore(scenario: Scenario, count: number, flags: SearchFlags & MachineFlags): Promise<number> {
  const first = scenario.machine.seed ?? DEFAULTS.seed;
  const last = first + count - 1;
  if (last > LIMITS.seed.most)
    fail(`${count} schedules from --seed ${first} would pass the last seed, ${LIMITS.seed.most}`);
  const series = shardOf({ first, last, trial: (seed) => ({ seed }) }, flags.shard);

  const { tried, failures, worst } = await trySeeds(scenario, series, flags);
  if (!worst) {
    const seeds = tried > 0 ? ` (seeds ${series.first} to ${series.last})` : '';
    console.log(`explore: no report in ${counted(tried, 'schedule')}${seeds}`);
    return 0;
  }

  const { seed, result } = worst;
  const [report] = result.reports;
  if (report) {
    process.stderr.write(`${report.text.trimEnd()}\n`);
    summarise(report);
    const strategy = seed % 2 === 0 ? 'PCT' : 'random';
    console.log(`explore: schedule ${tried} of ${sizeOf(series)} (${strategy}) made a report: ${report.title}`);
  } else {
    process.stderr.write(result.complaints);
    console.log(`explore: no report, but a command failed in ${failures} of ${counted(tried, 'schedule')}`);
    if (failures < tried && !result.hasRunAway && (await passesAlone(scenario, seed)))
      console.log(`explore: seed ${seed} passes when it is run again alone. ${SHARED_FILES}`);
  }
  console.log(`replay: ${replayCommand(scenario, flags, { seed })}`);
  return report ? KERNEL_REPORTED : COMMAND_FAILED;
}

async function passesAlone(scenario: Scenario, seed: number): Promise<boolean> {
  for await (const [, result] of runTrials(scenario, { first: seed, last: seed, trial: () => ({ seed }) }, 1))
    return !result.hasFailed && result.reports.length === 0;
  return false;
}

async function trySeeds(scenario: Scenario, series: Series, flags: SearchFlags): Promise<Findings> {
  const findings: Findings = { tried: 0, failures: 0 };
  for await (const [seed, result] of withProgress(scenario, series, flags, 'schedule')) {
    findings.tried++;
    if (result.reports.length > 0) return { ...findings, worst: { seed, result } };
    if (!result.hasFailed) continue;
    // Every such schedule takes as long as the limit allows.
    if (result.hasRunAway) return { ...findings, failures: findings.failures + 1, worst: { seed, result } };
    findings.worst ??= { seed, result };
    if (++findings.failures === HOPELESS && findings.tried === HOPELESS) break;
  }
  return findings;
}
