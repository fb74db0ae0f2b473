// /dev/input/eventN. Each opening has a queue of its own, which a read empties in whole events.
import { POLLERR, POLLHUP, POLLIN, POLLOUT, POLLRDNORM, POLLWRNORM } from 'asm/poll';
import { EAGAIN, EFAULT, EINVAL, EIO, ENODEV } from 'linux/errno';
import { O_NONBLOCK } from 'linux/fcntl';
import type { file_operations, inode } from 'linux/fs_types';
import { EV_LED } from 'linux/input-event-codes';
import { type dev_t, MINOR } from 'linux/kdev_t';
import { TASK_INTERRUPTIBLE } from 'linux/sched_types';
import { poll_wait } from '../../fs/poll';
import { copy_from_user, copy_to_user } from '../../fs/uaccess';
import { __wake_up, DECLARE_WAIT_QUEUE_HEAD, wait_event_interruptible } from '../../sched/waitqueue';
import { __subsys_call_driver, __subsys_callback } from '../base/subsystem';
import { handle_event, type Input, type InputEvent, is_declared, type Reader } from './events';

export const FIRST_MINOR = 64;
/** Seconds and microseconds of 8 bytes each, the type and the code of 2, and the value of 4. */
const EVENT_BYTES = 24;

interface Opening extends Reader {
  readonly input: Input;
}

/** By minor. */
export const served = new Map<number, Input>();
const readable = DECLARE_WAIT_QUEUE_HEAD('evdev_wait');

export const evdev_fops: file_operations<Opening> = {
  open(inode: inode & { i_rdev: dev_t }, file) {
    const input = served.get(MINOR(inode.i_rdev));
    if (!input) return -ENODEV;
    file.private_data = { input, queue: [], wake: wake_readers };
    return input.exclusively(async () => {
      if (input.state !== 'registered') return -ENODEV;
      // What the driver reports as it opens is for this reader.
      input.readers.add(file.private_data);
      const error = input.readers.size === 1 ? await call(input, 'open') : 0;
      if (error) input.readers.delete(file.private_data);
      return error;
    });
  },

  async release(_inode, { private_data: opening }) {
    const { input } = opening;
    await input.exclusively(async () => {
      if (input.readers.delete(opening) && input.readers.size === 0) await close_device(input);
    });
    return 0;
  },

  async read({ private_data: opening, f_flags }, to, count) {
    const is_ready = (): boolean => opening.queue.length > 0 || is_gone(opening);
    if (count < EVENT_BYTES) return -EINVAL;
    if (!is_ready() && f_flags & O_NONBLOCK) return -EAGAIN;
    const error = await wait_event_interruptible(readable, is_ready);
    if (error || opening.queue.length === 0) return error || -ENODEV;
    const bytes = encode(opening.queue.splice(0, Math.floor(count / EVENT_BYTES)));
    return copy_to_user(to, bytes, bytes.length) ? -EFAULT : bytes.length;
  },

  async write({ private_data: opening }, from, count) {
    const { input } = opening;
    const bytes = new Uint8Array(EVENT_BYTES);
    if (count < EVENT_BYTES) return -EINVAL;
    if (is_gone(opening)) return -ENODEV;
    if (copy_from_user(bytes, from, EVENT_BYTES)) return -EFAULT;
    const view = new DataView(bytes.buffer);
    const [type, code, value] = [view.getUint16(16, true), view.getUint16(18, true), view.getInt32(20, true)];
    if (is_declared(input.dev, type, code) && handle_event(input, type, code, value) && type === EV_LED) {
      const tell = (): unknown => input.dev.event?.(input.dev, type, code, value);
      await input.exclusively(
        async () => is_gone(opening) || __subsys_call_driver(input.owner, `the event of ${input.dev.name}`, tell, 0),
      );
    }
    return EVENT_BYTES;
  },

  poll(file, wait) {
    const opening = file.private_data;
    poll_wait(file, readable, wait);
    return (
      (is_gone(opening) ? POLLHUP | POLLERR : POLLOUT | POLLWRNORM) |
      (opening.queue.length > 0 ? POLLIN | POLLRDNORM : 0)
    );
  },
};

/** The caller holds the device's mutex. */
export async function close_device(input: Input): Promise<void> {
  input.stop_repeating?.();
  await call(input, 'close');
}

export function wake_readers(): void {
  __wake_up(readable, TASK_INTERRUPTIBLE, 0, 0);
}

async function call({ dev, owner }: Input, name: 'open' | 'close'): Promise<number> {
  const fn = dev[name];
  return fn
    ? Number(
        await __subsys_call_driver(owner, `the ${name} of ${dev.name}`, () => __subsys_callback(fn, dev)(dev), -EIO),
      ) || 0
    : 0;
}

function is_gone(opening: Opening): boolean {
  return !opening.input.readers.has(opening);
}

function encode(events: InputEvent[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(events.length * EVENT_BYTES));
  for (const [index, { time, type, code, value }] of events.entries()) {
    const at = index * EVENT_BYTES;
    view.setBigInt64(at, time / 1_000_000_000n, true);
    view.setBigInt64(at + 8, (time % 1_000_000_000n) / 1000n, true);
    view.setUint16(at + 16, type, true);
    view.setUint16(at + 18, code, true);
    view.setInt32(at + 20, value, true);
  }
  return new Uint8Array(view.buffer);
}
