// Who owns a file, and what its mode lets others do.
import { chmodSync } from 'node:fs';
import type { Call, Command } from '../command.ts';
import { CommandError, strerror } from '../command-error.ts';
import { onHost } from '../host-files.ts';
import { groupNamed, requireKernelWith, userNamed } from '../users.ts';

const ANY = Number.POSITIVE_INFINITY;
const UNCHANGED = -1;
const CLASSES: Record<string, number> = { u: 0o700, g: 0o070, o: 0o007, a: 0o777 };
const RIGHTS: Record<string, number> = { r: 0o444, w: 0o222, x: 0o111 };
const UMASK = 0o022;

// It has no options, so that a mode such as -w is an operand.
export const chmod: Command = {
  operands: 'MODE FILE...',
  summary: 'change modes; MODE is octal, or as in u+rw,go-w',
  arity: [2, ANY],
  async run({ args: [text = '', ...names], files, sys, machine, complain }) {
    for (const name of names) {
      const status = await files.stat(name);
      const mode = changedMode(text, (status?.mode ?? 0) & 0o7777);
      const [path, subject] = [files.kernelPath(name), `changing permissions of '${name}'`];
      if (path) {
        requireKernelWith('chmod', machine);
        const result = await sys.chmod(path, mode);
        if (result < 0) complain(`${subject}: ${strerror(result)}`);
      } else onHost(subject, () => chmodSync(files.sandboxPath(name), mode));
    }
  },
};

export const chown: Command = {
  operands: 'USER[:GROUP] FILE...',
  summary: "change the owner of the kernel's files",
  arity: [2, ANY],
  run(call) {
    const [, user, group] = /^([^:]*)(?::(.*))?$/s.exec(call.args[0] ?? '') ?? [];
    const owner = user ? userNamed(user) : undefined;
    const gid = group ? groupNamed(group) : group === '' ? owner?.gid : undefined;
    return changeOwner(owner?.uid ?? UNCHANGED, gid ?? UNCHANGED, call);
  },
};

export const chgrp: Command = {
  operands: 'GROUP FILE...',
  summary: "change the group of the kernel's files",
  arity: [2, ANY],
  run: (call) => changeOwner(UNCHANGED, groupNamed(call.args[0] ?? ''), call),
};

/** The permission bits after chmod's `text` has been applied to them. */
export function changedMode(text: string, before: number): number {
  if (/^0*[0-7]{1,4}$/.test(text)) return Number.parseInt(text, 8);
  const union = (letters: string, bits: Record<string, number>): number =>
    [...letters].reduce((all, letter) => all | (bits[letter] as number), 0);
  let mode = before;
  for (const clause of text.split(',')) {
    const [, who = '', changes] = /^([ugoa]*)((?:[-+=][rwx]*)+)$/.exec(clause) ?? [];
    if (!changes) throw new CommandError(`invalid mode: '${text}'`, 'write it in octal, or as in u+rw,go-w');
    const affected = union(who || 'a', CLASSES);
    for (const [, operator, letters = ''] of changes.matchAll(/([-+=])([rwx]*)/g)) {
      const bits = union(letters, RIGHTS) & affected & ~(who ? 0 : UMASK);
      if (operator === '=') mode &= ~affected;
      mode = operator === '-' ? mode & ~bits : mode | bits;
    }
  }
  return mode;
}

async function changeOwner(uid: number, gid: number, { args, files, sys, machine, complain }: Call): Promise<void> {
  requireKernelWith('users', machine);
  for (const name of args.slice(1)) {
    const [path, subject] = [files.kernelPath(name), `changing ownership of '${name}'`];
    if (!path) throw new CommandError(`${subject}: only files in /dev, /proc and /sys have owners in the machine`);
    const result = await sys.chown(path, uid, gid);
    if (result < 0) complain(`${subject}: ${strerror(result)}`);
  }
}
