// Files on the host, in the forms that the kernel's have. All calls are synchronous: nothing that the shell does may
// depend on when the host answers. `shown` is the path as the user typed it.
import {
  closeSync,
  constants,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readlinkSync,
  readSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import {
  type DirectoryEntry,
  type FileStatus,
  O_ACCMODE,
  O_APPEND,
  O_RDONLY,
  O_TRUNC,
  O_WRONLY,
} from '../../formats/system-calls.ts';
import { isSystemError, systemReason } from '../../ground/system-error.ts';
import type { Channel } from './channel.ts';
import { CommandError } from './command-error.ts';

/** In the sandbox, which starts out with next to nothing, writing a file makes its directories. */
export function openHostFile(path: string, shown: string, flags: number, isInSandbox: boolean): Channel {
  const fd = onHost(shown, () => {
    if (isInSandbox && (flags & O_ACCMODE) !== O_RDONLY) mkdirSync(dirname(path), { recursive: true });
    return openSync(path, hostFlags(flags));
  });
  return {
    async read(_sys, count) {
      const buffer = Buffer.alloc(count);
      const length = onHost(shown, () => readSync(fd, buffer));
      return length > 0 ? buffer.subarray(0, length) : undefined;
    },
    async write(_sys, bytes) {
      onHost(shown, () => writeFileSync(fd, bytes));
      return true;
    },
    close: async () => closeSync(fd),
  };
}

export function hostStatus(path: string): FileStatus | undefined {
  try {
    return { mode: statSync(path).mode };
  } catch {
    return undefined;
  }
}

export function hostDirectory(path: string, shown: string): DirectoryEntry[] {
  return onHost(shown, () =>
    readdirSync(path).map((name) => {
      const status = lstatSync(join(path, name));
      return { name, mode: status.mode, target: status.isSymbolicLink() ? readlinkSync(join(path, name)) : undefined };
    }),
  );
}

/** Turns the host's refusal into a CommandError. */
export function onHost<T>(shown: string, act: () => T): T {
  try {
    return act();
  } catch (thrown) {
    if (!isSystemError(thrown)) throw thrown;
    throw new CommandError(`${shown}: ${thrown.code === 'EISDIR' ? 'Is a directory' : systemReason(thrown)}`);
  }
}

function hostFlags(flags: number): number {
  const access = flags & O_ACCMODE;
  if (access === O_RDONLY) return constants.O_RDONLY;
  return (
    constants.O_CREAT |
    (access === O_WRONLY ? constants.O_WRONLY : constants.O_RDWR) |
    (flags & O_TRUNC ? constants.O_TRUNC : 0) |
    (flags & O_APPEND ? constants.O_APPEND : 0)
  );
}
