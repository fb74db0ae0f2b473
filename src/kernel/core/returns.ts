// Where a module's functions return. A function that has returned is on no stack, so the compiler has each `return` say
// where it is, for the reports that are about its value or about what it left undone.
import { EXPORT_SYMBOL } from 'linux/export';
import { this_task } from './context';
import type { Task } from './task';

let latest: string | null = null;
let latest_value: unknown;
let latest_task: Task | null = null;
let watcher: ((where: string) => void) | null = null;

/** Returns `value`. `where` is `function file:line`, and after a tab the name that is returned, if it is one. */
export function __returns(value: unknown, where: string): unknown {
  latest = where;
  latest_value = value;
  latest_task = this_task;
  watcher?.(where);
  return value;
}
EXPORT_SYMBOL(__returns);

/** The `where` of the `return` that has just given this task a value, if that is known. */
export function returned_from(value: unknown): string | null {
  return latest_task === this_task && latest_value === value ? latest : null;
}

export function watch_returns(listener: (where: string) => void): void {
  watcher = listener;
}
