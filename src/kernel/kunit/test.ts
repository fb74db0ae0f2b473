// The record of a running test: its verdict so far, its log, and what must be undone when it ends.
import type { kunit } from 'kunit/test_types';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { KERN_ERR, KERN_INFO } from 'linux/kern_levels';
import { ktapIndent, type Verdict } from '../../formats/ktap';
import { printk } from '../core/printk';
import { Killed, type Report } from '../core/report';
import { sprintf } from '../core/vsprintf';

export class Test implements kunit {
  priv: unknown;
  verdict: Verdict = { status: 'pass' };
  has_ended = false;
  /** What to call when it ends, oldest first. */
  readonly actions: (() => unknown)[] = [];
  /** Takes the reports that the test expects. */
  claim: ((report: Report) => boolean) | null = null;

  /** `path` names the suite, the case and any parameter. It is as long as the test is deep in the KTAP. */
  constructor(readonly path: readonly string[]) {}

  get name(): string {
    return this.path[1] ?? this.path[0];
  }

  log(level: string, text: string): void {
    const indent = ktapIndent(this.path.length - 1);
    printk(`${level}%s# %s: %s\n`, indent, this.name, text.trimEnd().replaceAll('\n', `\n${indent}`));
  }

  fail(why: string): void {
    this.verdict = { status: 'fail' };
    this.log(KERN_ERR, why);
  }
}

/** A result that came after its test's would be lost, so using a test that has ended is an oops. */
export function as_test(test: kunit): Test {
  if (!(test instanceof Test)) throw new TypeError('the first argument is not the test that the case was given');
  if (test.has_ended) throw new TypeError(`the test ${test.name} has ended: stop what uses it before it returns`);
  return test;
}

/** Logs a line under the test's name. */
export function kunit_info(test: kunit, format: string, ...args: unknown[]): void {
  as_test(test).log(KERN_INFO, sprintf(format, ...args));
}
EXPORT_SYMBOL_GPL(kunit_info);

/** Marks the case as skipped, unless it has failed, and lets it go on. */
export function kunit_mark_skipped(test: kunit, format: string, ...args: unknown[]): void {
  const running = as_test(test);
  if (running.verdict.status !== 'fail') running.verdict = { status: 'skip', reason: sprintf(format, ...args) };
}
EXPORT_SYMBOL_GPL(kunit_mark_skipped);

/** Ends the case as skipped, unless it has failed. */
export function kunit_skip(test: kunit, format: string, ...args: unknown[]): never {
  kunit_mark_skipped(test, format, ...args);
  throw new Killed();
}
EXPORT_SYMBOL_GPL(kunit_skip);
