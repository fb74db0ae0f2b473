import { type Buffer, system_call, with_address } from '../internal/system';

export * from 'linux/ioctl';

/** `argument` is a number or an address. A string or an array is passed as the address of a copy. */
export function ioctl(fd: number, command: number, argument: Buffer | string = 0): Promise<number> {
  return with_address(argument, (value) => system_call('ioctl', fd, command, value));
}
