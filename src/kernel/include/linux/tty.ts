// Which terminal a process has, as in `current.signal.tty`. There is no tty layer to write a driver for.
import { type dev_t, MKDEV } from 'linux/kdev_t';
import type { tty_struct } from 'linux/sched_types';

export type { tty_struct } from 'linux/sched_types';

/** The device number of a terminal. The only one is the first serial port. */
export function tty_devnum(_tty: tty_struct): dev_t {
  return MKDEV(4, 64);
}
