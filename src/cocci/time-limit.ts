import { createContext, Script } from 'node:vm';

const WATCHED = { context: createContext({}), script: new Script('work()') };

/** V8 stops the work wherever it is: in the matcher, in a regular expression or in a script. */
export function withinTime<Result>(seconds: number, work: () => Result): Result {
  if (seconds === 0) return work();
  WATCHED.context.work = work;
  return WATCHED.script.runInContext(WATCHED.context, { timeout: Math.ceil(seconds * 1000), displayErrors: false });
}

export function isTimeout(thrown: unknown): boolean {
  return Object(thrown).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
}
