// esbuild runs as one child process for as long as this one lives, and does not replace one that has died. A watcher,
// or a program that uses the library, would then fail every build until it was restarted.
import { type BuildOptions, type BuildResult, build, initialize, stop } from 'esbuild';
import { fail } from '../../ground/diagnostic.ts';

let restarts = 0;
let isStarted = false;

/** Lets the process start up while this one prepares its first files. */
export function startEsbuild(): void {
  if (isStarted) return;
  isStarted = true;
  try {
    void initialize({});
  } catch {
    // The program that uses the library has started it already, or else the first run says what is wrong.
  }
}

export async function runEsbuild<T extends BuildOptions>(options: T, mayRetry = true): Promise<BuildResult<T>> {
  const restartsBefore = restarts;
  try {
    return (await build(options as BuildOptions)) as BuildResult<T>;
  } catch (thrown) {
    if (!(thrown instanceof Error && /The service (was stopped|is no longer running)/.test(thrown.message)))
      throw thrown;
    // Of the runs that died together, only the first lets go of the dead process.
    if (restarts === restartsBefore) {
      restarts++;
      await stop();
    }
    if (mayRetry) return runEsbuild(options, false);
    fail('esbuild was killed, or crashed', { fix: 'check that there is memory to spare, and build again' });
  }
}
