// Making and removing names: device nodes, links and directories.
import { mkdirSync, unlinkSync } from 'node:fs';
import { posix } from 'node:path';
import type { Call, Command } from '../command.ts';
import { CommandError, EEXIST, ENOENT, strerror } from '../command-error.ts';
import { isDirectory } from '../files.ts';
import { onHost } from '../host-files.ts';
import { wholeNumber } from '../options.ts';
import { requireKernelWith } from '../users.ts';
import { changedMode } from './owners.ts';

const ANY = Number.POSITIVE_INFINITY;

export const mknod: Command = {
  operands: 'NAME c MAJOR MINOR',
  summary: 'make a node in /dev for a character device',
  arity: [4, 4],
  options: { mode: { short: 'm', value: 'MODE', help: 'its mode, as for chmod; the default is 644' } },
  async run(call) {
    const [name = '', type = '', major = '', minor = ''] = call.args;
    if (type !== 'c' && type !== 'u') {
      const fix = `${type === 'b' ? 'there is no block layer: ' : ''}write c, for a character device`;
      throw new CommandError(`invalid device type '${type}'`, fix);
    }
    const numbers = [wholeNumber(major, 'major device number'), wholeNumber(minor, 'minor device number')] as const;
    const text = call.options.get('mode');
    const mode = text === undefined ? 0o644 : changedMode(text, 0o666);
    check(await call.sys.mknod(inDev(name, 'mknod', call), mode, ...numbers), name, call);
  },
};

export const ln: Command = {
  operands: 'TARGET NAME',
  summary: 'make a symbolic link in /dev',
  arity: [2, 2],
  options: {
    symbolic: { short: 's', help: 'required, since there are no hard links' },
    force: { short: 'f', help: 'remove what has the name' },
  },
  async run(call) {
    const { args, options, sys, files } = call;
    const [target = '', name = ''] = args;
    if (!options.has('symbolic')) throw new CommandError('there are no hard links', 'use ln -s');
    const whole = isDirectory(await files.stat(name)) ? posix.join(name, posix.basename(target)) : name;
    const path = inDev(whole, 'ln', call);
    if (options.has('force')) await sys.unlink(path);
    check(await sys.symlink(target, path), `failed to create symbolic link '${whole}'`, call);
  },
};

export const mkdir: Command = {
  operands: 'DIRECTORY...',
  summary: 'make directories',
  arity: [1, ANY],
  options: { parents: { short: 'p', help: 'make those above it too, and accept one that exists' } },
  async run(call) {
    const recursive = call.options.has('parents');
    const make = async (path: string): Promise<number> => {
      if (recursive && isDirectory(await call.files.stat(path))) return 0;
      return (recursive && (await make(posix.dirname(path)))) || call.sys.mkdir(path);
    };
    for (const name of call.args) {
      const subject = `cannot create directory '${name}'`;
      if (call.files.kernelPath(name)) check(await make(inDev(name, 'mkdir', call)), subject, call);
      else {
        if (call.files.machinePath(name)) onHost(subject, () => mkdirSync(call.files.place.root, { recursive: true }));
        onHost(subject, () => mkdirSync(call.files.sandboxPath(name), { recursive }));
      }
    }
  },
};

export const rm: Command = {
  operands: 'FILE...',
  summary: "remove names from /dev, or the sandbox's files",
  options: {
    force: { short: 'f', help: 'accept a name that is not there' },
    recursive: { short: 'r', help: 'remove a directory of /dev, with all that it holds' },
  },
  async run(call) {
    if (call.args.length === 0 && !call.options.has('force')) throw new CommandError('missing operand');
    for (const name of call.args) {
      if (call.files.kernelPath(name)) await removeName(inDev(name, 'rm', call), name, call);
      else await removeFile(name, call);
    }
  },
};

async function removeName(path: string, shown: string, call: Call): Promise<void> {
  const { sys, files, options } = call;
  const subject = `cannot remove '${shown}'`;
  // Unlike stat, a listing does not follow a link.
  const siblings = await sys.readdir(posix.dirname(path));
  if (Array.isArray(siblings) && isDirectory(siblings.find(({ name }) => name === posix.basename(path)))) {
    if (!options.has('recursive')) return call.complain(`${subject}: Is a directory`);
    if (path.startsWith('/dev/'))
      for (const { name } of await files.list(path)) await removeName(`${path}/${name}`, `${shown}/${name}`, call);
  }
  const result = await sys.unlink(path);
  if (result !== -ENOENT || !options.has('force')) check(result, subject, call);
}

async function removeFile(name: string, { files, options, complain }: Call): Promise<void> {
  const subject = `cannot remove '${name}'`;
  const status = await files.stat(name);
  if (!status) {
    if (!options.has('force')) complain(`${subject}: ${strerror(-ENOENT)}`);
  } else if (!files.machinePath(name)) complain(`${subject}: it is the host's file`, 'remove it on the host');
  else if (isDirectory(status)) complain(`${subject}: Is a directory`, `remove ${files.sandboxPath(name)} on the host`);
  else onHost(subject, () => unlinkSync(files.sandboxPath(name)));
}

/** The path to give the kernel, which refuses any of its own outside /dev. */
function inDev(name: string, command: string, { files, machine }: Call): string {
  requireKernelWith(command, machine);
  const path = files.kernelPath(name);
  if (path) return path;
  throw new CommandError(`${name}: Operation not permitted`, `make it in /dev, as /dev/${posix.basename(name)}`);
}

function check(result: number, subject: string, { complain }: Call): void {
  if (result < 0)
    complain(`${subject}: ${strerror(result)}`, result === -EEXIST ? 'remove it first, with rm' : undefined);
}
