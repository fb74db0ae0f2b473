import { MAX_TEXT_BYTES } from '../../../ground/text.ts';
import { collect } from '../channel.ts';
import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { forEachInput } from './inputs.ts';

export const cat: Command = {
  operands: '[FILE...]',
  summary: 'print files',
  options: {},
  run: (call) =>
    forEachInput(call, call.args, async (chunks) => {
      for await (const chunk of chunks) if (!(await call.print(chunk))) break;
    }),
};

export const zcat: Command = {
  operands: '[FILE...]',
  summary: 'print gzipped files, such as /proc/config.gz',
  options: {},
  run: (call) => forEachInput(call, call.args, async (chunks, path) => call.print(gunzip(await collect(chunks), path))),
};

export function gunzip(bytes: Uint8Array, path: string, limit = MAX_TEXT_BYTES): Buffer {
  try {
    return process.getBuiltinModule('node:zlib').gunzipSync(bytes, { maxOutputLength: limit });
  } catch (thrown) {
    throw new CommandError(`${path}: cannot be decompressed: ${(thrown as Error).message}`);
  }
}
