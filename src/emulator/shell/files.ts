// The files that a command sees. /proc, /sys and /dev are the kernel's. Any other absolute path is in the sandbox, so
// that /etc/modprobe.d is never the host's. A relative path is the host's, from where tkemu was started, until `cd`
// moves into the machine.
import { existsSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import type { Calls } from '../../formats/boot-protocol.ts';
import {
  type DirectoryEntry,
  type FileStatus,
  O_RDONLY,
  O_TRUNC,
  O_WRONLY,
  S_IFDIR,
  S_IFMT,
} from '../../formats/system-calls.ts';
import { type Channel, chunksOf, collect } from './channel.ts';
import { CommandError, orFail } from './command-error.ts';
import { hostDirectory, hostStatus, openHostFile } from './host-files.ts';

/** Where a shell stands. */
export interface Place {
  /** The sandbox, on the host. */
  readonly root: string;
  readonly hostDirectory: string;
  /** The one that holds the running vmlinux. */
  readonly buildDirectory: string;
  /** The directory in the machine that `cd` went to, if it has. */
  directory?: string;
  /** The kernel's directory that `mount` has put at each path. Subshells share it. */
  readonly mounts?: Map<string, string>;
}

const MOUNTS = ['dev', 'proc', 'sys'];

/** Every failure is a CommandError that names the path. */
export class Files {
  readonly #sys: Calls;
  readonly place: Place;

  constructor(sys: Calls, place: Place) {
    this.#sys = sys;
    this.place = place;
  }

  async readText(path: string): Promise<string> {
    return (await collect(this.chunks(path))).toString();
  }

  /** The file stays open for as long as its chunks are wanted. */
  async *chunks(path: string, limit?: number): AsyncGenerator<Uint8Array> {
    const file = await this.open(path, O_RDONLY);
    try {
      yield* chunksOf(file, this.#sys, limit);
    } finally {
      await file.close?.(this.#sys);
    }
  }

  async write(path: string, text: string): Promise<void> {
    await this.using(path, O_WRONLY | O_TRUNC, async (file) => file.write?.(this.#sys, Buffer.from(text)));
  }

  async using<T>(path: string, flags: number, use: (file: Channel) => Promise<T>): Promise<T> {
    const file = await this.open(path, flags);
    try {
      return await use(file);
    } finally {
      await file.close?.(this.#sys);
    }
  }

  async open(path: string, flags: number): Promise<Channel> {
    const { kernel, host } = this.#locate(path);
    if (kernel !== undefined) return closedForGood(kernelFile(orFail(await this.#sys.open(kernel, flags), path), path));
    return closedForGood(openHostFile(host, path, flags, this.machinePath(path) !== undefined));
  }

  /** Follows links. Undefined if nothing is there. */
  async stat(path: string): Promise<FileStatus | undefined> {
    const { kernel, host } = this.#locate(path);
    if (this.machinePath(path) === '/') return { mode: S_IFDIR | 0o755 };
    const status = kernel === undefined ? hostStatus(host) : await this.#sys.stat(kernel);
    return typeof status === 'number' ? undefined : status;
  }

  /** Sorted by name. */
  async list(path: string): Promise<DirectoryEntry[]> {
    const entries = new Map((await this.#entries(path)).map((entry) => [entry.name, entry]));
    return [...entries.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** Where a file that the user made is on the host. An absolute path that the sandbox lacks is the host's own. */
  hostPath(path: string): string {
    const { host } = this.#locate(path);
    return path.startsWith('/') && !existsSync(host) ? path : host;
  }

  /** Where a path leads on the host. An absolute one never leaves the sandbox. */
  sandboxPath(path: string): string {
    return this.#locate(path).host;
  }

  /** The absolute path of one of the kernel's files, or undefined for any other. */
  kernelPath(path: string): string | undefined {
    return this.#locate(path).kernel;
  }

  /** The absolute path in the machine, or undefined for a path on the host. */
  machinePath(path: string): string | undefined {
    const base = path.startsWith('/') ? '/' : this.place.directory;
    return base && posix.resolve(base, path);
  }

  async #entries(path: string): Promise<DirectoryEntry[]> {
    const { kernel, host } = this.#locate(path);
    if (kernel !== undefined) return orFail(await this.#sys.readdir(kernel), path) as DirectoryEntry[];
    if (this.machinePath(path) !== '/') return hostDirectory(host, path);
    const mounts = MOUNTS.map((name) => ({ name, mode: S_IFDIR | 0o755 }));
    return [...(existsSync(host) ? hostDirectory(host, path) : []), ...mounts];
  }

  #locate(path: string): { kernel?: string; host: string } {
    if (path === '' || path.includes('\0')) throw new CommandError(`'${path}': No such file or directory`);
    const inMachine = this.machinePath(path);
    if (inMachine === undefined) return { host: resolve(this.place.hostDirectory, path) };
    for (const [point, source] of this.place.mounts ?? []) {
      if (`${inMachine}/`.startsWith(`${point}/`))
        return { kernel: source + inMachine.slice(point.length), host: join(this.place.root, inMachine) };
    }
    const isKernel = MOUNTS.includes(inMachine.split('/')[1] as string);
    return { kernel: isKernel ? inMachine : undefined, host: join(this.place.root, inMachine) };
  }
}

export function isDirectory(status: FileStatus | undefined): boolean {
  return status !== undefined && (status.mode & S_IFMT) === S_IFDIR;
}

/** A background job may still have a file that the shell has closed, and whose number now means another. */
function closedForGood(file: Channel): Channel {
  const channel: Channel = {
    ...file,
    async close(sys) {
      channel.read = channel.write = channel.close = channel.fd = undefined;
      await file.close?.(sys);
    },
  };
  return channel;
}

function kernelFile(fd: number, path: string): Channel {
  return {
    fd,
    async read(sys, count) {
      const bytes = orFail(await sys.read(fd, count), path) as Uint8Array;
      return bytes.length > 0 ? bytes : undefined;
    },
    async write(sys, bytes) {
      for (let at = 0; at < bytes.length; ) {
        const taken = orFail(await sys.write(fd, bytes.subarray(at)), 'write error');
        if (taken === 0) {
          const fix = 'make its write return how many bytes it took, or a negative errno such as -ENOSPC';
          throw new CommandError(`write error: ${path} took no bytes, so a real program would try for ever`, fix);
        }
        at += taken;
      }
      return true;
    },
    async close(sys) {
      await sys.close(fd);
    },
  };
}
