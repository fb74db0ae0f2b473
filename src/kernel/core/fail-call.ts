// Makes one call fail that is no allocation: a registration, a request, a mapping, a copy to or from user space, or a
// wait that a signal can end. They are counted apart from allocations, and only in a sweep, since counting takes a stack.
import { EXPORT_SYMBOL } from 'linux/export';
import { __setup } from 'linux/init';
import { pr_notice } from 'linux/printk';
import { publish } from 'linux/publish';
import { current_owner, this_task } from './context';
import { watch_returns } from './returns';
import {
  format_frame,
  module_frame,
  place_frame,
  type StackTrace,
  stack_trace_frames,
  stack_trace_save,
} from './stacktrace';

let is_counting = false;
let count = 0;
/** The call that fails, from 1. */
let nth = 0;

export function count_module_calls(): void {
  is_counting = true;
}

/** Each function that can fail in Linux asks this before it has any effect. `trace` is its caller's, if not the present stack. */
export function should_fail_call(name: string, trace?: StackTrace | null): boolean {
  if (!is_counting || !current_owner) return false;
  const stack = trace ?? stack_trace_save(undefined, should_fail_call);
  const site = module_frame(stack_trace_frames(stack));
  // The kernel's own operations for a module's file, such as seq_read, have no error path of the module's behind them.
  if (!site || ++count !== nth) return false;
  is_counting = false;
  pr_notice('FAULT_INJECTION: forcing a failure of call %d, %s(), in %s\n', nth, name, format_frame(site));
  log_way_back(stack);
  return true;
}

/** For a header's function. */
export function __should_fail_call(name: string): boolean {
  return should_fail_call(name);
}
EXPORT_SYMBOL(__should_fail_call);

/** Logs the `return` by which each function in the trace of a forced failure leaves. */
export function log_way_back(trace: StackTrace): void {
  if (CONFIG_INSTRUMENT_MODULES) {
    const task = this_task;
    const callers = stack_trace_frames(trace).filter((frame) => module_frame([frame]));
    watch_returns((where) => {
      if (this_task !== task || callers.length === 0) return;
      const frame = place_frame(where.split('\t')[0], undefined);
      const index = callers.findIndex((caller) => caller.function === frame.function && caller.file === frame.file);
      if (index < 0) return;
      pr_notice('FAULT_INJECTION: then returning from %s\n', format_frame({ ...frame, module: callers[index].module }));
      callers.splice(0, index + 1);
    });
  }
}

__setup('fail_module_call', (text) => {
  nth = Number(text);
  is_counting = true;
  return /^\d+$/.test(text);
});

publish('/sys/kernel/debug/fail_module_call/count', { show: () => `${count}\n` });
