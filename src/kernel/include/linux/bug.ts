// Assertions. A warning is reported and the code carries on; a BUG ends the task.
import { BUG, warn_slowpath_fmt } from '../../core/bug';

export { dump_stack } from '../../core/report';
export { BUG };

/** Oopses if the condition holds. */
export function BUG_ON(condition: unknown): void {
  if (condition) BUG();
}

/** Warns, with a call trace, if the condition holds. Returns whether it does. */
export function WARN_ON(condition: unknown): boolean {
  if (condition) warn_slowpath_fmt(false, '');
  return Boolean(condition);
}

/** `WARN_ON` with a message. */
export function WARN(condition: unknown, format: string, ...args: unknown[]): boolean {
  if (condition) warn_slowpath_fmt(false, format, ...args);
  return Boolean(condition);
}

/** `WARN_ON` that warns only the first time at each place. */
export function WARN_ON_ONCE(condition: unknown): boolean {
  if (condition) warn_slowpath_fmt(true, '');
  return Boolean(condition);
}

/** `WARN` that warns only the first time at each place. */
export function WARN_ONCE(condition: unknown, format: string, ...args: unknown[]): boolean {
  if (condition) warn_slowpath_fmt(true, format, ...args);
  return Boolean(condition);
}
