// Running a user program. The kernel runs it, and comes here for what is the host's: the terminal, pipes and the sandbox's files.
import { closeSync, constants, openSync, readFileSync, readSync, statSync, writeFileSync } from 'node:fs';
import { constants as system } from 'node:os';
import { O_ACCMODE, O_APPEND, O_CREAT, O_EXCL, O_RDONLY, O_TRUNC, O_WRONLY } from '../../formats/file-flags.h.ts';
import { FormatError } from '../../formats/format-error.ts';
import { modinfoValue } from '../../formats/modinfo.ts';
import { MAX_MODULE_BYTES, readModuleFile } from '../../formats/module-file.ts';
import type { Ending, Launch, Stream } from '../../formats/program.h.ts';
import { SIGINT, SIGNALS, SIGPIPE } from '../../formats/signals.h.ts';
import { isSystemError } from '../../ground/system-error.ts';
import type { Channel, Descriptors } from './channel.ts';
import type { Call } from './command.ts';
import { ENOENT, strerror } from './command-error.ts';
import { onHost } from './host-files.ts';
import { requireKernelWith } from './users.ts';

type Surroundings = Pick<Call, 'files' | 'sys' | 'machine' | 'shell' | 'complain'> & { descriptors: Descriptors };

const EIO = 5;
const CANNOT_RUN = 126;
const NOT_FOUND = 127;
const SIGNALLED = 128;

const DEATHS: Record<string, string> = {
  HUP: 'Hangup',
  QUIT: 'Quit',
  ABRT: 'Aborted',
  BUS: 'Bus error',
  KILL: 'Killed',
  USR1: 'User defined signal 1',
  SEGV: 'Segmentation fault',
  USR2: 'User defined signal 2',
  ALRM: 'Alarm clock',
  TERM: 'Terminated',
  XCPU: 'CPU time limit exceeded',
  IO: 'I/O possible',
};

/** Returns the status, as sh has it. */
export async function runProgram(argv: string[], surroundings: Surroundings): Promise<number> {
  const { files, sys, machine, descriptors, complain } = surroundings;
  const [path = ''] = argv;
  const image = readProgram(files.kernelPath(path) ? undefined : files.hostPath(path), complain);
  if (typeof image === 'number') return image;
  requireKernelWith('user programs', machine);

  const inherited = new Map(
    [...descriptors.values()].map((channel) => [channel, new Inherited(channel, surroundings)]),
  );
  const kernelPath = (name: string): string | undefined => (isPath(name) ? files.kernelPath(name) : undefined);
  const launch: Launch = {
    argv,
    descriptors: [...descriptors].map(([fd, channel]) => [
      fd,
      channel.fd ?? (inherited.get(channel) as Inherited).stream,
    ]),
    open: (name, flags) => (isPath(name) ? (kernelPath(name) ?? openOnHost(files.sandboxPath(name), flags)) : -ENOENT),
    kernelPath,
    strerror: (errno) => (errno === 0 ? 'Success' : strerror(-errno)),
  };
  try {
    const ending = await sys.execve(image, launch);
    if (typeof ending !== 'number') return statusOf(ending, complain);
    complain(strerror(ending), 'dmesg says why');
    return CANNOT_RUN;
  } finally {
    for (const one of inherited.values()) await one.finish();
  }
}

/** A channel of the shell's, as a program sees it. Its writes are passed on at once, and only the last is waited for. */
class Inherited {
  readonly stream: Stream;
  #written: Promise<void> | undefined;
  #isBroken = false;
  #failure: unknown;
  #stopWaiting = (): void => {};

  constructor(
    private readonly channel: Channel,
    private readonly surroundings: Surroundings,
  ) {
    this.stream = { read: channel.read && this.#read.bind(this), write: channel.write && this.#write.bind(this) };
  }

  async finish(): Promise<void> {
    this.#stopWaiting();
    await this.#written;
    if (this.#failure) throw this.#failure;
  }

  #read(count: number, done: (bytes: Uint8Array | number) => void): void {
    const { sys, machine, shell } = this.surroundings;
    // As a promise's own callback, `done` would wait in the queue of the kernel's realm.
    const read = async (): Promise<void> => {
      const answer = await this.channel.read?.(sys, count).catch(() => -EIO);
      done(answer ?? new Uint8Array());
    };
    const input = new Promise<void>((resolve) => {
      this.#stopWaiting = resolve;
      void read().then(resolve);
    });
    machine.endTurn();
    if (!shell.job) machine.standStillFor(input);
  }

  #write(bytes: Uint8Array): boolean {
    const { sys, machine } = this.surroundings;
    if (this.#isBroken) return false;
    const send = async (): Promise<void> => {
      try {
        if (!(await this.channel.write?.(sys, Buffer.from(bytes)))) this.#isBroken = true;
      } catch (thrown) {
        [this.#isBroken, this.#failure] = [true, thrown];
      }
    };
    this.#written = send();
    machine.endTurn();
    return true;
  }
}

/** The bytes of a program, or the status for what is none. */
function readProgram(path: string | undefined, complain: Call['complain']): Uint8Array | number {
  const status =
    path === undefined ? undefined : onHost('cannot run it', () => statSync(path, { throwIfNoEntry: false }));
  if (path !== undefined && !status) {
    const hasSource = statSync(`${path}.ts`, { throwIfNoEntry: false });
    complain(strerror(-ENOENT), hasSource && 'name it in userprogs, in its Kbuild file, and build it');
    return NOT_FOUND;
  }
  try {
    if (!path || !status?.isFile() || status.size > MAX_MODULE_BYTES) throw new FormatError('it is not a user program');
    const bytes = onHost('cannot run it', () => readFileSync(path));
    if (modinfoValue(readModuleFile(bytes).modinfo, 'program')) return bytes;
    complain('Exec format error: it is not a user program', 'load a module with insmod');
  } catch (thrown) {
    if (!(thrown instanceof FormatError)) throw thrown;
    complain(
      `Exec format error: ${thrown.message}`,
      'only what userprogs has built, and a script with #!/bin/sh, can be run',
    );
  }
  return CANNOT_RUN;
}

function statusOf(ending: Ending, complain: Call['complain']): number {
  if ('status' in ending) return ending.status;
  const { signal, cause } = ending;
  // A pipeline fails if any stage does, and a reader that has had enough is no failure.
  if (signal === SIGPIPE) return 0;
  const death = DEATHS[SIGNALS[signal] ?? ''] ?? `Killed by signal ${signal}`;
  if (signal !== SIGINT) complain(cause ? `${death}: ${cause}` : death);
  return SIGNALLED + signal;
}

function openOnHost(path: string, flags: number): Stream | number {
  const access = flags & O_ACCMODE;
  const bits = [
    [O_CREAT, constants.O_CREAT],
    [O_EXCL, constants.O_EXCL],
    [O_TRUNC, constants.O_TRUNC],
    [O_APPEND, constants.O_APPEND],
  ] as const;
  const fd = orErrno(() =>
    openSync(
      path,
      bits.reduce((all, [ours, hosts]) => (flags & ours ? all | hosts : all), access),
    ),
  );
  if (fd < 0) return fd;
  const read: Stream['read'] = (count, done) => {
    const buffer = Buffer.alloc(count);
    const length = orErrno(() => readSync(fd, buffer));
    done(length < 0 ? length : buffer.subarray(0, length));
  };
  const write = (bytes: Uint8Array): boolean => orErrno(() => (writeFileSync(fd, bytes) as undefined) ?? 0) === 0;
  return {
    read: access === O_WRONLY ? undefined : read,
    write: access === O_RDONLY ? undefined : write,
    close: () => closeSync(fd),
  };
}

/** The first numbers are the same on every Unix. */
function orErrno(act: () => number): number {
  try {
    return act();
  } catch (thrown) {
    if (!isSystemError(thrown)) throw thrown;
    const errno = system.errno[thrown.code as keyof typeof system.errno];
    return errno <= 34 ? -errno : -EIO;
  }
}

function isPath(name: string): boolean {
  return name !== '' && !name.includes('\0');
}
