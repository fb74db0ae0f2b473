// What runs as a program exits.
import { __kernel } from './system';

const handlers: (() => unknown)[] = [];
let flush: (() => Promise<unknown>) | undefined;

/** Has a function run at `exit`, the latest first. It may be async. */
export function atexit(handler: () => unknown): number {
  handlers.push(handler);
  __kernel.at_exit(finish);
  return 0;
}

/** Names what writes out the streams, which comes last. */
export function flush_at_exit(flush_all: () => Promise<unknown>): void {
  flush = flush_all;
  __kernel.at_exit(finish);
}

async function finish(): Promise<void> {
  for (let handler = handlers.pop(); handler; handler = handlers.pop()) await handler();
  await flush?.();
}
