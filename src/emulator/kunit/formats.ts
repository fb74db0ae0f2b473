// Test results for a person, for Linux's tools and for a CI server.
import { ktapHeader, ktapIndent, ktapResult, type Verdict } from '../../formats/ktap.ts';
import { casesOf, type TestResult, verdictOf } from './results.ts';

export const FORMATS = { summary, ktap, junit };

const LABELS = { pass: '[PASSED]', fail: '[FAILED]', skip: '[SKIPPED]' };
const COUNTED_AS = { pass: 'passed', fail: 'failed', skip: 'skipped' };

/** A line for each case, with the log of those that failed. */
function summary(suites: TestResult[]): string[] {
  const cases = casesOf(suites);
  const lines = cases.flatMap(({ path, result: { verdict, log } }) => [
    `${LABELS[verdict.status]} ${path.join('.')}${verdict.reason ? `: ${verdict.reason}` : ''}`,
    ...(verdict.status === 'fail' ? log.map((line) => `  ${line}`) : []),
  ]);
  const counts = Object.entries(COUNTED_AS)
    .map(([status, word]) => [word, count(suites, status as Verdict['status'])])
    .filter(([, number]) => number);
  const tally = counts.map((pair) => pair.join(': ')).join(', ');
  return cases.length > 0 ? [...lines, `Testing complete. Ran ${cases.length} tests: ${tally}`] : [];
}

function ktap(results: TestResult[], depth = 0, parent?: string): string[] {
  const body = results.flatMap((result, index) => {
    // Linux's parser would take a subtest with its parent's name for the end of the parent.
    const name = result.name === parent ? `${result.name}()` : result.name;
    return [
      ...(result.subtests.length > 0 ? ktap(result.subtests, depth + 1, name) : []),
      ...result.log.map((line) => ktapIndent(depth) + comment(line)),
      ktapResult(depth, index + 1, name, verdictOf(result)),
    ];
  });
  return [...ktapHeader(depth, parent, results.length), ...body];
}

/** Linux's parser finds headers in comments too, so what a test logged must not look like one. */
function comment(line: string): string {
  return `# ${line.replace(/^ *# /, '').replace(/(TAP) (version)|(Subtest):/g, '$1$3_$2')}`;
}

function junit(suites: TestResult[], tool = 'kunit'): string[] {
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="${tool}" ${totals(suites)}>`,
    ...suites.flatMap((suite) => [
      `  <testsuite name="${xml(suite.name)}" ${totals([suite])}>`,
      ...casesOf([suite]).map(({ path, result }) => `    ${testCase(suite.name, path.slice(1).join('.'), result)}`),
      '  </testsuite>',
    ]),
    '</testsuites>',
  ];
}

function totals(suites: TestResult[]): string {
  const time = seconds(suites.reduce((sum, { duration }) => sum + duration, 0));
  const counts = `failures="${count(suites, 'fail')}" errors="0" skipped="${count(suites, 'skip')}"`;
  return `tests="${casesOf(suites).length}" ${counts} time="${time}"`;
}

function testCase(suite: string, name: string, { verdict, log, duration }: TestResult): string {
  const text = xml(log.join('\n'));
  const cause = log.find((line) => /^\s*# .*(FAILED|unexpected report)/.test(line)) ?? log.at(-1) ?? '';
  const content = {
    pass: text && `<system-out>${text}</system-out>`,
    skip: `<skipped message="${xml(verdict.reason ?? '')}"/>`,
    fail: `<failure message="${xml(cause.replace(/^\s*# /, ''))}">${text}</failure>`,
  }[verdict.status];
  return `<testcase classname="${xml(suite)}" name="${xml(name || suite)}" time="${seconds(duration)}">${content}</testcase>`;
}

function count(suites: TestResult[], status: Verdict['status']): number {
  return casesOf(suites).filter(({ result }) => result.verdict.status === status).length;
}

function seconds(nanoseconds: number): string {
  return (nanoseconds / 1e9).toFixed(6);
}

/** XML cannot hold most control characters in any form. */
function xml(text: string): string {
  return text
    .replace(/(?![\t\n])[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}
