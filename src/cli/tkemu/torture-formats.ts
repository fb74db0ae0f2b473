// What a torture found, for a person, for a CI server and for a program.
import { FORMATS as TEST_FORMATS } from '../../emulator/kunit/formats.ts';
import { failure, type TestResult } from '../../emulator/kunit/results.ts';
import { counted } from './progress.ts';

/** `--format json` prints this, so members are only ever added. docs/testing.md describes them. */
export interface Verdict {
  modules: string[];
  runs: number;
  findings: {
    module: string;
    kind: string;
    title: string;
    file?: string;
    line?: number;
    notes: string[];
    firstRun: number;
    runs: number;
    commands: string;
    replay: string;
    report: string;
  }[];
  files: {
    module: string;
    file: string;
    lines: number;
    unreached: number[];
    branches: number;
    branchesTaken: number;
  }[];
}

const JSON_VERSION = 1;

export const FORMATS = {
  summary,
  junit,
  json: (verdict: Verdict) => [JSON.stringify({ version: JSON_VERSION, ...verdict }, null, 2)],
};

function summary({ runs, findings, files }: Verdict): string[] {
  const total = (count: (file: Verdict['files'][number]) => number): number =>
    files.reduce((sum, file) => sum + count(file), 0);
  const lines = total((file) => file.lines);
  const reached = lines - total(({ unreached }) => unreached.length);
  const branches = `${total((file) => file.branchesTaken)} of ${total((file) => file.branches)} branches`;
  const share = lines > 0 ? ` (${Math.floor((100 * reached) / lines)}%)` : '';
  return [
    ...findings.map((finding) => [headline(finding), ...details(finding)].join('\n  ')),
    `torture: ${findings.length > 0 ? counted(findings.length, 'finding') : 'no finding'} in ${counted(runs, 'run')}`,
    `torture: reached ${reached} of ${counted(lines, 'line')}${share} and ${branches}`,
    ...neverReached(files),
  ];
}

/** A suite for each module, with a case that fails for each finding, or one that passes. */
function junit({ modules, findings, files }: Verdict): string[] {
  const suites = modules.map((module): TestResult => {
    const cases = findings
      .filter((finding) => finding.module === module)
      .map((finding) =>
        failure(headline(finding), [`# unexpected report: ${finding.title}`, ...details(finding), finding.report]),
      );
    const log = neverReached(files.filter((file) => file.module === module));
    const clean: TestResult = { ...failure('no finding', log), verdict: { status: 'pass' } };
    return { ...failure(module, []), subtests: cases.length > 0 ? cases : [clean] };
  });
  return TEST_FORMATS.junit(suites, 'torture');
}

function headline({ module, file, line, title }: Verdict['findings'][number]): string {
  return `${file ? `${file}:${line}` : module}: ${title}`;
}

function details({ notes, runs, firstRun, replay }: Verdict['findings'][number]): string[] {
  return [...notes, `seen in ${counted(runs, 'run')}, first in run ${firstRun}`, `replay: ${replay}`];
}

function neverReached(files: Verdict['files']): string[] {
  return files.flatMap(({ file, unreached }) =>
    unreached.length > 0 ? `never reached: ${file}:${ranges(unreached)}` : [],
  );
}

/** `3, 7-9`. */
function ranges(lines: number[]): string {
  const parts = lines.map((line, index) => {
    if (lines[index - 1] !== line - 1) return `${index > 0 ? ', ' : ''}${line}`;
    return lines[index + 1] === line + 1 ? '' : `-${line}`;
  });
  return parts.join('');
}
