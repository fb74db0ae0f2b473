// One run of a scenario on a fresh machine. Scenarios and results are plain data, because they pass between processes.
import type { Calls, KernelReport } from '../../formats/boot-protocol.ts';
import { O_RDONLY } from '../../formats/system-calls.ts';
import { fail, warning } from '../../ground/diagnostic.ts';
import { formatDiagnostic } from '../../ground/format-diagnostic.ts';
import type { Coverage } from '../coverage/coverage.ts';
import { type Clues, type ModuleCoverage, Recorder, workIn } from '../coverage/recorder.ts';
import { loadedModules } from '../kmod/loaded.ts';
import { loadKernel } from '../machine/machine.ts';
import { ProcessKilled } from '../machine/process.ts';
import { CommandError } from '../shell/command-error.ts';
import { Files, type Place } from '../shell/files.ts';
import { Shell, type ShellOptions } from '../shell/shell.ts';

export interface Scenario {
  vmlinux: string;
  machine: Pick<ShellOptions, 'root' | 'cpus' | 'memory' | 'seed' | 'commandLine' | 'isUnguarded' | 'mostRounds'>;
  commands: string;
  /** The script that they came from. */
  file?: string;
  /** Whether the kernel has a checker that a module must be built for. */
  wantsInstrumentation?: boolean;
  /** Whether results have `coverage` and `clues`. */
  isProbed?: boolean;
  /** Where the counts of every run are added up. It alone is no plain data, and stays in this process. */
  coverage?: Coverage;
}

/** What varies between runs: the seed, or which allocation or other call by module code fails (from 1; none for 0). */
export type Trial = ({ seed: number } | Failure) & { variant?: Variant };
export type Failure = { failNth: number } | { failCall: number };

/** Commands and a schedule in place of the scenario's, and more for the kernel's command line. */
export interface Variant {
  commands: string;
  seed: number;
  commandLine?: string;
  /** Whether the commands unload for themselves and nothing need be counted, which saves a quarter of a short run. */
  isBrief?: boolean;
}

export interface TrialResult {
  /** The first few. */
  reports: KernelReport[];
  hasFailed: boolean;
  /** Whether the commands were stopped at a limit, as an endless loop is. */
  hasRunAway?: boolean;
  /** The end of what the commands wrote to stderr. */
  complaints: string;
  /** Warnings that the user must see whatever the verdict. */
  notices: string[];
  /** Where the call that failed was made: `demo_init (demo.ts:12) [demo]`. */
  site?: string;
  /** The function that failed, if it is no allocator. */
  callee?: string;
  /** The `return` statements by which its callers left, innermost first, in the form of `site`. */
  returns: string[];
  /** How many allocations module code made. Only a `Failure` counts them. */
  allocations?: number;
  /** How many other calls that can fail it made, up to the one that did. */
  calls?: number;
  coverage?: ModuleCoverage[];
  clues?: Clues;
}

export type Streams = Pick<ShellOptions, 'stdout' | 'stderr' | 'onLog' | 'onReport'>;

const FAULTS = '/sys/kernel/debug/fail_module_alloc';
const CALL_COUNT = '/sys/kernel/debug/fail_module_call/count';
/** They are read from the log, which unlike debugfs outlives a panic. */
const FORCED_FAILURE = /^FAULT_INJECTION: forcing a failure of (?:allocation \d+|call \d+, (\w+)\(\)), in (.*)/;
const WAY_BACK = /^FAULT_INJECTION: then returning from (.*)/;
/** How the race detector begins to say that it has stopped seeing everything. */
const LIMIT = 'kcsan: ';
const CLOSE_DESCRIPTORS = 'exec 3<&- 4<&- 5<&- 6<&- 7<&- 8<&- 9<&-';
const LONGEST_COUNT = 32;
/** A made-up argument can ask for a sleep of days, through which a module's timer goes on ticking. This is past a hung task's report. */
const OVERLONG = { nanoseconds: 150e9, work: 100_000 };
const LOOK_MS = 100;
const MOST_REPORTS = 8;
const LONGEST_COMPLAINTS = 4096;
/** Nobody sees the output of a search, so nobody would know to interrupt one that has no end. */
const MOST_UNSEEN = 64 << 20;
/** What a write counts for at least, so that a trickle ends too. */
const SMALLEST_WRITE = 1024;

/** What the run prints goes to `streams`, if there are any. */
export async function runTrial(scenario: Scenario, trial: Trial, streams?: Streams): Promise<TrialResult> {
  const { vmlinux, machine: options, commands, file } = varied(scenario, trial.variant);
  const recorder = scenario.isProbed || scenario.coverage ? new Recorder() : undefined;
  const failsCall = !('seed' in trial);
  const result: TrialResult = { reports: [], hasFailed: false, complaints: '', notices: [], returns: [] };
  let unseen = 0;
  const image = loadKernel(vmlinux);
  const shell = await Shell.boot(image, {
    ...options,
    ...(failsCall ? { commandLine: `${options.commandLine ?? ''} ${bootParameter(trial)}` } : { seed: trial.seed }),
    probe: recorder?.probe,
    stdout(bytes) {
      if (streams) streams.stdout(bytes);
      else {
        unseen += Math.max(bytes.length, SMALLEST_WRITE);
        if (unseen > MOST_UNSEEN) throw endlessOutput();
      }
    },
    stderr(bytes) {
      result.complaints = (result.complaints + Buffer.from(bytes).toString()).slice(-LONGEST_COMPLAINTS);
      streams?.stderr(bytes);
    },
    onNotice: streams ? undefined : (text) => result.notices.includes(text) || result.notices.push(text),
    onReport: streams?.onReport,
    onLog(record) {
      if (failsCall) noteFailure(record.text, result);
      if (!streams && record.text.startsWith(LIMIT)) noteLimit(record.text.slice(LIMIT.length).trimEnd(), result);
      streams?.onLog?.(record);
    },
  });
  const { machine } = shell;

  // Both only grow, so whether a run is given up does not depend on when this looks.
  const isOverlong = (): boolean =>
    machine.now > OVERLONG.nanoseconds && workIn(recorder?.coverage ?? []) > OVERLONG.work;
  const watch = trial.variant && recorder && setInterval(() => isOverlong() && shell.interrupt(), LOOK_MS).unref();
  // A command that returns -ENOMEM has done nothing wrong yet. What it has damaged shows in those that follow.
  if (!machine.panicked) await shell.run(commands, { file, keepGoing: failsCall });
  clearInterval(watch);
  if (watch && isOverlong()) {
    machine.dispose();
    return { reports: [], hasFailed: true, hasRunAway: true, complaints: '', notices: [], returns: [] };
  }
  result.hasFailed = shell.hasFailed;
  result.hasRunAway = shell.hasRunAway;
  if (failsCall && !machine.panicked && !trial.variant?.isBrief) {
    await shell.run(CLOSE_DESCRIPTORS);
    Object.assign(result, await unloadAndCount(machine.process('rmmod'), shell.place));
  }
  result.reports = machine.reports.slice(0, MOST_REPORTS);
  if (scenario.wantsInstrumentation) result.notices.push(...[...machine.uninstrumented].map(notInstrumented));
  if (recorder) Object.assign(result, { coverage: recorder.coverage, clues: recorder.clues });
  scenario.coverage?.add(result.coverage ?? []);
  machine.dispose();
  return result;
}

export function varied(scenario: Scenario, variant: Variant | undefined): Scenario {
  if (!variant) return scenario;
  const { commands, seed } = variant;
  const commandLine = [scenario.machine.commandLine, variant.commandLine].filter(Boolean).join(' ') || undefined;
  return { ...scenario, commands, file: undefined, machine: { ...scenario.machine, seed, commandLine } };
}

function bootParameter(failure: Failure): string {
  return 'failNth' in failure ? `fail_module_alloc=${failure.failNth}` : `fail_module_call=${failure.failCall}`;
}

function noteFailure(logged: string, result: TrialResult): void {
  const [, callee, site] = FORCED_FAILURE.exec(logged) ?? [];
  if (site && !result.site) Object.assign(result, { site, callee });
  const [, returned] = WAY_BACK.exec(logged) ?? [];
  if (returned) result.returns.push(returned);
}

function noteLimit(message: string, { notices }: TrialResult): void {
  const text = formatDiagnostic(warning(message), 'tkemu');
  if (!notices.includes(text)) notices.push(text);
}

function notInstrumented(module: string): string {
  const message = `${module} is not instrumented, so it is neither checked for data races nor preempted`;
  const fix = 'build it against this kernel, without KCSAN_SANITIZE := n';
  return formatDiagnostic(warning(message, { fix }), 'tkemu');
}

function endlessOutput(): CommandError {
  const fix = "a driver's read must move ppos on and return 0 at the end; read an endless device with head -c";
  return new CommandError('write error: the output seems to have no end', fix);
}

/** A leak shows only when its module goes. Returns how many calls of each kind modules made, unless an exit crashes. */
async function unloadAndCount(sys: Calls, place: Place): Promise<Pick<TrialResult, 'allocations' | 'calls'>> {
  const files = new Files(sys, place);
  try {
    if (!(await files.stat(FAULTS))) {
      fail('this kernel cannot fail allocations', {
        fix: 'use one built from defconfig, which has CONFIG_FAULT_INJECTION and the checkers',
      });
    }
    for (const { name, isPermanent } of (await loadedModules(files)).values()) {
      if (!isPermanent) await sys.delete_module(name, 0);
    }
    return { allocations: await countIn(`${FAULTS}/count`, sys), calls: await countIn(CALL_COUNT, sys) };
  } catch (thrown) {
    // The kernel has reported why.
    if (thrown instanceof ProcessKilled) return {};
    throw thrown;
  }
}

/** It is 0 without the file: an older kernel can fail only allocations. Every run does this, so it makes the fewest calls. */
async function countIn(path: string, sys: Calls): Promise<number> {
  const fd = await sys.open(path, O_RDONLY);
  if (fd < 0) return 0;
  const digits = await sys.read(fd, LONGEST_COUNT);
  await sys.close(fd);
  return Number(Buffer.from(digits as Uint8Array).toString());
}
