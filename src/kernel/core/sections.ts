// The tables that the objects of vmlinux fill with `__section`. They are complete only once every top level has run,
// so they are handed over at boot and must not be read from a top level.
import { ENOSYS } from 'linux/errno';
import type { Calls } from '../../formats/boot-protocol';
import type { ImageInstance, SectionEntry } from '../../formats/image';

export let vmlinux: ImageInstance;

export function set_vmlinux(image: ImageInstance): void {
  vmlinux = image;
}

/** The entries of one table, in link order. */
export function section<T>(name: string): readonly (SectionEntry & { value: T })[] {
  return (vmlinux.sections.get(name) ?? []) as (SectionEntry & { value: T })[];
}

/** Calls the handler of a system call, among those that `define_syscalls` has put in the table. */
export function serve(name: keyof Calls, args: unknown[]): unknown {
  const handler = section<Partial<Calls>>('syscalls').find(({ value }) => name in value)?.value[name];
  return handler ? Reflect.apply(handler, undefined, args) : -ENOSYS;
}
