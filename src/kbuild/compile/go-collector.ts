// esbuild and tsc are Go programs. With a heap as small as theirs, the default collector takes a third of their time.

/** For the environment of such a program. The user's own setting wins. */
const PATIENT = '500';

/** Calls `start`, and lets the heap of any Go program that it starts grow to six times its live size. */
export function withPatientCollector<T>(start: () => T): T {
  if (process.env.GOGC !== undefined) return start();
  process.env.GOGC = PATIENT;
  try {
    return start();
  } finally {
    delete process.env.GOGC;
  }
}
