// Time limits that hold wherever the time goes: V8 stops the matcher, a regular expression and a script alike.
import { createContext, Script } from 'node:vm';

export interface Task {
  /** 0 for no limit. */
  seconds: number;
  run(): void;
  onTimeout(): void;
}

/** A watchdog is a thread, and dearer than most tasks. All that start within this part of their limit share one. */
const SHARE = 0.05;

const context = createContext({});
const script = new Script('work()');

export function runWithinLimits(tasks: readonly Task[]): void {
  let next = 0;
  while (next < tasks.length) {
    const limit = (tasks[next] as Task).seconds * 1000;
    const lastStart = performance.now() + limit * SHARE;
    context.work = (): void => {
      do tasks[next++]?.run();
      while (tasks[next]?.seconds === tasks[next - 1]?.seconds && performance.now() < lastStart);
    };
    try {
      script.runInContext(context, { timeout: Math.ceil(limit * (1 + SHARE)) || undefined, displayErrors: false });
    } catch (thrown) {
      if (Object(thrown).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw thrown;
      tasks[next - 1]?.onTimeout();
    }
  }
}
