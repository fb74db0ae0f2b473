// Finds the handler of a system call, among those that `define_syscalls` has put in the table.
import { ENOSYS } from 'linux/errno';
import type { Calls } from '../../formats/boot-protocol';
import { section } from './sections';

export function serve(name: keyof Calls, args: unknown[]): unknown {
  const handler = section<Partial<Calls>>('syscalls').find(({ value }) => name in value)?.value[name];
  return handler ? Reflect.apply(handler, undefined, args) : -ENOSYS;
}
