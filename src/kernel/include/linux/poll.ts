// `poll` and `select`. A driver's `poll` names its wait queues with `poll_wait`, which does not wait, and returns what the file
// is ready for. It is asked again whenever one of those queues is woken.
import type { poll_table } from 'linux/fs_types';

export * from 'asm/poll';
export {
  POLLERR as EPOLLERR,
  POLLHUP as EPOLLHUP,
  POLLIN as EPOLLIN,
  POLLNVAL as EPOLLNVAL,
  POLLOUT as EPOLLOUT,
  POLLPRI as EPOLLPRI,
  POLLRDBAND as EPOLLRDBAND,
  POLLRDNORM as EPOLLRDNORM,
  POLLWRBAND as EPOLLWRBAND,
  POLLWRNORM as EPOLLWRNORM,
} from 'asm/poll';
export type { poll_table } from 'linux/fs_types';
export { poll_wait } from '../../fs/poll';

/** A mask of `EPOLL` bits. */
export type __poll_t = number;

/** The events that the caller asks for. */
export function poll_requested_events(wait: poll_table | null | 0): __poll_t {
  return wait ? wait._key : 0xffff;
}
