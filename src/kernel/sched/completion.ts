// Completions. Each `complete` lets one wait through, whether that wait has begun yet or not.

import { ERESTARTSYS } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { TASK_INTERRUPTIBLE, TASK_KILLABLE, TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { type Ptr, static_alloc } from 'linux/types';
import { completion } from 'linux/wait_types';
import { interrupt_point } from '../core/clock';
import { sync_hooks } from '../core/hooks';
import { Embedded } from '../memory/embedded';
import { no_result } from './blocking';
import { Tokens } from './wait-list';

type Completion = Ptr<typeof completion>;

/** Tells the checkers how each look at the count turns out. */
class Answers extends Tokens {
  constructor(private readonly x: Completion) {
    super('completion', x, 0);
  }

  override take(): boolean {
    const is_taken = super.take();
    if (CONFIG_CHECK_SYNC) sync_hooks.completion?.(this, is_taken ? 'passed' : 'missed', this.x);
    return is_taken;
  }
}

const completions = new Embedded<Tokens>('completion', 'init_completion');

/** Initialises a completion, not done. */
export function init_completion(x: Completion): void {
  completions.attach(x, new Answers(x));
}
EXPORT_SYMBOL(init_completion);

/** The address of a new static completion. */
export function DECLARE_COMPLETION(name: string): Completion {
  const x = static_alloc(completion, name);
  init_completion(x);
  return x;
}
EXPORT_SYMBOL(DECLARE_COMPLETION);

/** Makes a completion not done again, keeping its waiters. */
export function reinit_completion(x: Completion): void {
  const tokens = tokens_of(x);
  if (CONFIG_CHECK_SYNC) sync_hooks.completion?.(tokens, 'reset', x);
  tokens.count = 0;
}
EXPORT_SYMBOL(reinit_completion);

/** Lets one wait through. Any context may call it. */
export function complete(x: Completion): void {
  const tokens = tokens_of(x);
  if (CONFIG_CHECK_SYNC) sync_hooks.completion?.(tokens, 'signalled', x);
  tokens.add(1);
}
EXPORT_SYMBOL(complete);

/** Lets every wait through, until `reinit_completion`. */
export function complete_all(x: Completion): void {
  tokens_of(x).add(Number.POSITIVE_INFINITY);
}
EXPORT_SYMBOL(complete_all);

/** Sleeps until the completion is done. */
export function wait_for_completion(x: Completion): Promise<void> {
  return no_result(tokens_of(x).wait('wait_for_completion', TASK_UNINTERRUPTIBLE, -ERESTARTSYS));
}
EXPORT_SYMBOL(wait_for_completion);

/** Sleeps for at most `timeout` jiffies. Returns 0 if they ran out, else how many were left, at least 1. */
export function wait_for_completion_timeout(x: Completion, timeout: number): Promise<number> {
  return tokens_of(x).wait('wait_for_completion_timeout', TASK_UNINTERRUPTIBLE, -ERESTARTSYS, timeout);
}
EXPORT_SYMBOL(wait_for_completion_timeout);

/** Returns 0, or -ERESTARTSYS if a signal came first. */
export function wait_for_completion_interruptible(x: Completion): Promise<number> {
  return tokens_of(x).wait('wait_for_completion_interruptible', TASK_INTERRUPTIBLE, -ERESTARTSYS);
}
EXPORT_SYMBOL(wait_for_completion_interruptible);

/** As `wait_for_completion_timeout`, or -ERESTARTSYS if a signal came first. */
export function wait_for_completion_interruptible_timeout(x: Completion, timeout: number): Promise<number> {
  return tokens_of(x).wait('wait_for_completion_interruptible_timeout', TASK_INTERRUPTIBLE, -ERESTARTSYS, timeout);
}
EXPORT_SYMBOL(wait_for_completion_interruptible_timeout);

/** Returns 0, or -ERESTARTSYS if a fatal signal came first. */
export function wait_for_completion_killable(x: Completion): Promise<number> {
  return tokens_of(x).wait('wait_for_completion_killable', TASK_KILLABLE, -ERESTARTSYS);
}
EXPORT_SYMBOL(wait_for_completion_killable);

/** Does what a wait would, if it need not sleep. Returns whether it did. */
export function try_wait_for_completion(x: Completion): boolean {
  interrupt_point();
  return tokens_of(x).take();
}
EXPORT_SYMBOL(try_wait_for_completion);

/** Whether a wait would go straight through. */
export function completion_done(x: Completion): boolean {
  interrupt_point();
  const tokens = tokens_of(x);
  if (CONFIG_CHECK_SYNC && tokens.count > 0) sync_hooks.acquired?.(tokens);
  return tokens.count > 0;
}
EXPORT_SYMBOL(completion_done);

function tokens_of(x: Completion): Tokens {
  return completions.get(x, () => new Answers(x));
}
