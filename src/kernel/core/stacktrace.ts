// Call traces. Saving one keeps only V8's raw frames; the host maps them to `.ts` files and lines when they are
// printed, which for most is never. A trace follows awaits back to the start of its task.
import { KERN_WARNING } from 'linux/kern_levels';
import type { Frame, StackTrace } from '../../formats/boot-protocol';
import { host } from './host.h';
import { printk } from './printk';

export type { Frame, StackTrace };

export type Callee = (...args: never[]) => unknown;

/** The frames of the scheduler and the host, which lie between a task and the functions that await it, count too. */
const FULL_DEPTH = 48;
const SITE_DEPTH = 24;

/** The stack from the caller of `above` outwards. It takes some microseconds, and one more for each frame. */
export function stack_trace_save(depth = FULL_DEPTH, above: Callee = stack_trace_save): StackTrace {
  return host.captureStack(depth, above);
}

/** The same, for a report that may come later, if the kernel is configured to keep such things. */
export function call_site_save(above: Callee, depth = SITE_DEPTH): StackTrace | null {
  return CONFIG_DEBUG_CALL_SITES ? stack_trace_save(depth, above) : null;
}

export function stack_trace_frames(trace: StackTrace | null): Frame[] {
  return host.frames(trace);
}

export function stack_trace_print(trace: StackTrace | null, level: string = KERN_WARNING): void {
  for (const frame of stack_trace_frames(trace)) printk(`${level} %s\n`, format_frame(frame));
}

/** `hello_init (hello.ts:12) [hello]`. */
export function format_frame({ function: name, file, line, module }: Frame): string {
  return `${name} (${file}:${line})${module ? ` [${module}]` : ''}`;
}

export function function_name(fn: Callee): string {
  return fn.name || '<anonymous>';
}

/** The innermost frame that a module's author wrote, as opposed to the kernel's code and its headers. */
export function module_frame(frames: readonly Frame[]): Frame | undefined {
  return frames.find(({ file, module }) => (module ? !is_header(file) : file.startsWith('modules/')));
}

/** The frame to blame: a module's if there is one, else the innermost that acts on its own account. */
export function site_frame(trace: StackTrace | null): Frame | undefined {
  const frames = stack_trace_frames(trace).filter(({ file }) => !is_header(file));
  return module_frame(frames) ?? frames.find(({ file }) => !is_service(file)) ?? frames[0];
}

export function format_site(trace: StackTrace | null): string {
  const frame = site_frame(trace);
  return frame ? format_frame(frame) : 'an unrecorded place';
}

/** Code that only does what it is asked, so that a fault in it is its caller's. An RCU callback has no caller. */
function is_service(file: string): boolean {
  return /^src\/kernel\/(core\/vsprintf|memory\/|lib\/|mm\/(?!kfree-rcu)|checkers\/)/.test(file);
}

function is_header(file: string): boolean {
  return /(^|\/)include\/(linux|kunit)\//.test(file);
}
