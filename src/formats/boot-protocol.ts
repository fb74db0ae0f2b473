// How an emulator and a vmlinux talk. The emulator instantiates the image with `{ host }`, takes the Kernel from its
// `entry` section, and from then on drives it: the kernel runs only inside `Kernel.run`. A newer emulator must boot an
// older vmlinux, so members are only ever added, and each addition raises BOOT_PROTOCOL.
import type { ImageFactory, ImageInstance } from './image.ts';
import type { ModuleFile } from './module-file.ts';
import type { FileCalls, ModuleCalls, NameCalls, ProcessCalls, User } from './system-calls.ts';

export type { User };

export const BOOT_PROTOCOL = 3;

/** The simulated machine, as the kernel sees it. It can be used from the top level of any object on. */
export interface Host {
  readonly cpus: number;
  /** In bytes. */
  readonly memory: number;
  readonly seed: number;
  readonly commandLine: string;
  /** The file that was booted. */
  readonly vmlinux: ModuleFile;
  /** Absent unless the run is being traced. */
  readonly tracer?: Tracer;

  /** Without `isOnConsole`, every level but debug is. */
  log(record: LogRecord, isOnConsole?: boolean): void;
  report(report: KernelReport): void;

  /** Compiles a module's code, or since protocol 3 a user program's. `name` labels its frames. Throws if the code is not an image. */
  evaluate(name: string, code: string, sourceMap: () => string | undefined, isProgram?: boolean): ImageFactory;
  /** Runs promise continuations until none is left: the running task then waits for something. */
  drain(): void;
  /** Whether real time says that the running code is stuck, however little it has cost in virtual time. */
  overran(): boolean;

  /** Records up to `depth` frames, from the caller of `above` outwards. Nothing is looked up until `frames`. */
  captureStack(depth: number, above: (...args: never[]) => unknown): StackTrace;
  /** The frames of a captured stack or a thrown error, innermost first. Anything else has none. */
  frames(trace: unknown): Frame[];

  /** Starts a user program, such as modprobe. Until it is done, the kernel runs only to serve its system calls. */
  runProgram(argv: string[], done: (status: number) => void): void;
}

/** The one value in the `entry` section of vmlinux. */
export interface Kernel {
  readonly protocol: number;
  /** Whether the kernel wants code that never returns to be stopped. */
  watched(): boolean;
  /** Starts the init task, which runs the initcalls. */
  boot(image: ImageInstance, done: (outcome: Outcome) => void): RunningCall;
  /** Starts a system call in a task of its own. */
  call(caller: Caller, name: keyof Calls, args: unknown[], done: (outcome: Outcome) => void): RunningCall;
  /** The calls that one job has finished come before those that another makes from now on. Since protocol 2. */
  order?(earlier: Caller['job'], later: Caller['job']): void;
  /** Runs one task until it waits, or else moves the clock to the next event. */
  run(): void;
  /** Reports an exception that left a promise which nobody awaited. */
  uncaught(thrown: unknown): void;
  /** Reports that the host had to stop `run` by force, and panics. */
  stopped(): void;
  /** The virtual time since boot, in nanoseconds. */
  now(): number;
  /** The next seeded number in [0, 1), for `Math.random`. */
  random(): number;
}

/** The user process on whose behalf a call is made. The kernel gives it a pid at its first call. */
export interface Caller {
  comm: string;
  /** The CPUs that it may run on; all of them if absent. */
  cpus?: readonly number[];
  pid?: number;
  /** The background job that it is part of. The calls of one job come one after another, as do those of none. */
  job?: object;
  /** Who runs it; root if absent. Since protocol 3. */
  user?: User;
}

export interface RunningCall {
  /** Says that the host is waiting for it, so that it must not be left to sleep for ever. */
  foreground(): void;
  /** Sends SIGINT. A task that does not return soon after it is killed. */
  interrupt(): void;
}

export type Outcome = { value: unknown } | { killed: KillReason };
export type KillReason = 'oops' | 'hung' | 'interrupt' | 'panic';

export type Calls = CoreCalls & ModuleCalls & FileCalls & NameCalls & ProcessCalls;

/** The system calls that need no file. A failure is a negative errno. */
export interface CoreCalls {
  nanosleep(nanoseconds: number): Promise<number>;
  /** Raises an interrupt line and returns once its handlers have run. */
  raise_irq(irq: number): Promise<number>;
  tasks(): Promise<TaskStatus[]>;
  uname(): Promise<UtsName>;
}

export interface TaskStatus {
  pid: number;
  comm: string;
  /** Running or runnable, in interruptible sleep, in uninterruptible sleep, or an idle kernel thread. */
  state: 'R' | 'S' | 'D' | 'I';
  cpu: number;
  kthread: boolean;
  /** The blocking call that it is in. */
  wchan?: string;
  /** The module whose code it runs. */
  module?: string;
}

export interface UtsName {
  sysname: string;
  nodename: string;
  release: string;
  version: string;
  machine: string;
}

export interface Tracer {
  begin(subject: object, span: Span): void;
  /** Ends the latest span of this subject. */
  end(subject: object, time: number): void;
}

/** Something that lasts a while, as it begins. */
export interface Span {
  kind: SpanKind;
  name: string;
  cpu: number;
  /** Virtual nanoseconds since boot. */
  time: number;
  details: Record<string, unknown>;
}

export type SpanKind = 'task' | 'hardirq' | 'softirq' | 'rcu' | 'lock' | 'memory';

/** One line of the kernel's log. */
export interface LogRecord {
  /** From 0 (emergency) to 7 (debug). */
  level: number;
  /** Virtual nanoseconds since boot. */
  time: number;
  text: string;
}

/** Something that the kernel found wrong. */
export interface KernelReport {
  kind: ReportKind;
  /** The line that says what happened: `BUG: scheduling while atomic: insmod/12/0x00000001`. */
  title: string;
  /** Every line that it logged. */
  text: string;
  trace: Frame[];
  /** The innermost frame of `trace` that is a module's own code. */
  site?: Frame;
}

export type ReportKind = 'bug' | 'warning' | 'oops' | 'leak' | 'lockup' | 'panic';

export interface Frame {
  function: string;
  /** The `.ts` file, relative to the kernel's tree or to the module's `M=`. */
  file: string;
  line: number;
  column: number;
  /** The module whose image holds the code; absent for vmlinux. */
  module?: string;
}

/** A stack that the host has captured. */
export interface StackTrace {
  readonly stack?: unknown;
}
