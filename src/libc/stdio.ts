// Streams. Printing never waits, and so needs no await. What goes to the terminal, a pipe or a file of the host's is written at
// once. What goes to one of the kernel's files is kept until `fflush`, `fclose` or the exit.
import { EINVAL } from 'linux/errno';
import { O_APPEND, O_CREAT, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } from 'linux/fcntl';
import { open } from './fcntl';
import { flush_at_exit } from './internal/exit';
import { print, scan, type Target } from './internal/format';
import { __kernel, bytes_of, errno, set_errno, string_of, type Text } from './internal/system';
import { close, read, write } from './unistd';

export const EOF = -1;
export const BUFSIZ = 4096;

export interface FILE {
  readonly fd: number;
  unread: number[];
  readonly unwritten: Uint8Array[];
  is_at_end: boolean;
  has_failed: boolean;
}

const NEWLINE = 10;
const MODES: Record<string, number> = {
  r: O_RDONLY,
  w: O_WRONLY | O_CREAT | O_TRUNC,
  a: O_WRONLY | O_CREAT | O_APPEND,
};

const unflushed = new Set<FILE>();

export const stdin: FILE = fdopen(0, 'r');
export const stdout: FILE = fdopen(1, 'w');
export const stderr: FILE = fdopen(2, 'w');

export function fdopen(fd: number, _mode: string): FILE {
  return { fd, unread: [], unwritten: [], is_at_end: false, has_failed: false };
}

/** Gives null if it fails. */
export async function fopen(path: Text, mode: string): Promise<FILE | null> {
  const flags = MODES[mode[0]];
  if (flags === undefined) set_errno(EINVAL);
  const fd = flags === undefined ? -1 : await open(path, mode.includes('+') ? (flags & ~O_WRONLY) | O_RDWR : flags);
  return fd < 0 ? null : fdopen(fd, mode);
}

export async function fclose(file: FILE): Promise<number> {
  return (await fflush(file)) | (await close(file.fd));
}

/** NULL flushes every stream. */
export async function fflush(file: FILE | null | 0): Promise<number> {
  let result = 0;
  for (const one of file ? [file] : unflushed) {
    unflushed.delete(one);
    for (let bytes = Uint8Array.from(one.unwritten.splice(0).flatMap((chunk) => [...chunk])); bytes.length > 0; ) {
      const taken = await write(one.fd, bytes, bytes.length);
      if (taken <= 0) {
        [one.has_failed, result] = [true, EOF];
        break;
      }
      bytes = bytes.subarray(taken);
    }
  }
  return result;
}

export function fileno(file: FILE): number {
  return file.fd;
}

export function feof(file: FILE): boolean {
  return file.is_at_end;
}

export function ferror(file: FILE): boolean {
  return file.has_failed;
}

/** Lets a stream that has ended be read again. */
export function clearerr(file: FILE): void {
  file.is_at_end = file.has_failed = false;
}

/** `%s` takes a string or an address. There is floating point, and `%m`. */
export function printf(template: string, ...values: unknown[]): number {
  return fprintf(stdout, template, ...values);
}

export function fprintf(file: FILE, template: string, ...values: unknown[]): number {
  return put(file, __kernel.encode(print(template, values)));
}

export function sprintf(to: number, template: string, ...values: unknown[]): number {
  return snprintf(to, Number.POSITIVE_INFINITY, template, ...values);
}

/** Returns the length that the whole text would have. */
export function snprintf(to: number, size: number, template: string, ...values: unknown[]): number {
  const bytes = __kernel.encode(print(template, values));
  if (size > 0) __kernel.store(to, Uint8Array.from([...bytes.subarray(0, size - 1), 0]));
  return bytes.length;
}

export function fputs(text: Text, file: FILE): number {
  return put(file, bytes_of(text));
}

export function puts(text: Text): number {
  return fputs(`${string_of(text)}\n`, stdout);
}

/** A character is its code, or a string. */
export function fputc(character: number | string, file: FILE): number {
  const bytes = typeof character === 'number' ? Uint8Array.of(character) : __kernel.encode(character);
  put(file, bytes);
  return bytes[0];
}

export function putchar(character: number | string): number {
  return fputc(character, stdout);
}

export function fwrite(from: Text, size: number, count: number, file: FILE): number {
  put(file, typeof from === 'number' ? __kernel.load(from, size * count) : bytes_of(from, size * count));
  return count;
}

/** Prints what errno means, after a subject. */
export function perror(subject: Text | null): void {
  fputs(`${subject ? `${string_of(subject)}: ` : ''}${__kernel.strerror(errno)}\n`, stderr);
}

export async function fgetc(file: FILE): Promise<number> {
  if (file.unread.length === 0) await fill(file);
  return file.unread.shift() ?? EOF;
}

export function getchar(): Promise<number> {
  return fgetc(stdin);
}

/** Reads a line, with its newline if that fits. Returns `to`, or NULL at the end of the file. */
export async function fgets(to: number, size: number, file: FILE): Promise<number> {
  while (!file.unread.includes(NEWLINE) && file.unread.length < size - 1 && (await fill(file)));
  const line = file.unread.splice(0, Math.min(file.unread.indexOf(NEWLINE) + 1 || size, size - 1));
  if (line.length === 0) return 0;
  __kernel.store(to, Uint8Array.from([...line, 0]));
  return to;
}

export async function fread(to: number, size: number, count: number, file: FILE): Promise<number> {
  while (file.unread.length < size * count && (await fill(file)));
  const bytes = file.unread.splice(0, size * count);
  __kernel.store(to, Uint8Array.from(bytes));
  return size && Math.floor(bytes.length / size);
}

/** Each target is an object whose `value` is set. For `%s`, `%c` and `%[`, it may be an address. */
export function sscanf(text: Text, template: string, ...targets: Target[]): number {
  return scan(string_of(text), template, targets).count;
}

export async function fscanf(file: FILE, template: string, ...targets: Target[]): Promise<number> {
  for (let has_more = true; ; has_more = await fill(file)) {
    const text = __kernel.decode(Uint8Array.from(file.unread));
    const { count, used, is_short } = scan(text, template, targets);
    // A field that reaches the end of what has been read may go on.
    if (has_more && (is_short || (used === text.length && !text.endsWith('\n')))) continue;
    file.unread.splice(0, __kernel.encode(text.slice(0, used)).length);
    return count;
  }
}

export function scanf(template: string, ...targets: Target[]): Promise<number> {
  return fscanf(stdin, template, ...targets);
}

export { fgetc as getc, fputc as putc };

function put(file: FILE, bytes: Uint8Array): number {
  if (bytes.length === 0 || (file.unwritten.length === 0 && __kernel.emit(file.fd, bytes))) return bytes.length;
  file.unwritten.push(bytes);
  unflushed.add(file);
  flush_at_exit(() => fflush(null));
  return bytes.length;
}

/** Returns whether there was more. */
async function fill(file: FILE): Promise<boolean> {
  if (file.is_at_end) return false;
  const bytes = new Uint8Array(BUFSIZ);
  const length = await read(file.fd, bytes, BUFSIZ);
  file.unread.push(...bytes.subarray(0, Math.max(length, 0)));
  file.is_at_end = length === 0;
  file.has_failed ||= length < 0;
  return length > 0;
}
