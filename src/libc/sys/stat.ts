// Making device nodes.
import { EPERM } from 'linux/errno';
import { MAJOR, MINOR } from 'linux/kdev_t';
import { S_IFCHR, S_IFMT } from 'linux/stat';
import { or_errno, string_of, system_call, type Text } from '../internal/system';

export * from 'linux/stat';

/** Makes a node in /dev. `mode` has `S_IFCHR`, and `device` is from `makedev`. */
export async function mknod(path: Text, mode: number, device: number): Promise<number> {
  if ((mode & S_IFMT) !== S_IFCHR) return or_errno(-EPERM);
  return system_call('mknod', string_of(path), mode & 0o755, MAJOR(device), MINOR(device));
}
