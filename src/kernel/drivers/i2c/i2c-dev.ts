// /dev/i2c-1: the board's bus for user space. A read or a write is one message, to the address that was last chosen.
import { EBUSY, EFAULT, EINVAL, ENOTTY } from 'linux/errno';
import type { file_operations } from 'linux/fs_types';
import { copy_from_user, copy_to_user } from '../../fs/uaccess';
import { client_at, type i2c_adapter } from './bus';
import { __i2c_transfer, READ } from './transfer';

const I2C_SLAVE = 0x0703;
const I2C_SLAVE_FORCE = 0x0706;
const LONGEST_MESSAGE = 8192;

/** `private_data` is the address. */
export function operations_for(adapter: i2c_adapter): file_operations<number | null> {
  const move = (addr: number | null, flags: number, buf: Uint8Array): Promise<number> =>
    __i2c_transfer('i2c_transfer', adapter, [{ addr: addr ?? 0, flags, len: buf.length, buf }], 1, () => buf.length);
  return {
    async read(file, to, count) {
      const bytes = new Uint8Array(Math.min(count, LONGEST_MESSAGE));
      const moved = await move(file.private_data, READ, bytes);
      return moved > 0 && copy_to_user(to, bytes, moved) ? -EFAULT : moved;
    },
    write(file, from, count) {
      const bytes = new Uint8Array(Math.min(count, LONGEST_MESSAGE));
      return copy_from_user(bytes, from, bytes.length) ? -EFAULT : move(file.private_data, 0, bytes);
    },
    unlocked_ioctl(file, command, address) {
      if (command !== I2C_SLAVE && command !== I2C_SLAVE_FORCE) return -ENOTTY;
      if (!(address >= 0 && address <= 0x7f)) return -EINVAL;
      if (command === I2C_SLAVE && client_at(adapter, address)?.dev.driver) return -EBUSY;
      file.private_data = address;
      return 0;
    },
  };
}
