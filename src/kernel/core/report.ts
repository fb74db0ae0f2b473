// Every BUG, warning, oops, leak and lockup is made here: logged in Linux's form, and handed to the host as data.
// Code that cannot go on throws Killed after its report, which unwinds to the start of the task or interrupt.
import { EXPORT_SYMBOL } from 'linux/export';
import { __setup } from 'linux/init';
import { KERN_EMERG, KERN_ERR, KERN_WARNING } from 'linux/kern_levels';
import { TAINT_WARN } from 'linux/taint';
import type { ReportKind } from '../../formats/boot-protocol';
import { linked_modules, this_cpu, this_task } from './context';
import { host } from './host.h';
import { printk, transcribe } from './printk';
import {
  module_frame,
  type StackTrace,
  stack_trace_frames,
  stack_trace_print,
  stack_trace_save,
  verbose_reports,
} from './stacktrace';
import { add_taint, print_tainted } from './taint';
import { sprintf } from './vsprintf';

/** The parts of a report, in the order in which they are logged. */
export interface Report {
  kind: ReportKind;
  /** Logged before the title: a rule, or `cut here`. */
  opening?: string;
  title: string;
  /** Logs what comes between the title and the call trace. */
  details?: () => void;
  /** The stack at fault. By default, the present one. */
  trace?: StackTrace | null;
  /** Whether to leave out the `CPU:` line and the call trace, because `details` shows the stack in its own way. */
  bare?: boolean;
  /** Logs what comes after the call trace. */
  epilogue?: () => void;
  /** The allocation at fault. Only the first report about one is logged in full. */
  about?: object;
  /** If its checker knows it for such a repeat, the lines to log in place of the rest. */
  brief?: string;
  /** By default, TAINT_WARN. */
  taint?: number;
}

/** Thrown to end a task or an interrupt handler whose fault has been reported. */
export class Killed {}

const reported = new WeakSet<object>();

export let panicked = false;
export const panic_on = { warn: false, oops: false };

__setup('panic_on_warn', (value) => {
  panic_on.warn = value !== '0';
  return 1;
});
__setup('oops', (value) => {
  panic_on.oops = value === 'panic';
  return panic_on.oops;
});

/** Is shown each report once it is logged. One for which it returns true goes no further, and the host never hears of it. */
let is_expected: ((report: Report) => boolean) | null = null;

export function set_report_filter(filter: typeof is_expected): void {
  is_expected = filter;
}

export function report(parts: Report): void {
  if (panicked) return;
  const { kind, opening, title, details, bare, epilogue } = parts;
  const trace = parts.trace === undefined ? stack_trace_save(undefined, report) : parts.trace;
  const level = kind === 'panic' ? KERN_EMERG : kind === 'warning' ? KERN_WARNING : KERN_ERR;
  const is_repeat = !verbose_reports && (parts.brief || (parts.about && reported.has(parts.about)));
  if (parts.about) reported.add(parts.about);
  const text = transcribe(() => {
    if (is_repeat) {
      printk(`${level}%s\n`, title);
      const line = parts.brief ?? 'The object is the one that was reported above';
      printk(`${level}%s. To see all, boot with verbose_reports.\n`, line);
      return;
    }
    if (opening) printk(`${level}%s\n`, opening);
    printk(`${level}%s\n`, title);
    details?.();
    if (!bare) show_stack(trace);
    epilogue?.();
  });
  if (is_expected?.(parts)) return;
  add_taint(parts.taint ?? TAINT_WARN);
  const frames = stack_trace_frames(trace);
  host.report({ kind, title, text, trace: frames, site: module_frame(frames) });

  if (kind === 'panic') panicked = true;
  else if (kind === 'oops' && panic_on.oops) panic('Fatal exception');
  else if (panic_on.warn) panic('kernel: panic_on_warn set ...');
}

/** Reports, and stops the machine for good. */
export function panic(format: string, ...args: unknown[]): never {
  const title = `Kernel panic - not syncing: ${sprintf(format, ...args).trimEnd()}`;
  report({
    kind: 'panic',
    title,
    trace: stack_trace_save(undefined, panic),
    epilogue: () => printk(`${KERN_EMERG}---[ end %s ]---\n`, title),
  });
  throw new Killed();
}
EXPORT_SYMBOL(panic);

/** Logs the CPU, the task and the call trace. It is not a report. */
export function dump_stack(): void {
  show_stack(stack_trace_save(undefined, dump_stack));
}
EXPORT_SYMBOL(dump_stack);

export function print_modules(): void {
  const names = [...linked_modules].reverse().map(({ name }) => ` ${name}`);
  printk('Modules linked in:%s\n', names.join(''));
}

export function show_cpu(): void {
  const { cred, pid, comm } = this_task;
  printk('CPU: %d UID: %u PID: %d Comm: %s %s\n', this_cpu, cred.euid.val, pid, comm, print_tainted().trimEnd());
}

export function show_stack(trace: StackTrace | null): void {
  show_cpu();
  show_trace(trace);
}

export function show_trace(trace: StackTrace | null): void {
  printk('Call Trace:\n');
  if (trace) stack_trace_print(trace);
  else printk(' (not recorded: CONFIG_DEBUG_CALL_SITES is off)\n');
}
