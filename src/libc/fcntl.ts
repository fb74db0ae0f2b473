// Opening files, and their flags.
import { string_of, system_call, type Text } from './internal/system';

export * from 'linux/fcntl';

/** Returns a descriptor. A file that it creates on the host has the host's default mode. */
export function open(path: Text, flags: number, _mode?: number): Promise<number> {
  return system_call('open', string_of(path), flags);
}

/** `command` is one of the `F_` constants. */
export function fcntl(fd: number, command: number, argument = 0): Promise<number> {
  return system_call('fcntl', fd, command, argument);
}
