// Picks between the modes that run the same commands on fresh machines.

import { loadKernel } from '../../emulator/machine/machine.ts';
import { type Failure, runTrial, type Scenario, type Streams } from '../../emulator/search/trial.ts';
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
  if (flags.failNth !== undefined) return failOne(scenario, { failNth: flags.failNth }, streams);
  if (flags.failCall) return failOne(scenario, { failCall: flags.failCall }, streams);
  const status = await (flags.explore ? explore(scenario, flags.explore, flags) : failSweep(scenario, flags));
  if (status === 0) warnOfMissingCheckers(loadKernel(scenario.vmlinux));
  return status;
}

async function failOne(scenario: Scenario, failure: Failure, streams: Streams): Promise<number> {
  const { reports, hasFailed, allocations, calls } = await runTrial(scenario, failure, streams);
  const [made, wanted, noun] =
    'failNth' in failure ? [allocations, failure.failNth, 'allocation'] : [calls, failure.failCall, 'such call'];
  if (made !== undefined && made < wanted) {
    const message = `modules made only ${counted(made, noun)}, so none was failed`;
    printDiagnostic(warning(message, { fix: 'to fail each in turn, use --fail-sweep' }), 'tkemu');
  }
  if (reports.length > 0) return KERNEL_REPORTED;
  return hasFailed ? COMMAND_FAILED : 0;
}
