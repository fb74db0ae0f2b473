import { O_APPEND, O_TRUNC, O_WRONLY } from '../../../formats/system-calls.ts';
import { MAX_TEXT_BYTES } from '../../../ground/text.ts';
import { type Channel, collect } from '../channel.ts';
import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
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

export const tee: Command = {
  operands: '[FILE...]',
  summary: 'copy the input to files, and print it',
  options: { append: { short: 'a', help: 'add to the files' } },
  async run({ args, options, files, sys, stdin, print, complain }) {
    const open = new Map<string, Channel>();
    const failed = new Set<string>();
    // One file's failure leaves the others to be written.
    const attempt = (path: string, act: () => Promise<unknown>): Promise<unknown> =>
      act().catch((thrown) => {
        if (!(thrown instanceof CommandError)) throw thrown;
        failed.add(path);
        complain(
          thrown.message.replace(/^write error/, () => path),
          thrown.fix,
        );
      });
    const flags = O_WRONLY | (options.has('append') ? O_APPEND : O_TRUNC);
    try {
      for (const path of new Set(args)) await attempt(path, async () => open.set(path, await files.open(path, flags)));
      for await (const chunk of stdin()) {
        const isRead = await print(chunk);
        for (const [path, file] of open)
          if (!failed.has(path)) await attempt(path, async () => file.write?.(sys, chunk));
        if (!isRead) break;
      }
    } finally {
      for (const file of open.values()) await file.close?.(sys);
    }
  },
};
