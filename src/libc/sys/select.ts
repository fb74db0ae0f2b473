// `select`, on top of `poll`.
import {
  POLLERR,
  POLLHUP,
  POLLIN,
  POLLNVAL,
  POLLOUT,
  POLLPRI,
  POLLRDBAND,
  POLLRDNORM,
  POLLWRBAND,
  POLLWRNORM,
} from 'asm/poll';
import { EBADF } from 'linux/errno';
import { or_errno, system_call } from '../internal/system';

/** It starts as `new Set()`. */
export type fd_set = Set<number>;
type Optional<T> = T | null | 0;

export interface timeval {
  tv_sec: number;
  tv_usec: number;
}

const MEANINGS = [
  POLLIN | POLLRDNORM | POLLRDBAND | POLLHUP | POLLERR,
  POLLOUT | POLLWRNORM | POLLWRBAND | POLLERR,
  POLLPRI,
];

export function FD_ZERO(set: fd_set): void {
  set.clear();
}

export function FD_SET(fd: number, set: fd_set): void {
  set.add(fd);
}

export function FD_CLR(fd: number, set: fd_set): void {
  set.delete(fd);
}

export function FD_ISSET(fd: number, set: fd_set): boolean {
  return set.has(fd);
}

/** Leaves in each set those of its descriptors below `limit` that are ready, and returns how many that is. */
export async function select(
  limit: number,
  readable: Optional<fd_set>,
  writable: Optional<fd_set>,
  urgent: Optional<fd_set>,
  timeout: Optional<timeval>,
): Promise<number> {
  const sets = [readable, writable, urgent].map((set) => set || new Set<number>());
  const asked = sets.flatMap((set, kind) =>
    [...set].filter((fd) => fd < limit).map((fd) => ({ fd, events: MEANINGS[kind], revents: 0, set })),
  );
  if ((await system_call('poll', asked, timeout ? timeout.tv_sec * 1e3 + timeout.tv_usec / 1e3 : -1)) < 0) return -1;
  if (asked.some(({ revents }) => revents & POLLNVAL)) return or_errno(-EBADF);
  const ready = asked.filter(({ events, revents }) => events & revents);
  for (const set of sets) set.clear();
  for (const { fd, set } of ready) set.add(fd);
  return ready.length;
}
