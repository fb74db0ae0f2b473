import { CommandError } from './command-error.ts';

/** zlib is loaded only now, since most sessions never need it. */
export function gunzip(bytes: Uint8Array, subject: string, limit: number): Buffer {
  try {
    return process.getBuiltinModule('node:zlib').gunzipSync(bytes, { maxOutputLength: limit });
  } catch (thrown) {
    const { code, message } = thrown as NodeJS.ErrnoException;
    const reason =
      code === 'ERR_BUFFER_TOO_LARGE' ? `it would be larger than the limit of ${limit >> 20} MiB` : message;
    throw new CommandError(`${subject}: cannot be decompressed: ${reason}`);
  }
}
