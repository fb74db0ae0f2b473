// Records who allocates and who frees. Capturing a stack takes longer than all the rest of an allocation, so the
// compiler makes module code announce the line of each kernel call instead. The first calls from a line still get a
// whole stack; once it is hot, only the line is kept.
import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import {
  type Frame,
  format_frame,
  module_frame,
  type StackTrace,
  site_frame,
  stack_trace_frames,
  stack_trace_save,
} from '../debug/stacktrace';
import { on_module } from '../init/module-notifier';
import { now } from '../sched/clock';
import { current_owner, this_cpu, this_task } from '../sched/context';
import type { Track } from './region.h';

const WHOLE_STACKS_PER_SITE = 32;
const DEPTH = 16;

const stacks_taken = new Map<string, number>();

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
  const announced = current_owner && site_context === current_owner ? site : null;
  const owner = calling_module();
  site = null;
  const where = announced && is_hot(announced) ? announced : stack_trace_save(DEPTH, track_caller);
  return { owner, comm: this_task.comm, pid: this_task.pid, cpu: this_cpu, time: now(), where };
}

// A module that is loaded again has been edited, most likely, and deserves whole stacks again.
on_module('gone', () => stacks_taken.clear());

function is_hot(where: string): boolean {
  const taken = stacks_taken.get(where) ?? 0;
  if (taken < WHOLE_STACKS_PER_SITE) stacks_taken.set(where, taken + 1);
  return taken === WHOLE_STACKS_PER_SITE;
}

/** The line to blame: a module's, if there is one. */
export function format_track_site(track: Track): string {
  const frame = typeof track.where === 'string' ? track_frames(track)[0] : site_frame(track.where);
  return frame ? format_frame(frame) : 'an unknown place';
}

/** A module's own frames and the kernel function that they called, or else all of them. */
export function format_track_frames(track: Pick<Track, 'where' | 'owner'>): string[] {
  const frames = track_frames(track);
  const site = module_frame(frames);
  const first = site ? Math.max(frames.indexOf(site) - 1, 0) : 0;
  const last = site ? frames.findLastIndex((frame) => module_frame([frame])) : frames.length;
  return frames.slice(first, last + 1).map(format_frame);
}

export function track_trace({ where }: Track): StackTrace | null {
  return typeof where === 'string' ? null : where;
}

export function track_jiffies({ time }: Pick<Track, 'time'>): number {
  return Math.floor((time * CONFIG_HZ) / 1e9);
}

function track_frames({ where, owner }: Pick<Track, 'where' | 'owner'>): Frame[] {
  if (typeof where !== 'string') return stack_trace_frames(where);
  const space = where.indexOf(' ');
  const colon = where.lastIndexOf(':');
  const line = Number(where.slice(colon + 1));
  return [
    { function: where.slice(0, space), file: where.slice(space + 1, colon), line, column: 0, module: owner?.name },
  ];
}
