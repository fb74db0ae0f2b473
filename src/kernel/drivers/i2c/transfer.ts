// Transfers, one at a time on each bus. An SMBus call is one or two plain messages.
import { dev_name } from 'linux/dev_printk';
import { EINVAL, EIO, ENODEV } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { warn_slowpath_fmt } from '../../core/bug';
import { __subsys_call, __subsys_call_driver, __subsys_callback, __subsys_fails } from '../base/subsystem';
import { adapters } from './adapter';
import type { i2c_adapter, i2c_msg } from './bus';

export const READ = 0x1;
const LONGEST_MESSAGE = 0xffff;

/** `call` is the driver's. Once all the messages have been moved, `result` gives what that returns. */
export function __i2c_transfer(
  call: string,
  adapter: i2c_adapter,
  messages: i2c_msg[],
  count: number,
  result: () => number,
): Promise<number> {
  const fault = fault_of(messages, count);
  if (fault) warn_slowpath_fmt(true, '%s: %s', call, fault);
  return __subsys_call(call, async (caller) => {
    const state = adapters.get(adapter);
    if (fault) return -EINVAL;
    if (!state) return -ENODEV;
    if (__subsys_fails(call, caller)) return -EIO;
    const move = (): number | Promise<number> =>
      __subsys_callback(adapter.algo.master_xfer, adapter.algo)(adapter, messages, count);
    const moved = await state.exclusively(() =>
      __subsys_call_driver(state.owner, `the master_xfer of ${dev_name(adapter.dev)}`, move, -EIO),
    );
    return moved === count ? result() : moved < 0 ? moved : -EIO;
  });
}
EXPORT_SYMBOL(__i2c_transfer);

function fault_of(messages: i2c_msg[], count: number): string | undefined {
  if (!(count >= 1 && count <= messages.length)) return `it is to move ${count} messages, and has ${messages.length}`;
  for (const { addr, flags, len, buf } of messages.slice(0, count)) {
    if (!(addr >= 0 && addr <= 0x7f)) return `the address ${addr} has more than 7 bits`;
    if (flags & ~READ) return 'the only flag that a message can have here is I2C_M_RD';
    if (!(Number.isInteger(len) && len >= 0 && len <= LONGEST_MESSAGE)) return `a message cannot have ${len} bytes`;
    if (typeof buf !== 'number' && len > buf.length) return `a message of ${len} bytes has a buffer of ${buf.length}`;
  }
  return undefined;
}
