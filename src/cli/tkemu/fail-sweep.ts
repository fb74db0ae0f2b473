// tkemu --fail-sweep: a run that counts the calls by module code that can fail, and then a run for each, in which it fails.
import { type Failure, runTrial, type Scenario, type TrialResult } from '../../emulator/search/trial.ts';
import { counted, shardOf, sizeOf, withProgress } from './progress.ts';
import { type MachineFlags, replayCommand } from './replay.ts';
import type { SearchFlags } from './search-options.ts';
import { COMMAND_FAILED, KERNEL_REPORTED } from './status.ts';

/** A line with a call whose failure is mishandled. */
interface Fault {
  /** The first of its calls to show it, and what came of that. */
  failure: Failure;
  result: TrialResult;
  times: number;
}

export async function failSweep(scenario: Scenario, flags: SearchFlags & MachineFlags): Promise<number> {
  const replay = (failure: Failure): string => `replay: ${replayCommand(scenario, flags, failure)}`;
  const {
    reports,
    hasFailed,
    complaints,
    notices,
    allocations = 0,
    calls = 0,
  } = await runTrial(scenario, { failNth: 0 });
  // Otherwise the sweep prints them.
  if (reports.length > 0 || hasFailed || allocations + calls === 0) process.stderr.write(notices.join(''));
  if (reports.length > 0 || hasFailed) {
    const [report] = reports;
    process.stderr.write(report ? `${report.text.trimEnd()}\n` : complaints);
    const what = report ? 'the kernel makes a report' : 'a command fails';
    console.log(`fail-sweep: ${what} even when no allocation fails\n${replay({ failNth: 0 })}`);
    return report ? KERNEL_REPORTED : COMMAND_FAILED;
  }

  // The allocations come first.
  const trial = (number: number): Failure =>
    number <= allocations ? { failNth: number } : { failCall: number - allocations };
  const series = shardOf({ first: 1, last: allocations + calls, trial }, flags.shard);
  const sites = new Set<string>();
  const faults = new Map<string, Fault>();
  let others = 0;
  for await (const [number, result] of withProgress(scenario, series, flags, calls > 0 ? 'call' : 'allocation')) {
    const { site = 'an unknown place', reports } = result;
    sites.add(site);
    if (number > allocations) others++;
    if (reports.length === 0) continue;
    const fault = faults.get(site) ?? { failure: trial(number), result, times: 0 };
    faults.set(site, { ...fault, times: fault.times + 1 });
  }

  for (const [site, fault] of faults) console.log([...describe(site, fault), replay(fault.failure)].join('\n  '));
  const failed =
    counted(sizeOf(series) - others, 'allocation') + (others > 0 ? ` and ${counted(others, 'other call')}` : '');
  const swept = `${failed} at ${counted(sites.size, 'site')}`;
  console.log(`fail-sweep: failed ${swept}: ${faults.size > 0 ? counted(faults.size, 'site') : 'none'} at fault`);
  return faults.size > 0 ? KERNEL_REPORTED : 0;
}

function describe(site: string, { failure, result: { reports, callee, returns }, times }: Fault): string[] {
  const call = 'failNth' in failure ? `allocation ${failure.failNth}` : `${callee ?? 'the call'}()`;
  const others = times > 1 ? `, and ${times - 1} more from this line` : '';
  return [
    `${site}: at fault when ${call} fails${others}`,
    ...new Set(reports.map(summary)),
    ...(returns.length > 0 ? [`after the failure, it returned from ${returns.join(', then from ')}`] : []),
  ];
}

/** A leak's title is an address, and its last line says what was lost. */
export function summary({ title, text, site }: TrialResult['reports'][number]): string {
  const place = site && `${site.file}:${site.line}`;
  const freed = /^Freed by .*\n(?: .*src\/kernel\/.*\n)* (.*)/m.exec(text)?.[1];
  const what = /^kmemleak: .*/m.exec(text)?.[0] ?? (place && !title.includes(place) ? `${title} (${place})` : title);
  return freed ? `${what}, freed in ${freed}` : what;
}
