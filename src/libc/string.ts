// Bytes and C strings in the program's memory. Whatever is only read may be a JavaScript string instead.
import { __kernel, bytes_of, type Text } from './internal/system';

export function memset(address: number, byte: number, count: number): number {
  __kernel.store(address, new Uint8Array(count).fill(byte));
  return address;
}

/** The two may overlap. */
export function memcpy(to: number, from: Text | Uint8Array, count: number): number {
  __kernel.store(to, first_bytes(from, count));
  return to;
}

export function memcmp(a: Text | Uint8Array, b: Text | Uint8Array, count: number): number {
  return compare(first_bytes(a, count), first_bytes(b, count));
}

/** In bytes. */
export function strlen(text: Text): number {
  return bytes_of(text).length;
}

export function strcpy(to: number, from: Text): number {
  return strncpy(to, from, strlen(from) + 1);
}

/** Writes exactly `count` bytes, and so no NUL after a text that long. */
export function strncpy(to: number, from: Text, count: number): number {
  const padded = new Uint8Array(count);
  padded.set(bytes_of(from, count));
  return memcpy(to, padded, count);
}

export function strcat(to: number, from: Text): number {
  strcpy(to + strlen(to), from);
  return to;
}

export function strcmp(a: Text, b: Text): number {
  return compare(bytes_of(a), bytes_of(b));
}

export function strncmp(a: Text, b: Text, count: number): number {
  return compare(bytes_of(a, count), bytes_of(b, count));
}

export function strerror(errno: number): string {
  return __kernel.strerror(errno);
}

/** The C string at an address, as a JavaScript one. With `limit`, it needs no NUL. */
export function read_string(address: number, limit?: number): string {
  return __kernel.decode(bytes_of(address, limit));
}

/** A copy of `count` bytes of memory. */
export function read_bytes(address: number, count: number): Uint8Array {
  return __kernel.load(address, count);
}

export { memcpy as memmove };

function first_bytes(source: Text | Uint8Array, count: number): Uint8Array {
  if (typeof source === 'number') return __kernel.load(source, count);
  const bytes = typeof source === 'string' ? __kernel.encode(`${source}\0`) : source;
  return count <= bytes.length
    ? bytes.subarray(0, count)
    : __kernel.abort(`${count} bytes are wanted of ${bytes.length}`);
}

function compare(a: Uint8Array, b: Uint8Array): number {
  for (let at = 0; at < Math.max(a.length, b.length); at++) if (a[at] !== b[at]) return (a[at] ?? 0) - (b[at] ?? 0);
  return 0;
}
