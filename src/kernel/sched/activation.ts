// A running call of a module's function that can be suspended. The compiler has made its body a generator
// (kbuild/compile/instrument/), which yields nothing to be preempted, and what it awaits to await that. A plain function
// runs as part of its caller's activation. An async function has its own, and its promise is that of `drive`.
import { this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { set_place } from '../core/place';
import { remember_awaits } from '../core/stacktrace';
import type { Suspended, Task } from '../core/task';
import { preempted_tasks, rejoin, switch_out_preempted } from './core';
import { interrupt_level } from './held';

/** What is awaited and where, or neither for a preemption. */
export type Stop = [awaited?: unknown, place?: string];

export type Steps = Generator<Stop | undefined, unknown, unknown>;

/** The key for what is ordered by a promise that a module resolves itself. */
export const OWN_PROMISES = {};

const MOST_UNSETTLED = 256;

export class Activation implements Suspended {
  /** Null while it runs, and when it has ended. Each stop is a new array, so one tells whether it has moved on. */
  private stop: Stop | null = null;
  private has_failed = false;
  private result: unknown;
  /** Null in an interrupt. */
  private task: Task | null = interrupt_level() === 0 ? this_task : null;
  private promise: Promise<unknown> | undefined;
  /** The ones of its task that await it, and that it awaits. */
  private caller: Activation | undefined;
  private callee: Activation | undefined;

  constructor(private readonly steps: Steps) {
    this.task?.activations.add(this);
    this.advance(false, undefined);
  }

  get awaits_at(): string | undefined {
    return this.stop?.[1];
  }

  /** Runs as far as the first `await`, preempted along with its caller, and gives the promise. */
  *fork(): Steps {
    while (this.stop?.length === 0) {
      try {
        yield;
        this.advance(false, undefined);
      } catch (killed) {
        if (this.stop?.length !== 0) throw killed;
        this.advance(true, killed);
      }
    }
    const promise = this.start();
    leave_unsettled(this.task ?? this_task, promise, this);
    return promise;
  }

  /** For the kernel, which takes a value or a promise. */
  outcome(): unknown {
    if (this.stop) return this.start();
    if (this.has_failed) throw this.result;
    return this.result;
  }

  step(): Suspended | null {
    const [awaited] = this.stop ?? [];
    const { callee, caller } = this;
    if (!this.stop) return caller?.callee === this ? caller : null;
    if (!is_thenable(awaited)) this.advance(false, awaited);
    else if (callee?.stop) return callee;
    else if (!callee || is_thenable(callee.result)) return null;
    else this.advance(callee.has_failed, callee.result);
    return this;
  }

  private start(): Promise<unknown> {
    this.promise = this.drive();
    return this.promise;
  }

  private async drive(): Promise<unknown> {
    // Begun by a context that waits for its task, it must not start anything before that task's own turn.
    if (this.task && preempted_tasks.has(this.task)) {
      await rejoin(this.task);
      if (this.stop?.length === 0) this.advance(false, undefined);
    }
    for (let stop = this.stop; stop; stop = this.stop) {
      let [failed, input]: [boolean, unknown] = [false, undefined];
      try {
        input = await (stop.length > 0 ? stop[0] : this.give_way());
      } catch (thrown) {
        [failed, input] = [true, thrown];
      }
      // Another context has settled what it awaited, and is the one that is running.
      if (this.task && this.task !== this_task) {
        if (CONFIG_CHECK_SYNC) sync_hooks.released?.(OWN_PROMISES);
        if (this.task.awaits_promise || this.task.doom) await rejoin(this.task);
        else this.adopt();
      }
      if (CONFIG_CHECK_SYNC && is_thenable(stop[0]))
        for (const key of [stop[0], OWN_PROMISES]) sync_hooks.acquired?.(key);
      if (this.stop === stop || (this.stop && failed && stop.length === 0)) this.advance(failed, input);
      // It has been stepped meanwhile, and was preempted again.
      else if (this.stop?.length === 0) this.advance(false, undefined);
    }
    if (this.has_failed) throw this.result;
    return this.result;
  }

  private give_way(): Promise<unknown> {
    const { owed_waits } = this_task;
    return owed_waits.length > 0 ? pay(owed_waits) : switch_out_preempted(this);
  }

  /** Its task has gone on without it, so it is run by whoever woke it, as a callback would be. */
  private adopt(): void {
    this.task?.activations.delete(this);
    this.task = this_task;
    this.task.activations.add(this);
  }

  private advance(failed: boolean, input: unknown): void {
    this.stop = null;
    this.callee = undefined;
    try {
      const { done, value } = failed ? this.steps.throw(input) : this.steps.next(input);
      const awaited = done ? value : value?.[0];
      if (done) this.end(false, value);
      else this.stop = value ?? [];
      if (!is_thenable(awaited)) return;
      this.callee = this.task?.unsettled.get(awaited) as Activation | undefined;
      if (this.callee) this.callee.caller = this;
      this.task?.unsettled.delete(awaited);
    } catch (thrown) {
      remember_awaits(thrown);
      this.end(true, thrown);
    }
  }

  private end(failed: boolean, result: unknown): void {
    this.has_failed = failed;
    this.result = result;
    this.task?.activations.delete(this);
    if (CONFIG_CHECK_SYNC && this.promise) sync_hooks.released?.(this.promise);
  }
}

async function pay(waits: Task['owed_waits']): Promise<void> {
  for (const wait of waits.splice(0)) await wait();
}

/** One that is never awaited keeps its task from being preempted, so there is no need to count very many. */
export function leave_unsettled({ unsettled }: Task, promise: object, activation?: Activation): void {
  if (unsettled.size < MOST_UNSETTLED) unsettled.set(promise, activation);
}

/** The steps of a call that the kernel makes. A promise that it returns is awaited here, where the task is known. */
export function* called_by_kernel(steps: Steps): Steps {
  try {
    const result = yield* steps;
    return is_thenable(result) ? yield [result] : result;
  } finally {
    set_place(null, 0);
  }
}

/** Asking so runs no getter. */
export function is_thenable(value: unknown): value is object {
  return typeof value === 'object' && value !== null && 'then' in value;
}
