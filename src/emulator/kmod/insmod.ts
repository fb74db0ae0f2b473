import type { Command } from '../shell/command.ts';
import { CommandError, EINVAL, ENOENT, ENOEXEC, ENOSYS, strerror } from '../shell/command-error.ts';
import { FORCE_FLAGS, joinParameters, parameterNames, readModuleImage } from './module-image.ts';

const REASONS: Record<number, string> = {
  [ENOENT]: 'Unknown symbol in module',
  [ENOEXEC]: 'Invalid module format',
  [EINVAL]: 'Invalid parameters',
  [ENOSYS]: 'Function not implemented (this kernel has no CONFIG_MODULES)',
};

export const insmod: Command = {
  operands: 'FILE [NAME=VALUE...]',
  summary: 'load a .ko file',
  arity: [1, Number.POSITIVE_INFINITY],
  options: { force: { short: 'f', help: 'ignore its version magic and symbol versions' } },
  async complete({ args, files }) {
    const path = args.find((arg) => !arg.startsWith('-'));
    return path === undefined ? undefined : parameterNames(files.hostPath(path));
  },
  async run({ args: [path = '', ...parameters], options, files, sys }) {
    const subject = `ERROR: could not load module ${path}`;
    if (/^[\w-]+$/.test(path) && !(await files.stat(path))) {
      throw new CommandError(
        `${subject}: No such file or directory`,
        `give the path of a .ko file, or use: modprobe ${path}`,
      );
    }
    const image = readModuleImage(files.hostPath(path), subject);
    const result = await sys.init_module(image, joinParameters(parameters), options.has('force') ? FORCE_FLAGS : 0);
    if (result < 0)
      throw new CommandError(`ERROR: could not insert module ${path}: ${REASONS[-result] ?? strerror(result)}`);
  },
};
