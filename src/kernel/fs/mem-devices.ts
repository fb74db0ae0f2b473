// The devices that every Unix has: /dev/null, /dev/zero, /dev/full and /dev/urandom, and /dev/kmsg for writing.
import { EFAULT, ENOSPC } from 'linux/errno';
import type { file_operations, UserPtr } from 'linux/fs_types';
import { decodeUtf8 } from '../../formats/utf8';
import { printk } from '../core/printk';
import { RandomStream } from '../core/random';
import type { Dentry } from './dcache';
import { noop_llseek } from './libfs';
import { clear_user, copy_to_user, user_bytes } from './uaccess';

export const MEM_MAJOR = 1;

/** By minor. */
export const mem_devices = new Map<number, file_operations>();

export function add_mem_devices(dev: Dentry): void {
  const random = new RandomStream('urandom');
  const add = (name: string, minor: number, fops: file_operations): void => {
    const discarding: file_operations = { write: (_file, _from, count) => count, llseek: noop_llseek };
    mem_devices.set(minor, { ...discarding, ...fops });
    dev.add(name, { mode: 0o666, device: { major: MEM_MAJOR, minor }, fops: mem_devices.get(minor) });
  };
  const zeroes = (_file: unknown, to: UserPtr, count: number): number =>
    count - clear_user(to, count) || (count && -EFAULT);

  add('null', 3, { read: () => 0 });
  add('zero', 5, { read: zeroes });
  add('full', 7, { read: zeroes, write: () => -ENOSPC });
  add('urandom', 9, {
    read(_file, to, count) {
      const bytes = Uint8Array.from({ length: count }, () => random.below(256));
      return count - copy_to_user(to, bytes, count) || (count && -EFAULT);
    },
  });
  add('kmsg', 11, {
    write(_file, from, count) {
      const [, level = '4', text] = /^(?:<([0-7])>)?(.*?)\n?$/s.exec(decodeUtf8(user_bytes(from, count))) ?? [];
      printk(`\x01${level}%s\n`, text);
      return count;
    },
  });
}
