import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Diagnostic } from '../../ground/diagnostic.ts';
import { formatDiagnostic } from '../../ground/format-diagnostic.ts';
import type { Command } from '../shell/command.ts';
import { CommandError } from '../shell/command-error.ts';
import { installCommand } from './installing.ts';

export const depmod: Command = {
  operands: '[RELEASE]',
  summary: 'index the installed modules, after a .ko was copied in or deleted',
  arity: [0, 1],
  options: {
    all: { short: 'a', help: 'index every module, as is always done' },
    quick: { short: 'A', help: 'leave alone an index that is current, as is always done' },
    errsyms: { short: 'e', help: 'warn of unknown symbols, as is always done for the running kernel' },
    warn: { short: 'w', help: 'warn of two modules of one name, as is always done' },
    quiet: { short: 'q', help: 'do not warn of symbols' },
    verbose: { short: 'v', help: 'print the path of each module that is indexed' },
    'dry-run': { short: 'n', help: 'print the indexes, and write nothing' },
    basedir: { short: 'b', value: 'DIR', help: 'index the sandbox in DIR' },
  },
  async run({ args, options, files, sys, machine, print, warn }) {
    const running = (await sys.uname()).release;
    const [release = running] = args;
    if (!/^\w[^/]*$/.test(release)) throw new CommandError(`ERROR: Bad version passed ${release}`, 'run: depmod -a');
    const root = files.sandboxPath(options.get('basedir') ?? '/');
    const directory = join(root, 'lib/modules', release);
    if (!statSync(directory, { throwIfNoEntry: false })?.isDirectory()) {
      const fix = `make it with: ${installCommand({ ...files.place, root })}`;
      throw new CommandError(`ERROR: could not open directory ${directory}: No such file or directory`, fix);
    }
    const isChecked = release === running && !options.has('quiet');
    const exports = Array.from(machine.image.file.exports, ([name, { crc }]) => [name, crc] as const);
    const report = (diagnostic: Diagnostic): void => warn(formatDiagnostic(diagnostic, 'depmod'));
    const request = { root, release, directory, kernelCrcs: isChecked ? new Map(exports) : undefined, report };

    const tool = await import('../../depmod/depmod.ts');
    const index = options.has('dry-run') ? tool.indexModules(request) : tool.depmod(request);
    if (options.has('verbose')) for (const path of index.paths.values()) await print(`${join(directory, path)}\n`);
    if (options.has('dry-run')) for (const [, text] of index.files) await print(text);
  },
};
