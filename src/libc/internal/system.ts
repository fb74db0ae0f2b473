// The way into the kernel, and errno. This library is compiled into each program, which takes only what it uses.
import type { BlockingCalls, ProgramKernel } from '../../formats/program.h';

export declare const __kernel: ProgramKernel;

/** An address, or text, which stands for its UTF-8 and a NUL. */
export type Text = number | string;
/** An address, or an array that is lent to the kernel for the length of a call. */
export type Buffer = number | Uint8Array;

/** Why the last call of this thread's that failed did so. */
export let errno = 0;

/** C's `errno = value`. */
export function set_errno(value: number): void {
  errno = value;
}

/** The kernel's own result. Other threads run meanwhile, so this is where each keeps its errno. */
export async function raw_call<Name extends keyof BlockingCalls>(
  name: Name,
  ...args: Parameters<BlockingCalls[Name]>
): Promise<number> {
  const own = errno;
  const result = await __kernel.call(name, ...args);
  errno = own;
  return result;
}

/** A failure is -1, with errno set. */
export async function system_call<Name extends keyof BlockingCalls>(
  name: Name,
  ...args: Parameters<BlockingCalls[Name]>
): Promise<number> {
  return or_errno(await raw_call(name, ...args));
}

export function or_errno(result: number): number {
  if (result >= 0) return result;
  errno = -result;
  return -1;
}

export function bytes_of(text: Text, limit?: number): Uint8Array {
  return typeof text === 'number' ? __kernel.load_string(text, limit) : __kernel.encode(text).subarray(0, limit);
}

export function string_of(text: Text): string {
  return typeof text === 'number' ? __kernel.decode(bytes_of(text)) : text;
}

/** Gives `use` an address for what may be a string or an array. What the kernel writes there goes back into an array. */
export async function with_address(
  buffer: Buffer | string,
  use: (address: number) => Promise<number>,
): Promise<number> {
  if (typeof buffer === 'number') return use(buffer);
  const bytes = typeof buffer === 'string' ? __kernel.encode(`${buffer}\0`) : buffer;
  const address = __kernel.allocate(bytes.length);
  __kernel.store(address, bytes);
  const result = await use(address);
  bytes.set(__kernel.free(address));
  return result;
}
