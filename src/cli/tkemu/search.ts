// Picks between the modes that run the same commands on fresh machines.
import { runTrial, type Scenario, type Streams } from '../../emulator/search/trial.ts';
import { explore } from './explore.ts';
import { failSweep } from './fail-sweep.ts';
import type { MachineFlags } from './replay.ts';
import type { SearchFlags } from './search-options.ts';
import { COMMAND_FAILED, KERNEL_REPORTED } from './status.ts';

/** Returns the exit status. */
export async function search(scenario: Scenario, flags: SearchFlags & MachineFlags, streams: Streams): Promise<number> {
  if (flags.explore !== undefined) return explore(scenario, flags.explore, flags);
  if (flags.failNth === undefined) return failSweep(scenario, flags);
  const { reports, hasFailed } = await runTrial(scenario, { failNth: flags.failNth }, streams);
  if (reports.length > 0) return KERNEL_REPORTED;
  return hasFailed ? COMMAND_FAILED : 0;
}
