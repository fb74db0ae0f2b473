import type { Call } from '../command.ts';
import { CommandError } from '../command-error.ts';

/**
 * Reads each file, or stdin for `-` or no file at all, up to `limit` bytes. One that fails is complained of, and the
 * rest are still read.
 */
export async function forEachInput(
  call: Call,
  paths: readonly string[],
  read: (chunks: AsyncIterable<Uint8Array>, path: string) => Promise<unknown>,
  limit?: number,
): Promise<void> {
  for (const path of paths.length > 0 ? paths : ['-']) {
    try {
      await read(path === '-' ? call.stdin(limit) : call.files.chunks(path, limit), path);
    } catch (thrown) {
      if (!(thrown instanceof CommandError)) throw thrown;
      call.complain(thrown.message, thrown.fix);
    }
  }
}
