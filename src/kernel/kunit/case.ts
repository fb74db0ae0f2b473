// Runs one test. Each of its functions gets a task of its own, so whatever one does (oopses, hangs, fails an assertion
// with a lock held) the next still runs. Every report that is made meanwhile, in any task or interrupt, is the test's.

import type { kunit_suite } from 'kunit/test_types';
import type { ModuleOwner } from 'linux/module_owner';
import { PF_KTHREAD, TASK_KILLABLE } from 'linux/sched_types';
import type { Verdict } from '../../formats/ktap';
import { kmemleak_set_test } from '../checkers/kmemleak/kmemleak';
import { now } from '../core/clock';
import { setup_seconds } from '../core/cmdline';
import { sync_hooks } from '../core/hooks';
import { forget_places } from '../core/once';
import { Killed, set_report_filter } from '../core/report';
import { format_site } from '../core/stacktrace';
import { create_task, end_task, wake_task } from '../sched/core';
import { call_module, preemptible } from '../sched/module-call';
import { WaitList } from '../sched/wait-list';
import { Test } from './test';

let timeout_secs = 300;

setup_seconds('kunit.timeout', (seconds) => {
  timeout_secs = seconds;
});

/** The suite's `init`, then `body`, then its `exit`, then the test's actions. */
export function run_test(
  path: string[],
  owner: ModuleOwner | null,
  { init, exit }: Pick<kunit_suite, 'init' | 'exit'>,
  body: (test: Test) => unknown,
): Promise<Verdict> {
  return observing(new Test(path), async (test) => {
    await try_run(test, owner, async () => {
      const error = (await preemptible(init)?.(test)) ?? 0;
      if (error) test.fail(`failed to initialize: ${error}`);
      else await body(test);
    });
    if (exit) await try_run(test, owner, () => preemptible(exit)(test));
    for (let action = test.actions.pop(); action; action = test.actions.pop()) await try_run(test, owner, action);
  });
}

async function observing(test: Test, run: (test: Test) => Promise<void>): Promise<Verdict> {
  // A bug that is reported once for each place must fail every case that reaches it.
  forget_places();
  if (CONFIG_DEBUG_KMEMLEAK) kmemleak_set_test(test.path.join('.'));
  set_report_filter((report) => {
    if (test.claim?.(report)) return true;
    test.fail(`unexpected report: ${report.title}`);
    return false;
  });
  try {
    await run(test);
    return test.verdict;
  } finally {
    test.has_ended = true;
    set_report_filter(null);
    if (CONFIG_DEBUG_KMEMLEAK) kmemleak_set_test(null);
  }
}

async function try_run(test: Test, owner: ModuleOwner | null, body: () => unknown): Promise<void> {
  const exited = new WaitList();
  const task = create_task('kunit_try_catch', PF_KTHREAD, () => call_module(owner, test.name, body));
  task.on_exit = () => exited.wake_all();
  task.foreground = true;
  wake_task(task);
  const result = await exited.wait(() => task.outcome, TASK_KILLABLE, now() + timeout_secs * 1e9);
  if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(task);
  // The hung task detector ends an interruptible sleep with a signal and no report.
  if (task.signalled) test.fail('nothing woke it from an interruptible sleep');
  if (result === 'ready') return;

  const place = task.call ? `, in ${task.call.name}() at ${format_site(task.call.trace)}` : '';
  test.fail(`${result === 'signal' ? 'interrupted' : `timed out after ${timeout_secs} seconds`}${place}`);
  end_task(task, { killed: 'hung' });
  if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(task);
  if (result === 'signal') throw new Killed();
}
