import { CommandError } from './command-error.ts';

/** zlib is loaded only now, since most sessions never need it. */
export function gunzip(bytes: Uint8Array, subject: string, limit: number): Buffer {
  try {
    return process.getBuiltinModule('node:zlib').gunzipSync(bytes, { maxOutputLength: limit });
  } catch (thrown) {
    throw new CommandError(`${subject}: cannot be decompressed: ${(thrown as Error).message}`);
  }
}
