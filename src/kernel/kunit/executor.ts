// Runs suites, one at a time, and logs their results as KTAP: a document for each suite, nested down to parameters.

import type { kunit_case, kunit_suite } from 'kunit/test_types';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { __setup } from 'linux/init';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_info } from 'linux/printk';
import { TASK_KILLABLE } from 'linux/sched_types';
import { combined, ktapHeader, ktapName, ktapResult, type Verdict } from '../../formats/ktap';
import { pin_module } from '../module/refcount';
import { preemptible } from '../sched/module-call';
import { WaitList } from '../sched/wait-list';
import { run_test } from './case';

interface Subtest {
  name: string;
  run(path: string[]): Promise<Verdict>;
}

const turn = new WaitList();
let is_running = false;
let is_enabled = true;
let filter_glob = '*';

__setup('kunit.enable', (value) => {
  is_enabled = value !== '0';
  return 1;
});
__setup('kunit.filter_glob', (value) => {
  filter_glob = value;
  return value !== '';
});

/** What `kunit_test_suite` calls. It returns 0, as an initcall must, whatever the results. */
export async function __kunit_run_suite(suite: kunit_suite, owner: ModuleOwner | null): Promise<number> {
  const cases = suite.test_cases.filter(({ name }) => is_enabled && is_selected(`${suite.name}.${name}`));
  if (cases.length === 0 || (await turn.wait(() => !is_running, TASK_KILLABLE)) !== 'ready') return 0;
  const unpin = pin_module(owner, () => 'its tests are running');
  if (!unpin) return 0;
  is_running = true;
  try {
    await run_subtests([], [{ name: suite.name, run: (path) => run_suite(path, owner, suite, cases) }]);
    return 0;
  } finally {
    is_running = false;
    unpin();
    turn.wake_all();
  }
}
EXPORT_SYMBOL_GPL(__kunit_run_suite);

/** The glob is `suite` or `suite.case`. */
function is_selected(name: string): boolean {
  const glob = filter_glob.includes('.') ? filter_glob : `${filter_glob}.*`;
  const pattern = glob.replace(/\*+|\W/g, (sign) => (sign[0] === '*' ? '.*' : sign === '?' ? '.' : `\\${sign}`));
  return new RegExp(`^${pattern}$`, 's').test(name);
}

async function run_suite(
  path: string[],
  owner: ModuleOwner | null,
  suite: kunit_suite,
  cases: kunit_case[],
): Promise<Verdict> {
  const { suite_init, suite_exit } = suite;
  if (suite_init) {
    const start = await run_test(path, owner, { init: () => preemptible(suite_init)() }, () => {});
    if (start.status !== 'pass') return start;
  }
  const subtests = cases.map((one) => ({ name: one.name, run: (path: string[]) => run_case(path, owner, suite, one) }));
  const verdict = await run_subtests(path, subtests);
  const end = suite_exit && (await run_test(path, owner, {}, () => preemptible(suite_exit)()));
  return end?.status === 'fail' ? end : verdict;
}

async function run_case(
  path: string[],
  owner: ModuleOwner | null,
  suite: kunit_suite,
  test_case: kunit_case,
): Promise<Verdict> {
  const run_with = (value: unknown) => (path: string[]) =>
    run_test(path, owner, suite, (test) => preemptible(test_case.run_case, test_case)(test, value));
  const subtests = test_case.params?.().map(({ description, value }) => ({ name: description, run: run_with(value) }));
  if (!subtests) return run_with(undefined)(path);
  return subtests.length > 0 ? run_subtests(path, subtests) : { status: 'skip', reason: 'it has no parameters' };
}

async function run_subtests(path: string[], subtests: Subtest[]): Promise<Verdict> {
  for (const line of ktapHeader(path.length, path.at(-1), subtests.length)) pr_info('%s\n', line);
  const verdicts: Verdict[] = [];
  for (const subtest of subtests) {
    const name = ktapName(subtest.name);
    const verdict = await subtest.run([...path, name]);
    pr_info('%s\n', ktapResult(path.length, verdicts.push(verdict), name, verdict));
  }
  return combined(verdicts);
}
