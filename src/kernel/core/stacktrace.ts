// Call traces. Saving one keeps only V8's raw frames; the host maps them to `.ts` files and lines when they are
// printed, which for most is never. A trace follows awaits back to the start of its task.
import { __setup } from 'linux/init';
import { KERN_WARNING } from 'linux/kern_levels';
import type { Frame, StackTrace } from '../../formats/boot-protocol';
import { current_owner, this_task } from './context';
import { host } from './host.h';
import { printk } from './printk';

export type { Frame, StackTrace };

export type Callee = (...args: never[]) => unknown;

/** The frames of the scheduler and the host, which lie between a task and the functions that await it, count too. */
const FULL_DEPTH = 48;
const SITE_DEPTH = 24;
/** An instrumented module makes each call through one more frame. A longer trace has as many again between its own. */
const CALL_FRAMES = 1;
/** A trace from a deeper recursion does without its awaits. */
const MOST_ACTIVATIONS = 256;
const MACHINERY = /^src\/kernel\/(sched\/(activation|built-ins|instrumented)|core\/hooks)\.ts$/;

/** Whether the simulator's own frames are shown, and every report about one object in full. */
export let verbose_reports = false;

__setup('verbose_reports', () => {
  verbose_reports = true;
  return 1;
});

const awaits = new WeakMap<object, { places: string[]; module: string | undefined }>();

/** The stack from the caller of `above` outwards. It takes some microseconds, and one more for each frame. */
export function stack_trace_save(depth = FULL_DEPTH, above: Callee = stack_trace_save): StackTrace {
  if (!CONFIG_INSTRUMENT_MODULES) return host.captureStack(depth, above);
  const trace = host.captureStack(depth < SITE_DEPTH ? depth + CALL_FRAMES : depth * 2, above);
  if (depth >= SITE_DEPTH) remember_awaits(trace);
  return trace;
}

/** A suspended generator is on no stack, so a trace or an error takes along where the running task's are waiting. */
export function remember_awaits(trace: unknown): void {
  if (typeof trace !== 'object' || trace === null || awaits.has(trace)) return;
  if (this_task.activations.size > MOST_ACTIVATIONS) return;
  const places: string[] = [];
  for (const { awaits_at } of this_task.activations) if (awaits_at) places.push(awaits_at);
  if (places.length > 0) awaits.set(trace, { places, module: current_owner?.name });
}

/** The trace of the running task, for when none of it is on the stack. */
export function awaiting_trace(): StackTrace {
  const trace = host.captureStack(0, awaiting_trace);
  remember_awaits(trace);
  return trace;
}

/** A trace of one frame: a place that the compiler has written, and that is on no stack any more. */
export function trace_of_place(place: string, module: string | undefined): StackTrace {
  const trace = host.captureStack(0, trace_of_place);
  awaits.set(trace, { places: [place.split('\t')[0]], module });
  return trace;
}

/** As `stack_trace_save`, for a report that may come later, if the kernel is configured to keep such things. */
export function call_site_save(above: Callee, depth = SITE_DEPTH): StackTrace | null {
  return CONFIG_DEBUG_CALL_SITES ? stack_trace_save(depth, above) : null;
}

export function stack_trace_frames(trace: StackTrace | null): Frame[] {
  const frames = host.frames(trace);
  if (!trace) return frames;
  const { places = [], module } = awaits.get(trace) ?? {};
  const waiting = places.map((place) => place_frame(place, module));
  if (frames.length === 0) return waiting.reverse();
  // What lies under a task that another context is running is that context's.
  const helper = frames.findIndex((frame) => frame.function === 'wait_out' && !frame.module);
  if (helper > 0) frames.length = helper;
  return frames.flatMap((frame, index) => {
    const inner = frames[index - 1];
    // What is left of the function itself only passes the call on.
    if (inner?.function === '__enter') return [];
    if (!MACHINERY.test(frame.file)) return frame;
    return (frame.function === 'drive' && inner?.function !== 'advance' && waiting.pop()) || [];
  });
}

/** The frame for a place that the compiler has written as `function file:line`. */
export function place_frame(place: string, module: string | undefined): Frame {
  const [space, colon] = [place.indexOf(' '), place.lastIndexOf(':')];
  const line = Number(place.slice(colon + 1));
  return { function: place.slice(0, space), file: place.slice(space + 1, colon), line, column: 0, module };
}

export function stack_trace_print(trace: StackTrace | null, level: string = KERN_WARNING): void {
  for (const frame of frames_to_show(stack_trace_frames(trace))) printk(`${level} %s\n`, format_frame(frame));
}

/** A module's own frames, and the kernel function that each called. A trace that has none is shown whole. */
export function frames_to_show(frames: Frame[]): Frame[] {
  if (verbose_reports || !module_frame(frames)) return frames;
  return frames.filter((_, index) => module_frame(frames.slice(index, index + 2)));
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
  return frames.find(({ file, module }) =>
    module ? !is_header(file) && !file.startsWith('src/kernel/') : file.startsWith('modules/'),
  );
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
