// What the checks of kunit/test call. There is no preprocessor to quote an expression, so a failure gives the file and
// line, from the stack, and the values. A failed assertion unwinds the task as an oops does, but with no report.
import type { kunit, kunit_assert_type, kunit_message, kunit_operator } from 'kunit/test_types';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import { current_owner } from '../core/context';
import { errname } from '../core/errname';
import { Killed } from '../core/report';
import { site_frame, stack_trace_save } from '../core/stacktrace';
import { sprintf } from '../core/vsprintf';
import { hex_lines } from '../lib/hexdump';
import { read_bytes, text_of } from '../memory/text';
import { call_module } from '../sched/module-call';
import { as_test } from './test';

const SHOWN_BYTES = 64;

const OPERATORS: Record<kunit_operator, (left: number, right: number) => boolean> = {
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
};

/** A check of one value. */
export function __kunit_check(
  test: kunit,
  type: kunit_assert_type,
  holds: boolean,
  expected: string,
  value: unknown,
  message: kunit_message,
): void {
  if (!holds) fail(test, type, [`Expected the value to be ${expected}, but it is ${show(value)}`], message);
}
EXPORT_SYMBOL_GPL(__kunit_check);

/** A check of two values. */
export function __kunit_compare(
  test: kunit,
  type: kunit_assert_type,
  left: unknown,
  operator: kunit_operator,
  right: unknown,
  message: kunit_message,
): void {
  if (OPERATORS[operator](left as number, right as number)) return;
  const lines = [`Expected left ${operator} right, but`, `    left == ${show(left)}`, `    right == ${show(right)}`];
  fail(test, type, lines, message);
}
EXPORT_SYMBOL_GPL(__kunit_compare);

/** A check of two strings. NULL is no string, and equals only itself. */
export function __kunit_compare_strings(
  test: kunit,
  type: kunit_assert_type,
  left: string | Ptr,
  operator: '==' | '!=',
  right: string | Ptr,
  message: kunit_message,
): void {
  const text = (source: string | Ptr): string | number =>
    typeof source === 'number' && source <= 0 ? source : text_of(source);
  __kunit_compare(test, type, text(left), operator, text(right), message);
}
EXPORT_SYMBOL_GPL(__kunit_compare_strings);

/** A check of two ranges of memory. It shows them from the row in which they first differ. */
export function __kunit_compare_memory(
  test: kunit,
  type: kunit_assert_type,
  left: Ptr,
  operator: '==' | '!=',
  right: Ptr,
  size: number,
  message: kunit_message,
): void {
  const [ours, theirs] = [read_bytes(left, size), read_bytes(right, size)];
  const difference = ours.findIndex((byte, index) => byte !== theirs[index]);
  if (OPERATORS[operator](difference, -1)) return;
  const start = Math.max(difference, 0) & ~15;
  const dump = (name: string, bytes: Uint8Array): string[] => [
    `    ${name} + ${start} ==`,
    ...hex_lines(bytes.subarray(start, start + SHOWN_BYTES)).map((line) => `        ${line}`),
  ];
  const fact = difference < 0 ? 'they are the same' : `they differ at byte ${difference}`;
  const lines = [`Expected left ${operator} right, but ${fact}`, ...dump('left', ours), ...dump('right', theirs)];
  fail(test, type, lines, message);
}
EXPORT_SYMBOL_GPL(__kunit_compare_memory);

/** Fails the case, and lets it go on. */
export function KUNIT_FAIL(test: kunit, format: string, ...args: unknown[]): void {
  fail(test, 'EXPECTATION', [], [format, ...args]);
}
EXPORT_SYMBOL_GPL(KUNIT_FAIL);

/**
 * Runs `provoke`, and fails the case unless the kernel meanwhile makes a report whose title holds or matches `title`.
 * Such a report is logged, but counts as none. If it is an oops, it ends `provoke` and not the case.
 */
export async function KUNIT_EXPECT_REPORT(test: kunit, title: string | RegExp, provoke: () => unknown): Promise<void> {
  const running = as_test(test);
  const place = caller_place();
  const outer = running.claim;
  const kinds = new Set<string>();
  running.claim = (report) => {
    const matches = typeof title === 'string' ? report.title.includes(title) : report.title.search(title) >= 0;
    if (!matches || report.kind === 'panic') return outer?.(report) ?? false;
    kinds.add(report.kind);
    return true;
  };
  try {
    await call_module(current_owner, 'the function given to KUNIT_EXPECT_REPORT', provoke);
  } catch (thrown) {
    if (!kinds.has('oops') && !kinds.has('lockup')) throw thrown;
  } finally {
    running.claim = outer;
  }
  if (kinds.size > 0) return;
  running.fail(`EXPECTATION FAILED at ${place}\nExpected a report that matches ${show(title)}, but there was none`);
}
EXPORT_SYMBOL_GPL(KUNIT_EXPECT_REPORT);

function fail(test: kunit, type: kunit_assert_type, lines: string[], [format, ...args]: kunit_message): void {
  const remark = format === undefined ? [] : [sprintf(format, ...args)];
  as_test(test).fail([`${type} FAILED at ${caller_place()}`, ...lines, ...remark].join('\n'));
  if (type === 'ASSERTION') throw new Killed();
}

function caller_place(): string {
  const frame = site_frame(stack_trace_save());
  return frame ? `${frame.file}:${frame.line}` : 'an unknown place';
}

function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return `the function ${value.name}`;
  if (typeof value === 'object' && value !== null && !(value instanceof RegExp)) return 'an object';
  if (typeof value !== 'number' || !Number.isInteger(value)) return String(value);
  const gloss = value < 0 ? errname(value) : value > 9 && `0x${value.toString(16)}`;
  return gloss ? `${value} (${gloss})` : `${value}`;
}
