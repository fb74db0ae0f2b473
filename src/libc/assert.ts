import { __kernel } from './internal/system';

/** Aborts the program, naming the line, unless the condition holds. */
export function assert(condition: unknown): asserts condition {
  if (!condition) __kernel.abort('an assertion failed');
}
