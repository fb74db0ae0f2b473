// Picks between the modes that run the same commands on fresh machines.

import { loadKernel } from '../../emulator/machine/machine.ts';
import { runTrial, type Scenario, type Streams } from '../../emulator/search/trial.ts';
import { warning } from '../../ground/diagnostic.ts';
import { printDiagnostic } from '../../ground/format-diagnostic.ts';
import { explore } from './explore.ts';
import { failSweep } from './fail-sweep.ts';
import { warnOfMissingCheckers } from './kernel-config.ts';
import { counted } from './progress.ts';
import type { MachineFlags } from './replay.ts';
import type { SearchFlags } from './search-options.ts';
import { COMMAND_FAILED, KERNEL_REPORTED } from './status.ts';

/** Returns the exit status. */
export async function search(scenario: Scenario, flags: SearchFlags & MachineFlags, streams: Streams): Promise<number> {
  if (flags.failNth !== undefined) return failOne(scenario, flags.failNth, streams);
  const status = await (flags.explore ? explore(scenario, flags.explore, flags) : failSweep(scenario, flags));
  if (status === 0) warnOfMissingCheckers(loadKernel(scenario.vmlinux));
  return status;
}

async function failOne(scenario: Scenario, failNth: number, streams: Streams): Promise<number> {
  const { reports, hasFailed, allocations } = await runTrial(scenario, { failNth }, streams);
  if (allocations !== undefined && allocations < failNth) {
    const message = `modules made only ${counted(allocations, 'allocation')}, so none was failed`;
    printDiagnostic(warning(message, { fix: 'to fail each in turn, use --fail-sweep' }), 'tkemu');
  }
  if (reports.length > 0) return KERNEL_REPORTED;
  return hasFailed ? COMMAND_FAILED : 0;
}
