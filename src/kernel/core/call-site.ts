// Records who allocates and who frees. Capturing a stack takes longer than all the rest of an allocation, so the
// compiler makes module code announce the line of each kernel call instead. The first calls from a line still get a
// whole stack; once it is hot, only the line is kept.
import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import { now } from './clock';
import { current_owner, this_cpu, this_task } from './context';
import { on_module } from './module-notifier';
import {
  type Callee,
  type Frame,
  format_frame,
  frames_to_show,
  place_frame,
  type StackTrace,
  site_frame,
  stack_trace_frames,
  stack_trace_save,
} from './stacktrace';

/** Where a kernel call was made. */
export interface Site {
  /** The module whose code made the call, or null for the kernel's own. */
  readonly owner: ModuleOwner | null;
  /** The whole stack, or only the calling line as `function file:line`. */
  readonly where: StackTrace | string;
}

/** Who did something to memory, where and when. */
export interface Track extends Site {
  readonly comm: string;
  readonly pid: number;
  readonly cpu: number;
  /** Nanoseconds since boot. */
  readonly time: number;
}

const WHOLE_STACKS_PER_SITE = 32;
const DEPTH = 16;

/** By the text of the announcement. */
const lines = new Map<string, Site & { stacks_taken: number }>();

let site: string | null = null;
let site_module: ModuleOwner | null = null;
/** An announcement holds only in the context that made it: an interrupt may have come since. */
let site_context: ModuleOwner | null = null;

/** What the compiler wraps the last argument of a kernel call in. `where` is `function file:line`. */
export function __call_site<T>(value: T, where: string, module: unknown): T {
  site = where;
  site_module = module as ModuleOwner | null;
  site_context = current_owner;
  return value;
}
EXPORT_SYMBOL(__call_site);

/** The module whose code made the present kernel call. */
export function calling_module(): ModuleOwner | null {
  return current_owner && site_context === current_owner ? site_module : current_owner;
}

/** Records the present kernel call. Call it before anything that may run module code, such as a constructor. */
export function track_caller(): Track {
  const { owner, where } = calling_site(track_caller);
  return { owner, comm: this_task.comm, pid: this_task.pid, cpu: this_cpu, time: now(), where };
}

/** The part of `track_caller` that says where. Every call from a hot line gets the same object. */
export function calling_site(above: Callee = calling_site): Site {
  const announced = current_owner && site_context === current_owner ? site : null;
  const owner = calling_module();
  site = null;
  return (announced && hot_line(announced, owner)) || { owner, where: stack_trace_save(DEPTH, above) };
}

// A module that is loaded again has been edited, most likely, and deserves whole stacks again.
on_module('gone', () => lines.clear());

/** Undefined while the line still gets whole stacks. */
function hot_line(where: string, owner: ModuleOwner | null): Site | undefined {
  const line = lines.get(where);
  if (!line) lines.set(where, { owner, where, stacks_taken: 1 });
  else if (line.stacks_taken < WHOLE_STACKS_PER_SITE) line.stacks_taken++;
  else return line.owner === owner ? line : { owner, where };
  return undefined;
}

/** The line to blame: a module's, if there is one. */
export function format_track_site(track: Track): string {
  const frame = typeof track.where === 'string' ? track_frames(track)[0] : site_frame(track.where);
  return frame ? format_frame(frame) : 'an unknown place';
}

export function format_track_frames(track: Site): string[] {
  return frames_to_show(track_frames(track)).map(format_frame);
}

export function track_trace({ where }: Track): StackTrace | null {
  return typeof where === 'string' ? null : where;
}

export function track_jiffies({ time }: Pick<Track, 'time'>): number {
  return Math.floor((time * CONFIG_HZ) / 1e9);
}

function track_frames({ where, owner }: Site): Frame[] {
  return typeof where === 'string' ? [place_frame(where, owner?.name)] : stack_trace_frames(where);
}
