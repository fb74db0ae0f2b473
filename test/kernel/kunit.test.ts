import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { KUNIT_FIXTURES } from '../../conformance/kunit/fixtures.ts';
import { build } from '../../src/kbuild/index.ts';
import { lacks, run, tkemu } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { buildModules, kernel } from '../support/kernel.ts';

let directory;
let modules;
let summary;

function kunit(...args) {
  return tkemu(['-C', directory, '--kunit', ...args], { cwd: modules.directory });
}

/** The verdict of a case, and the lines under it. */
function block(name) {
  const blocks = summary.stdout.split(/^(?=\[[A-Z]+\] |Testing)/m);
  return blocks.find((text) => text.split('\n')[0].replace(/^\S+ |: .*/g, '') === name);
}

beforeAll(async () => {
  directory = await kernel();
  modules = await buildModules(KUNIT_FIXTURES);
  summary = kunit(...Object.keys(KUNIT_FIXTURES).map((name) => `${name}.ko`));
});

describe('a case', () => {
  it.for([
    'checks.all_hold',
    'checks.is_odd.1',
    'fixture.has_its_own',
    'fixture.saw_the_order',
    'reports.expects_one',
    'reports.expects_an_oops',
    'reports.comes_after_all_that',
    'leaks.keeps_until_the_exit',
    'leaks.uses_managed_memory',
    'dies.comes_first',
  ])('passes: %s', (name) => expect(block(name)).toBe(`[PASSED] ${name}\n`));

  it.for([
    [
      'checks.goes_on',
      /EXPECTATION FAILED at checks\.ts:\d+\n.*\n +left == -12 \(-ENOMEM\)\n +right == 0\n +try 1\n.*FAILED/,
    ],
    ['checks.differs_in_memory', /they differ at byte 17/],
    ['checks.forgets_await', /blocking call not awaited: kunit_write_file\(\)/],
    ['checks.is_odd.2', /Expected the value to be true, but it is 0/],
    ['fixture.stops_at_an_assertion', /ASSERTION FAILED at checks\.ts:\d+\n.*not NULL, but it is 0\n$/],
    ['no_init.never_runs', /failed to initialize: -12\n$/],
    ['no_suite_init', /failed to initialize: -19\n$/],
    ['bad_exit.suite_exit', /unexpected report: WARNING/],
    ['reports.warns', /unexpected report: WARNING/],
    ['reports.warns_at_the_same_place', /unexpected report: WARNING/],
    ['reports.throws', /unexpected report: BUG: unhandled exception: Error: <&>/],
    ['reports.keeps_a_lock', /still has locks held/],
    ['reports.hangs', /blocked for more than 120 seconds/],
    ['reports.sleeps_too_long', /timed out after 300 seconds, in msleep\(\)/],
    ['reports.expects_in_vain', /Expected a report that matches "KASAN", but there was none/],
    ['leaks.leaks', /unreferenced object .*size 24/],
    ['leaks.leaks_at_the_same_place', /unreferenced object .*size 24/],
    ['leaks.leaves_a_file', /was unloaded with \/sys\/kernel\/debug\/left/],
    ['leaks.unloading leaks', /was unloaded with timer/],
    ['dies.(did not finish)', /panics: unexpected report: Kernel panic/],
    ['refuses.loading refuses', /could not insert module/],
  ])('fails: %s', ([name, cause]) => {
    expect(block(name)).toMatch(/^\[FAILED\]/);
    expect(block(name)).toMatch(cause);
  });

  it('is skipped, and all are counted', () => {
    expect(block('checks.skips')).toBe('[SKIPPED] checks.skips: not today\n');
    expect(summary.stdout).toMatch(/Ran 35 tests: passed: 13, failed: 21, skipped: 1\n$/);
    expect(summary.status).toBe(1);
  });
});

it('logs KTAP when a test module is loaded by hand, and counts no expected report', async () => {
  const machine = await modules.boot({ commandLine: 'kunit.filter_glob=reports.expects_o*' });
  const { status, log, reports } = await machine.run('insmod reports.ko; rmmod reports');
  expect({ status, reports }).toEqual({ status: 0, reports: [] });
  expect(log.filter((line) => /^ *(KTAP|# Sub|1\.\.|ok)/.test(line))).toEqual([
    'KTAP version 1',
    '1..1',
    '    KTAP version 1',
    '    # Subtest: reports',
    '    1..1',
    '    ok 1 expects_one',
    'ok 1 reports',
  ]);
});

it.skipIf(lacks('python3', 'python3'))('writes JUnit that an XML parser reads', () => {
  const script = `import sys, xml.etree.ElementTree as tree
top = tree.parse(sys.stdin).getroot()
print(top.get('tests'), top.get('failures'), *(len(top.findall('.//' + tag)) for tag in ('testcase', 'failure')))`;
  const input = kunit('reports.ko', '--format=junit').stdout;
  expect(run('python3', ['-c', script], { input }).stdout).toBe('10 7 10 7\n');
});

describe('the kunit target', () => {
  it('runs the test that `new` writes, which no other build makes', async () => {
    const cwd = scratch();
    const make = (targets, variables = {}) =>
      build({ cwd, directory, targets, variables: { M: 'my-mod', ...variables } });
    expect(await make(['new', 'all'])).toMatchObject({ ok: true, diagnostics: [] });
    expect(existsSync(join(cwd, 'my-mod/my-mod_test.ko'))).toBe(false);
    const passing = await make(['kunit'], { FORMAT: 'ktap' });
    expect(passing).toMatchObject({ ok: true, diagnostics: [] });
    expect(passing.stdout).toMatch(/^KTAP version 1\n[\s\S]* ok 1 doubles_a_number\nok 1 my-mod\n$/);

    const none = await make(['kunit'], { FILTER: 'other' });
    expect(none).toMatchObject({ ok: false, stderr: expect.stringContaining('no tests were run') });

    const source = join(cwd, 'my-mod/my-mod.ts');
    writeFileSync(source, readFileSync(source, 'utf8').replace('2 * value', '3 * value'));
    expect(await make(['kunit'])).toMatchObject({ ok: false, stdout: expect.stringContaining('left == 63') });
  });

  it('passes a suite for every in-tree module, loadable or built in', async () => {
    const copy = scratch();
    cpSync(join(directory, '.config'), join(copy, '.config'));
    const config = readFileSync(join(copy, '.config'), 'utf8');
    writeFileSync(join(copy, '.config'), config.replace('SAMPLE_PRODUCER=m', 'SAMPLE_PRODUCER=y'));
    const { ok, stdout, diagnostics } = await build({
      cwd: copy,
      variables: { O: copy },
      targets: ['kunit'],
      silent: true,
    });
    expect({ ok, diagnostics }, stdout).toEqual({ ok: true, diagnostics: [] });
    const folders = readdirSync(join(repository, 'modules'), { withFileTypes: true }).filter((one) =>
      one.isDirectory(),
    );
    for (const { name } of folders) expect(stdout).toContain(`[PASSED] ${name}.`);
  });
});

it('runs a case whatever its name', async () => {
  const names = [
    'a\nb',
    'a\r\u2028b',
    '',
    ' ',
    '# SKIP',
    'ok 1 x',
    'a.b*',
    'twice',
    'twice',
    'x'.repeat(5000),
    '\0',
    '%s\ud800',
  ];
  const { directory: cwd } = await buildModules({
    odd: `const fails = (test: kunit): void => KUNIT_FAIL(test, 'no');
      kunit_test_suite({ name: 'one\\n.suite', test_cases: ${JSON.stringify(names)}.map((name) => ({ name, run_case: fails })) });`,
  });
  const { status, stdout } = tkemu(['-C', directory, '--kunit', 'odd.ko'], { cwd });
  expect(status).not.toBe(0);
  expect(stdout).toContain(`failed: ${names.length}`);
});
