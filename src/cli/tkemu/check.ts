// tkemu --check: runs every step of a check, and says which failed and why.
import { DEFAULTS } from '../../emulator/machine/machine.ts';
import { runTrial, type Scenario, type Trial, type TrialResult } from '../../emulator/search/trial.ts';
import { parseScript } from '../../emulator/shell/parser.ts';
import { type MachineFlags, replayCommand } from './replay.ts';
import { COMMAND_FAILED, KERNEL_REPORTED } from './status.ts';
import type { Step } from './steps.ts';

type Run = (trial: Trial) => Promise<TrialResult>;

interface Fault {
  trial: Trial;
  result: TrialResult;
  /** What set this run apart. */
  when?: string;
}

/** Returns the exit status. Only the first failure is told in full, since later ones often follow from it. */
export async function check(whole: Scenario, steps: readonly Step[], flags: MachineFlags): Promise<number> {
  for (const { commands } of steps) parseScript(commands, whole.file);
  const faults = new Map<number, Fault>();
  const notices = new Set<string>();
  for (const step of steps) {
    const scenario = { ...whole, commands: step.commands };
    const fault = await faultIn(step, scenario.machine.seed ?? DEFAULTS.seed, async (trial) => {
      const result = await runTrial(scenario, trial);
      for (const notice of result.notices) notices.add(notice);
      return result;
    });
    console.log(`${fault ? 'FAIL' : 'ok  '} step ${step.number}: ${step.title}`);
    if (!fault) continue;
    const replay = `replay: ${replayCommand(scenario, { ...flags, step: step.number }, fault.trial)}`;
    for (const line of [...explain(fault, faults.size === 0), replay]) console.log(`     ${line}`);
    faults.set(step.number, fault);
  }
  process.stderr.write([...notices].join(''));
  const failed = faults.size > 0 ? `; failed: ${[...faults.keys()].join(', ')}` : '';
  console.log(`check: ${steps.length - faults.size} of ${steps.length} steps passed${failed}`);
  if ([...faults.values()].some(({ result }) => result.reports.length > 0)) return KERNEL_REPORTED;
  return faults.size > 0 ? COMMAND_FAILED : 0;
}

async function faultIn({ kind, schedules }: Step, first: number, run: Run): Promise<Fault | undefined> {
  if (kind === 'sweep') return sweep(run);
  for (let count = 0; count < schedules; count++) {
    const trial = { seed: (first + count) >>> 0 };
    const result = await run(trial);
    if (!isClean(result)) return { trial, result, when: kind === 'run' ? undefined : `schedule ${count + 1} is taken` };
  }
  return undefined;
}

/** Once a call has been failed, a command may fail too. */
async function sweep(run: Run): Promise<Fault | undefined> {
  const baseline = await run({ failNth: 0 });
  if (!isClean(baseline)) return { trial: { failNth: 0 }, result: baseline, when: 'nothing is made to fail' };
  const { allocations = 0, calls = 0 } = baseline;
  for (let number = 1; number <= allocations + calls; number++) {
    const trial = number <= allocations ? { failNth: number } : { failCall: number - allocations };
    const result = await run(trial);
    const call = result.callee ? `${result.callee}()` : 'the allocation';
    if (result.reports.length > 0 || result.hasRunAway)
      return { trial, result, when: `${call} fails in ${result.site}` };
  }
  return undefined;
}

function isClean({ reports, hasFailed }: TrialResult): boolean {
  return reports.length === 0 && !hasFailed;
}

function explain({ result: { reports, complaints }, when }: Fault, inFull: boolean): string[] {
  const [report] = reports;
  const reason = report ? (inFull ? report.text : report.title) : complaints;
  return [...(when ? [`when ${when}:`] : []), ...reason.trimEnd().split('\n')];
}
