// Lets a test use a module as a user would, through its files. These are the system calls that the shell makes.
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { type FileCalls, O_RDONLY, O_TRUNC, O_WRONLY } from '../../formats/system-calls';
import { decodeUtf8, encodeUtf8 } from '../../formats/utf8';
import { serve } from '../core/sections';
import { blocking } from '../sched/blocking';

const CHUNK = 4096;
/** Some devices have no end. */
const MOST_BYTES = 1 << 20;

/** The text of a file in /proc, /sys or /dev, as `cat` reads it, up to 1 MiB; or a negative errno. */
export function kunit_read_file(path: string): Promise<string | number> {
  return with_file('kunit_read_file', path, O_RDONLY, async (fd) => {
    const bytes: number[] = [];
    while (bytes.length < MOST_BYTES) {
      const chunk = await sys('read', fd, CHUNK);
      if (typeof chunk === 'number') return chunk;
      if (chunk.length === 0) break;
      bytes.push(...chunk);
    }
    return decodeUtf8(Uint8Array.from(bytes));
  });
}
EXPORT_SYMBOL_GPL(kunit_read_file);

/** Opens a file as the shell's `>` does, and writes once. Returns the number of bytes taken, or a negative errno. */
export function kunit_write_file(path: string, text: string): Promise<number> {
  return with_file('kunit_write_file', path, O_WRONLY | O_TRUNC, (fd) => sys('write', fd, encodeUtf8(text)));
}
EXPORT_SYMBOL_GPL(kunit_write_file);

/** `name` is the blocking call's. */
function with_file<T>(name: string, path: string, flags: number, use: (fd: number) => Promise<T>): Promise<T | number> {
  return blocking(name, async () => {
    const fd = await sys('open', path, flags);
    if (fd < 0) return fd;
    try {
      return await use(fd);
    } finally {
      await sys('close', fd);
    }
  });
}

function sys<Name extends keyof FileCalls>(
  name: Name,
  ...args: Parameters<FileCalls[Name]>
): ReturnType<FileCalls[Name]> {
  return serve(name, args) as ReturnType<FileCalls[Name]>;
}
