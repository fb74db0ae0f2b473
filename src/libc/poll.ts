import type { PollDescriptor } from '../formats/program.h';
import { system_call } from './internal/system';

export * from 'asm/poll';

export type pollfd = Required<PollDescriptor>;

/** Waits for at most `timeout` milliseconds, or for ever if that is negative. Sets each `revents`, and returns how many are not 0. */
export function poll(descriptors: pollfd[], count: number, timeout: number): Promise<number> {
  return system_call('poll', descriptors.slice(0, count), timeout);
}
