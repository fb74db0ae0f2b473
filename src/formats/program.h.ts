// A user program: the file that `userprogs` builds, what the emulator gives the kernel to run it with, and how its C library
// calls the kernel. Members are only ever added, and each addition raises PROGRAM_VERSION.

/** The value of the `program` tag in its .modinfo. A kernel runs programs of its own version, and of earlier ones. */
export const PROGRAM_VERSION = 1;

/** What a program may leave undefined. The kernel gives it a version of each that works on user memory. */
export const PROGRAM_SYMBOLS = [
  ...([
    '__kernel',
    '__loop_watchdog',
    '__call_site',
    'static_alloc',
    'struct',
    'union',
    'array',
    'flex',
    'char',
    'bool',
    'ptr',
  ] as const),
  ...(['u8', 's8', 'u16', 's16', 'u32', 's32', 'u64', 's64'] as const),
];

export interface Launch {
  argv: string[];
  /** What each inherited descriptor refers to. A number is a descriptor that the shell has from the kernel. */
  descriptors: [fd: number, to: number | Stream][];
  /** Opens a file that is the host's. Gives the absolute path of one that is the kernel's, or a negative errno. */
  open(path: string, flags: number): string | Stream | number;
  /** The absolute path of one of the kernel's files, or undefined for any other. */
  kernelPath(path: string): string | undefined;
  strerror(errno: number): string;
}

/** A terminal, a pipe or a file on the host. */
export interface Stream {
  /** Calls `done` later, with at most `count` bytes, none at the end, or a negative errno. */
  read?(count: number, done: (bytes: Uint8Array | number) => void): void;
  /** Takes all the bytes at once. False if nobody reads any more. */
  write?(bytes: Uint8Array): boolean;
  close?(): void;
}

/** How a program ended: by itself with a status, or by a signal. `cause` says what it did to earn one. */
export type Ending = { status: number } | { signal: number; cause?: string };

export interface SignalInformation {
  si_signo: number;
  si_code: number;
  si_int: number;
  si_pid: number;
  si_uid: number;
}

export interface SignalAction {
  /** 0 is the default action, and 1 ignores the signal. */
  handler: ((signal: number, information: SignalInformation, context: unknown) => unknown) | 0 | 1;
  /** What is blocked while the handler runs. Bit `n - 1` stands for signal `n`, here and below. */
  mask: bigint;
  restarts: boolean;
  /** Whether the action goes back to the default as the handler is called. */
  resets: boolean;
}

export interface Vector {
  iov_base: number;
  iov_len: number;
}

export interface PollDescriptor {
  fd: number;
  events: number;
  revents?: number;
}

/** The system calls that may wait. Each gives a negative errno if it fails, and signal handlers run as it returns. */
export interface BlockingCalls {
  open(path: string, flags: number): Promise<number>;
  close(fd: number): Promise<number>;
  read(fd: number, buffers: Vector | Vector[], offset?: number): Promise<number>;
  write(fd: number, buffers: Vector | Vector[], offset?: number): Promise<number>;
  lseek(fd: number, offset: number, whence: number): Promise<number>;
  ioctl(fd: number, command: number, argument: number): Promise<number>;
  fcntl(fd: number, command: number, argument: number): Promise<number>;
  fsync(fd: number, datasync: number): Promise<number>;
  dup2(fd: number, wanted: number): Promise<number>;
  poll(descriptors: PollDescriptor[], timeout: number): Promise<number>;
  mmap(length: number, prot: number, flags: number, fd: number, offset: number): Promise<number>;
  munmap(address: number, length: number): Promise<number>;
  mknod(path: string, mode: number, major: number, minor: number): Promise<number>;
  unlink(path: string): Promise<number>;
  nanosleep(nanoseconds: number): Promise<number>;
  sched_yield(): Promise<number>;
  kill(pid: number, signal: number): Promise<number>;
  tkill(tid: number, signal: number): Promise<number>;
  sigprocmask(mask: bigint): Promise<number>;
  /** Waits, with this mask, until a handler has run. */
  sigsuspend(mask: bigint): Promise<number>;
  /** Takes one of these signals without its action, and gives its number. */
  sigwait(signals: bigint): Promise<number>;
  /** Waits until a condition holds, testing it now and after each `wake` of the key. The test may take what it finds. */
  futex(key: object, condition: () => boolean, nanoseconds: number): Promise<number>;
}

/** The symbol `__kernel`. */
export interface ProgramKernel {
  call<Name extends keyof BlockingCalls>(name: Name, ...args: Parameters<BlockingCalls[Name]>): Promise<number>;

  /** Zeroed memory, or NULL. */
  allocate(size: number): number;
  /** Gives what the memory held. It aborts the program unless `allocate` gave the address. */
  free(address: number): Uint8Array;
  load(address: number, count: number): Uint8Array;
  store(address: number, bytes: Uint8Array): void;
  /** The bytes before the NUL, up to `limit`. */
  load_string(address: number, limit?: number): Uint8Array;
  encode(text: string): Uint8Array;
  decode(bytes: Uint8Array): string;
  /** The kernel's own `sprintf`, for one integer. */
  format(conversion: string, value: unknown): string;
  strerror(errno: number): string;

  /** Writes at once, if the descriptor is the host's. False if only `write` can do it. */
  emit(fd: number, bytes: Uint8Array): boolean;
  identity(): { pid: number; tid: number; uid: number; gid: number };
  /** Nanoseconds since boot. */
  now(): number;

  /** Gives the action from before, or a negative errno. Without a new one it changes nothing. */
  sigaction(signal: number, action?: SignalAction): SignalAction | number;
  signal_masks(): { blocked: bigint; pending: bigint };
  /** Sends SIGALRM after so many nanoseconds, or with 0 never. Gives how many the last alarm had left. */
  alarm(nanoseconds: number): number;

  /** Starts a thread, and gives its id or a negative errno. */
  clone(body: () => unknown): number;
  wake(key: object): void;
  /** Names what is to run in the thread that calls `exit`, or returns from `main`. */
  at_exit(finish: () => Promise<void>): void;
  exit(status: number): never;
  exit_thread(): never;
  abort(cause: string): never;
}
