import { MAX_TEXT_BYTES } from '../../../ground/text.ts';
import { collect } from '../channel.ts';
import type { Command } from '../command.ts';
import { gunzip } from '../gunzip.ts';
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
  run: (call) =>
    forEachInput(call, call.args, async (chunks, path) =>
      call.print(gunzip(await collect(chunks), path, MAX_TEXT_BYTES)),
    ),
};
