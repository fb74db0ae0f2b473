// JavaScript's regular expressions backtrack, so some patterns that grep takes in its stride would never return.
import { createContext, Script } from 'node:vm';
import { CommandError } from '../command-error.ts';

export type Matcher = (line: string) => string[] | null;

/** Milliseconds for one line. */
const PATIENCE = 2000;
/** Timing a match costs a thread, so that is done only if it may take this many steps. */
const MANY_STEPS = 1e8;

/** `typed` is the pattern as the user wrote it. */
export function matcherFor(pattern: RegExp, typed: string): Matcher {
  const operators = pattern.source.replace(/\\.|\[(?:\\.|[^\]])*\]|\(\?/gs, '');
  const repeatsGroup = /\)[*+{]/.test(operators);
  const repetitions = operators.match(/[*+?{]/g)?.length ?? 0;
  let context: object | undefined;
  return (line) => {
    if (!repeatsGroup && line.length ** (repetitions + 1) < MANY_STEPS) return line.match(pattern);
    context ??= createContext({ pattern });
    try {
      return new Script('line.match(pattern)').runInContext(Object.assign(context, { line }), { timeout: PATIENCE });
    } catch {
      throw new CommandError(
        `'${typed}' takes too long to match a line`,
        'repeat less, and no group that itself repeats',
      );
    }
  };
}
