// Blocking calls. In C, a caller cannot forget to wait; here it can leave out `await`. So a blocking function returns a
// promise that does nothing until it is awaited, and the scheduler reports any that is still untouched when the task
// next stops. Such a call has no effect, and so it cannot corrupt the state of a task that has moved on.
import { interrupt_point } from '../core/clock';
import { this_task } from '../core/context';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import type { BlockingCall, Task } from '../core/task';
import { interrupt_level } from './held';
import { might_sleep } from './might-sleep';
import { report_atomic_sleep } from './misuse';

type Body<T> = (call: BlockingCall) => Promise<T>;

/** A call that sleeps only sometimes, and so is checked with `might_sleep`. */
export function blocking<T>(name: string, body: Body<T>, awaited?: () => string): Promise<T> {
  might_sleep();
  return new LazyCall(name, call_site_save(blocking), awaited, body, CONFIG_DEBUG_ATOMIC_SLEEP);
}

/** As `blocking`, for a call that is made in hot loops and waits for nothing: only its own line is recorded. */
export function yielding(name: string, body: Body<void>): Promise<void> {
  might_sleep();
  return new LazyCall(name, call_site_save(yielding, 2), undefined, body, CONFIG_DEBUG_ATOMIC_SLEEP);
}

/** A call that always sleeps, so that in atomic context it is `scheduling while atomic`. */
export function sleeping<T>(name: string, body: Body<T>): Promise<T> {
  return new LazyCall(name, call_site_save(sleeping), undefined, body, false);
}

/** A call whose result means nothing to its caller. Dropping the result with `then` would start the call. */
export function no_result(call: Promise<unknown>): Promise<void> {
  return call as Promise<void>;
}

class LazyCall<T> implements Promise<T>, BlockingCall {
  /** Null in an interrupt, which has no task of its own to put to sleep. There the call never returns. */
  private readonly task: Task | null;
  private started: Promise<T> | undefined;

  constructor(
    readonly name: string,
    readonly trace: StackTrace | null,
    readonly awaited: (() => string) | undefined,
    private readonly body: Body<T>,
    context_checked: boolean,
  ) {
    interrupt_point();
    this.task = interrupt_level() === 0 && this_task.pid !== 0 ? this_task : null;
    if (this.task) this.task.unawaited.push(this);
    else if (!context_checked) report_atomic_sleep(this);
  }

  get [Symbol.toStringTag](): string {
    return 'Promise';
  }

  // biome-ignore lint/suspicious/noThenProperty: being awaited is what starts the call
  then<A = T, B = never>(
    fulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    rejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.started ??= this.task === this_task ? this.run(this_task) : new Promise(() => {});
    return this.started.then(fulfilled, rejected);
  }

  catch<B = never>(rejected?: ((reason: unknown) => B | PromiseLike<B>) | null): Promise<T | B> {
    return this.then(undefined, rejected);
  }

  finally(settled?: (() => void) | null): Promise<T> {
    return this.then().finally(settled);
  }

  private async run(task: Task): Promise<T> {
    task.unawaited = task.unawaited.filter((call) => call !== this);
    task.awaits_in_slice++;
    task.awaits_awake++;
    const outer = task.call;
    task.call = this;
    try {
      return await this.body(this);
    } finally {
      task.call = outer;
    }
  }
}
