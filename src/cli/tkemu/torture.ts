// tkemu --torture: runs that make up their own commands. `tkbuild torture` ends in this.
import { Coverage } from '../../emulator/coverage/coverage.ts';
import { buildOf } from '../../emulator/coverage/recorder.ts';
import { BuiltModules } from '../../emulator/kmod/built-modules.ts';
import { loadKernel } from '../../emulator/machine/machine.ts';
import type { Series } from '../../emulator/search/pool.ts';
import { type Scenario, varied } from '../../emulator/search/trial.ts';
import { placeOf } from '../../emulator/torture/causes.ts';
import { subjectsOf } from '../../emulator/torture/subject.ts';
import { type Finding, torture as search } from '../../emulator/torture/torture.ts';
import { fail, warning } from '../../ground/diagnostic.ts';
import { displayPath, printDiagnostic } from '../../ground/format-diagnostic.ts';
import { summary } from './fail-sweep.ts';
import { warnOfMissingCheckers } from './kernel-config.ts';
import { summarise } from './output.ts';
import { shardOf, sizeOf, withProgress } from './progress.ts';
import { type MachineFlags, replayCommand } from './replay.ts';
import type { SearchFlags } from './search-options.ts';
import { KERNEL_REPORTED } from './status.ts';
import { FORMATS, type Verdict } from './torture-formats.ts';

type Flags = SearchFlags & MachineFlags & { format?: string };

/** Returns the exit status. */
export async function torture(scenario: Scenario, count: number, paths: string[], flags: Flags): Promise<number> {
  const modules = new BuiltModules(paths);
  const builds = new Map([...modules.byName].map(([name, { file }]) => [name, buildOf(file.code())]));
  for (const { path, file } of modules.byName.values()) {
    if (file.sourceMap() !== undefined) continue;
    const fix = 'give the file that was built, and not a copy installed with INSTALL_MOD_STRIP';
    fail('it has no source map, so there would be no coverage to guide the search', { location: { file: path }, fix });
  }

  const coverage = new Coverage(paths);
  let stranger: string | undefined;
  async function* run(own: Scenario, series: Series): ReturnType<typeof withProgress> {
    for await (const numbered of withProgress(own, series, flags, 'run')) {
      const counted = numbered[1].coverage?.filter(({ name }) => builds.has(name)) ?? [];
      coverage.add(counted.filter(({ name, build }) => builds.get(name) === build));
      if (numbered[0] === series.first)
        stranger ??= counted.find(({ name, build }) => builds.get(name) !== build)?.name;
      if (stranger) {
        const fix = 'install the module again, or load it with insmod';
        fail(`the commands load another build of ${stranger}`, {
          location: { file: modules.byName.get(stranger)?.path ?? '' },
          fix,
        });
      }
      yield numbered;
    }
  }

  const subjects = await subjectsOf(scenario, modules);
  const share = shardOf({ first: 1, last: count, trial: (seed) => ({ seed }) }, flags.shard);
  const verdict: Verdict = { modules: [...builds.keys()], runs: 0, findings: [], files: [] };
  const warn = (message: string): void => printDiagnostic(warning(message), 'tkemu');
  for (const [index, subject] of subjects.entries()) {
    const series = shardOf(share, { index: index + 1, count: subjects.length });
    if (sizeOf(series) === 0) warn(`no run was left for ${subject.names.at(-1)}`);
    const { runs, findings, warnings } = await search(scenario, modules, subject, series, run);
    verdict.runs += runs;
    for (const finding of findings) {
      const described = describe(finding, subject.names, scenario, flags);
      // A module that others need is part of each of their searches.
      if (verdict.findings.some(({ title }) => subjects.length > 1 && title === described.title)) continue;
      process.stderr.write(`${described.report}\n`);
      summarise(finding.report);
      verdict.findings.push(described);
    }
    warnings.forEach(warn);
  }

  verdict.files = coverage.files().map(({ module, file, path, lines, branches }) => ({
    module,
    file: path ? displayPath(path) : file,
    lines: lines.length,
    unreached: lines.filter(([, hits]) => hits === 0).map(([line]) => line),
    branches: branches.length,
    branchesTaken: branches.filter(({ count: hits }) => hits > 0).length,
  }));
  console.log(FORMATS[(flags.format ?? 'summary') as keyof typeof FORMATS](verdict).join('\n'));
  if (verdict.findings.length > 0) return KERNEL_REPORTED;
  warnOfMissingCheckers(loadKernel(scenario.vmlinux));
  return 0;
}

function describe(finding: Finding, names: string[], scenario: Scenario, flags: Flags): Verdict['findings'][number] {
  const { report, effects, trial, result, firstRun, runs } = finding;
  const { site, callee, returns } = result;
  const own = varied(scenario, trial.variant);
  return {
    module: names.find((name) => report.text.includes(`[${name}]`)) ?? (names.at(-1) as string),
    kind: report.kind,
    title: summary(report),
    ...placeOf(report),
    notes: [
      ...(site ? [`when ${callee ? `${callee}()` : 'the allocation'} fails in ${site}`] : []),
      ...(report.kind !== 'oops' && returns.length > 0
        ? [`it then returned from ${returns.join(', then from ')}`]
        : []),
      ...effects.map((effect) => `also: ${summary(effect)}`),
    ],
    firstRun,
    runs,
    commands: own.commands,
    replay: replayCommand(own, flags, trial),
    report: report.text.trimEnd(),
  };
}
