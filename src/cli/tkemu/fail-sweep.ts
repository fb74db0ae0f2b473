// tkemu --fail-sweep: a run that counts the allocations that module code makes, and then a run for each, in which it fails.
import { runTrial, type Scenario, type TrialResult } from '../../emulator/search/trial.ts';
import { counted, shardOf, sizeOf, withProgress } from './progress.ts';
import { type MachineFlags, replayCommand } from './replay.ts';
import type { SearchFlags } from './search-options.ts';
import { COMMAND_FAILED, KERNEL_REPORTED } from './status.ts';

/** A line that allocates, and whose failure is mishandled. */
interface Fault {
  /** The first of its allocations to show it, and what came of that. */
  failNth: number;
  reports: TrialResult['reports'];
  times: number;
}

export async function failSweep(scenario: Scenario, flags: SearchFlags & MachineFlags): Promise<number> {
  const replay = (failNth: number): string => `replay: ${replayCommand(scenario, flags, { failNth })}`;
  const { reports, hasFailed, complaints, notices, allocations = 0 } = await runTrial(scenario, { failNth: 0 });
  // Otherwise the sweep prints them.
  if (reports.length > 0 || hasFailed || allocations === 0) process.stderr.write(notices.join(''));
  if (reports.length > 0 || hasFailed) {
    const [report] = reports;
    process.stderr.write(report ? `${report.text.trimEnd()}\n` : complaints);
    const what = report ? 'the kernel makes a report' : 'a command fails';
    console.log(`fail-sweep: ${what} even when no allocation fails\n${replay(0)}`);
    return report ? KERNEL_REPORTED : COMMAND_FAILED;
  }

  const series = shardOf({ first: 1, last: allocations, trial: (failNth) => ({ failNth }) }, flags.shard);
  const sites = new Set<string>();
  const faults = new Map<string, Fault>();
  for await (const [failNth, result] of withProgress(scenario, series, flags, 'allocation')) {
    const { site = 'an unknown place', reports } = result;
    sites.add(site);
    if (reports.length === 0) continue;
    const fault = faults.get(site) ?? { failNth, reports, times: 0 };
    faults.set(site, { ...fault, times: fault.times + 1 });
  }

  for (const [site, fault] of faults) console.log([...describe(site, fault), replay(fault.failNth)].join('\n  '));
  const swept = `${counted(sizeOf(series), 'allocation')} at ${counted(sites.size, 'site')}`;
  console.log(`fail-sweep: failed ${swept}: ${faults.size > 0 ? counted(faults.size, 'site') : 'none'} at fault`);
  return faults.size > 0 ? KERNEL_REPORTED : 0;
}

function describe(site: string, { failNth, reports, times }: Fault): string[] {
  const others = times > 1 ? `, and ${times - 1} more from this line` : '';
  return [`${site}: at fault when allocation ${failNth} fails${others}`, ...new Set(reports.map(summary))];
}

/** A leak's title is an address, and its last line says what was lost. */
function summary({ title, text, site }: TrialResult['reports'][number]): string {
  const place = site && `${site.file}:${site.line}`;
  return /^kmemleak: .*/m.exec(text)?.[0] ?? (place && !title.includes(place) ? `${title} (${place})` : title);
}
