// Warnings, which carry on, and oopses, which kill the task or the interrupt handler. Any exception that nothing
// catches is an oops. The rest of the kernel runs on after one, even when it came in an interrupt.
import { EXPORT_SYMBOL } from 'linux/export';
import { KERN_ALERT } from 'linux/kern_levels';
import { TAINT_DIE } from 'linux/taint';
import { this_cpu, this_task } from './context';
import { first_time_at } from './once';
import { printk } from './printk';
import { Killed, print_modules, report } from './report';
import { format_frame, type StackTrace, site_frame, stack_trace_save } from './stacktrace';
import { sprintf } from './vsprintf';

const CUT_HERE = '------------[ cut here ]------------';

let oops_count = 0;

/** What the `WARN` family calls. With `once`, each place in the source warns only the first time. */
export function warn_slowpath_fmt(once: boolean, format: string, ...args: unknown[]): void {
  const trace = stack_trace_save(undefined, warn_slowpath_fmt);
  if (!once || first_time_at(trace, format)) warn_at(trace, sprintf(format, ...args).trimEnd());
}
EXPORT_SYMBOL(warn_slowpath_fmt);

/** A warning whose title is `message`, if there is one, and that blames the given stack. `explain` may log more. */
export function warn_at(trace: StackTrace | null, message: string, explain?: () => void): void {
  const frame = site_frame(trace);
  const place = frame
    ? ` at ${frame.file}:${frame.line} ${frame.function}${frame.module ? ` [${frame.module}]` : ''}`
    : '';
  const warning = `WARNING: CPU: ${this_cpu} PID: ${this_task.pid}${place}`;
  report({
    kind: 'warning',
    opening: CUT_HERE,
    title: message || warning,
    trace,
    details() {
      if (message) printk('%s\n', warning);
      explain?.();
      print_modules();
    },
    epilogue: end_trace,
  });
}

/** Oopses: the task, or the interrupt handler, ends here. */
export function BUG(): never {
  const trace = stack_trace_save(undefined, BUG);
  const frame = site_frame(trace);
  throw oops(`kernel BUG at ${frame?.file}:${frame?.line}!`, [], trace, CUT_HERE);
}
EXPORT_SYMBOL(BUG);

/** Oopses, with lines that say more under the title. */
export function die(title: string, ...lines: string[]): never {
  throw oops(title, lines, stack_trace_save(undefined, die));
}

/** `die`, with the error code that the CPU gave for a page fault. */
export function die_of_fault(code: number, title: string, ...lines: string[]): never {
  throw oops(title, lines, stack_trace_save(undefined, die_of_fault), undefined, code);
}

/** Reports what a `catch` caught as an oops, unless it has been reported. Throw the result to go on unwinding. */
export function report_exception(thrown: unknown): Killed {
  if (thrown instanceof Killed) return thrown;
  if (!is_error(thrown)) return oops(`BUG: unhandled exception: ${describe(thrown)}`, [], stack_trace_save());
  const overflow = thrown.name === 'RangeError' && thrown.message.includes('call stack');
  return oops(overflow ? 'BUG: TASK stack guard page was hit' : `BUG: unhandled exception: ${thrown}`, [], thrown);
}

function oops(title: string, lines: string[], trace: StackTrace, opening?: string, code = 0): Killed {
  report({
    kind: 'oops',
    opening,
    title,
    trace,
    taint: TAINT_DIE,
    details() {
      for (const line of lines) printk(`${KERN_ALERT}%s\n`, line);
      printk('Oops: %04x [#%d] %s SMP\n', code, ++oops_count, CONFIG_PREEMPT_RT ? 'PREEMPT_RT' : 'PREEMPT');
      const frame = site_frame(trace);
      if (frame) printk('RIP: %s\n', format_frame(frame));
    },
    epilogue() {
      print_modules();
      end_trace();
    },
  });
  return new Killed();
}

/** The host's errors are not instances of this realm's Error. */
function is_error(thrown: unknown): thrown is Error {
  return Object.prototype.toString.call(thrown) === '[object Error]';
}

function describe(thrown: unknown): string {
  const shown = typeof thrown === 'object' && thrown !== null ? 'an object' : String(thrown);
  return `${shown} (throw an Error to see where it came from)`;
}

function end_trace(): void {
  printk('---[ end trace 0000000000000000 ]---\n');
}
