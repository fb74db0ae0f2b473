// A simulated machine: one instance of a vmlinux, and the Host that it runs on. The kernel runs only while a system
// call is outstanding, in turns of a fixed number of steps, with the event loop let in between so that Ctrl-C is heard.

import { setImmediate, setTimeout } from 'node:timers/promises';
import {
  BOOT_PROTOCOL,
  type Caller,
  type Calls,
  type Host,
  type Kernel,
  type KernelReport,
  type LogRecord,
  type Outcome,
  type RunningCall,
  type User,
} from '../../formats/boot-protocol.ts';
import type { ImageFactory, ImageInstance } from '../../formats/image.ts';
import { INSTRUMENTED_MARK } from '../../formats/instrumentation.ts';
import { fail } from '../../ground/diagnostic.ts';
import { withRoomFor } from './address-space.ts';
import type { KernelImage } from './kernel-image.ts';
import { ProcessKilled, systemCalls } from './process.ts';
import { RecursionGuard } from './recursion.ts';
import { blameRejectionsOn, catchingRejections } from './rejections.ts';
import { hardLockupTimeout, StepTimer } from './step-timer.ts';
import type { TraceRecorder } from './trace.ts';

export { type KernelImage, loadKernel } from './kernel-image.ts';

export interface MachineOptions {
  cpus?: number;
  /** In bytes. */
  memory?: number;
  seed?: number;
  commandLine?: string;
  tracer?: TraceRecorder;
  /** Leaves it to the caller to end a hard lockup. */
  isUnguarded?: boolean;
  /** Stands between a module and its compilation, to add counters to its code. */
  probe?(
    name: string,
    code: string,
    sourceMap: string | undefined,
    compile: (code: string, sourceMap: string | undefined) => ImageFactory,
  ): ImageFactory;
  onLog?(record: LogRecord, isOnConsole?: boolean): void;
  onReport?(report: KernelReport): void;
  /** Runs a user program that the kernel asks for, and returns its exit status. */
  runProgram?(argv: string[], machine: Machine): Promise<number>;
}

export const DEFAULTS = { cpus: 4, memory: 128 << 20, seed: 1 };

const STEPS_PER_TURN = 1000;
/** Milliseconds after which a turn of slow steps is cut short. */
const LONGEST_TURN = 250;
/** Milliseconds between looks for Ctrl-C, while a program waits for input. */
const INPUT_PATIENCE = 20;
/** The log keeps at least this many of the latest lines. */
const LOG_LINES = 65_536;
/** Reports after this many are logged, and not kept as data. */
const MOST_REPORTS = 10_000;
const COMMAND_NOT_FOUND = 127;

/** Those that have no built-in modules, and have booted once. Only the kernel's own code runs in their boots. */
const trustedToBoot = new WeakSet<KernelImage>();

export class Machine {
  readonly image: KernelImage;
  readonly log: LogRecord[] = [];
  readonly reports: KernelReport[] = [];
  /** The modules that it has loaded which were built without instrumentation. */
  readonly uninstrumented = new Set<string>();
  panicked = false;

  private readonly options: MachineOptions;
  private instance: ImageInstance | undefined;
  private kernel: Kernel | undefined;
  /** The outstanding calls. One in the background has its job. */
  private readonly running = new Map<RunningCall, object | undefined>();
  /** The background jobs that have been brought to the foreground. */
  private readonly awaited = new WeakSet<object>();
  /** The processes that are running user programs. */
  private readonly executing = new Set<Caller>();
  /** How many calls of runUntil are outstanding. */
  private waiting = 0;
  private readonly programs: { argv: string[]; done: (status: number) => void }[] = [];
  /** The input that user programs in the foreground are waiting for. */
  private readonly inputs = new Set<Promise<unknown>>();
  private isTurnOver = false;
  private isGuarded = true;
  private readonly timer = new StepTimer();
  private readonly recursion = new RecursionGuard();
  /** Once thrown, it is thrown for the rest of the step, so that every branch of the recursion ends. */
  private overflow: Error | undefined;

  private constructor(image: KernelImage, options: MachineOptions) {
    this.image = image;
    this.options = options;
  }

  /** A kernel that panics while it boots still gives a Machine, with `panicked` set. */
  static async boot(image: KernelImage, options: MachineOptions = {}): Promise<Machine> {
    const machine = new Machine(image, options);
    const instance = await withRoomFor(options.memory ?? DEFAULTS.memory, () => image.instantiate(machine.host()));
    const kernel = instance.sections.get('entry')?.[0]?.value as Kernel | undefined;
    if (!kernel || kernel.protocol > BOOT_PROTOCOL) {
      const reason = kernel ? 'it was built by a newer tkbuild' : 'it has no entry point';
      fail(`cannot boot: ${reason}`, { location: { file: image.path }, fix: 'build the kernel with this tkbuild' });
    }
    machine.instance = instance;
    machine.kernel = kernel;
    machine.isGuarded = !options.isUnguarded && !trustedToBoot.has(image);
    await machine.start((done) => kernel.boot(instance, done));
    machine.isGuarded = !options.isUnguarded;
    if (!machine.panicked && !image.file.modinfo.some(({ tag }) => tag.includes('.'))) trustedToBoot.add(image);
    return machine;
  }

  /**
   * The system calls of a new process. They reject with ProcessKilled. One that belongs to a background
   * job does not make time pass: its calls advance only while the machine runs for someone else.
   */
  process(comm: string, cpus?: readonly number[], job?: object, user?: User): Calls {
    const caller: Caller = { comm, cpus, job, user };
    return systemCalls(async (name, args) => {
      if (name === 'execve') this.executing.add(caller);
      const outcome = await this.start((done) => this.live().call(caller, name, args, done), job);
      if (name === 'execve') this.executing.delete(caller);
      if ('killed' in outcome) throw new ProcessKilled(outcome.killed);
      return outcome.value;
    });
  }

  /** The version of the boot protocol that the kernel speaks. */
  get protocol(): number {
    return this.live().protocol;
  }

  /** The virtual time since boot, in nanoseconds. */
  get now(): number {
    return this.live().now();
  }

  /** The pids of the user programs that a job is running. */
  programsOf(job: object): number[] {
    return [...this.executing].flatMap((caller) => (caller.job === job && caller.pid) || []);
  }

  /** Tells the kernel that one job's calls so far come before another's next. Undefined is the foreground. */
  order(earlier: object | undefined, later: object | undefined): void {
    this.kernel?.order?.(earlier, later);
  }

  /** Runs the machine, with every background process brought to the foreground, until a promise settles. */
  async runUntil<T>(promise: Promise<T>): Promise<T> {
    this.waiting++;
    for (const call of this.running.keys()) this.bringForward(call);
    try {
      return await this.drive(promise);
    } finally {
      this.waiting--;
    }
  }

  /** Brings these jobs to the foreground for good, and runs the machine until a promise settles. */
  runFor<T>(jobs: readonly object[], ended: Promise<T>): Promise<T> {
    for (const job of jobs) this.awaited.add(job);
    for (const [call, owner] of this.running) if (owner && jobs.includes(owner)) this.bringForward(call);
    return this.drive(ended);
  }

  /** Ctrl-C: signals every system call in the foreground. */
  interrupt(): void {
    this.inputs.clear();
    for (const [call, job] of this.running) if (!job) call.interrupt();
  }

  /** Signals the calls of one background job, and runs the machine until a promise settles. */
  kill<T>(job: object, ended: Promise<T>): Promise<T> {
    this.awaited.add(job);
    for (const [call, owner] of this.running) {
      if (owner !== job) continue;
      this.bringForward(call);
      call.interrupt();
    }
    return this.drive(ended);
  }

  /** Lets the host act on what a user program has just asked of it, before the kernel takes another step. */
  endTurn(): void {
    this.isTurnOver = true;
  }

  /** Stops the clock until a user program has its input, unless another process in the foreground has a call under way. */
  standStillFor(input: Promise<unknown>): void {
    this.inputs.add(input);
    void input.finally(() => this.inputs.delete(input));
  }

  clearLog(): void {
    this.log.length = 0;
  }

  /** Lets go of the kernel and its memory. The log and the reports stay. */
  dispose(): void {
    // Through a call that has not ended, this machine could reach the next one's kernel.
    if (this.instance && !this.panicked && this.running.size === 0) this.image.recycle(this.instance);
    this.instance = this.kernel = undefined;
    this.recursion.reset();
  }

  private live(): Kernel {
    if (!this.kernel) throw new Error('the machine has been disposed of');
    return this.kernel;
  }

  private start(begin: (done: (outcome: Outcome) => void) => RunningCall, job?: object): Promise<Outcome> {
    const outcome = new Promise<Outcome>((resolve) => {
      const call = begin((result) => {
        this.running.delete(call);
        this.recursion.reset();
        resolve(result);
      });
      this.running.set(call, job);
      if (!job || this.waiting > 0 || this.awaited.has(job)) this.bringForward(call);
    });
    return job ? outcome : this.drive(outcome);
  }

  private bringForward(call: RunningCall): void {
    this.running.set(call, undefined);
    call.foreground();
  }

  private drive<T>(promise: Promise<T>): Promise<T> {
    let settled = false;
    const settle = (): void => {
      settled = true;
    };
    promise.then(settle, settle);
    return catchingRejections(async () => {
      await setImmediate();
      while (!settled) {
        if (this.standsStill()) await Promise.race([...this.inputs, setTimeout(INPUT_PATIENCE)]);
        else if (this.running.size > 0) this.takeTurn();
        await setImmediate();
        await this.runPrograms();
      }
      return promise;
    });
  }

  private standsStill(): boolean {
    return this.inputs.size > 0 && [...this.running.values()].filter((job) => !job).length <= this.inputs.size;
  }

  /** A turn ends early when any call does, so that its process can make the next one at the same virtual instant. */
  private takeTurn(): void {
    const outstanding = this.running.size;
    const kernel = this.live();
    const { realm } = this.image;
    const end = performance.now() + LONGEST_TURN;
    this.isTurnOver = false;
    const turn = (): void => {
      for (
        let steps = 0;
        steps < STEPS_PER_TURN && this.running.size === outstanding && this.programs.length === 0;
        steps++
      ) {
        this.timer.restart();
        this.overflow = undefined;
        kernel.run();
        if (this.isTurnOver || performance.now() > end) break;
      }
    };
    blameRejectionsOn({ realm, blame: kernel.uncaught });
    const timeout = this.isGuarded && kernel.watched() ? hardLockupTimeout() : undefined;
    if (!realm.run(kernel, turn, timeout)) kernel.stopped();
  }

  private async runPrograms(): Promise<void> {
    for (let program = this.programs.shift(); program; program = this.programs.shift()) {
      const status = (await this.options.runProgram?.(program.argv, this)) ?? COMMAND_NOT_FOUND;
      if (this.kernel) program.done(status);
      await setImmediate();
    }
  }

  private host(): Host {
    const { file, realm, images } = this.image;
    const { cpus = DEFAULTS.cpus, memory = DEFAULTS.memory, seed = DEFAULTS.seed, commandLine = '' } = this.options;
    return {
      cpus,
      memory,
      seed,
      commandLine,
      vmlinux: file,
      tracer: this.options.tracer,
      log: (record, isOnConsole) => this.addLog(record, isOnConsole),
      report: (report) => this.addReport(report),
      evaluate: (name, code, sourceMap, isProgram) => {
        if (!isProgram && !code.includes(INSTRUMENTED_MARK)) this.uninstrumented.add(name);
        const { probe } = this.options;
        if (!probe || isProgram) return images.compileModule(name, code, sourceMap());
        return probe(name, code, sourceMap(), (...probed) => images.compileModule(name, ...probed));
      },
      drain: () => realm.drain(),
      overran: () => this.overran(),
      captureStack: (depth, above) => images.captureStack(depth, above),
      frames: (trace) => images.frames(trace),
      runProgram: (argv, done) => this.programs.push({ argv: [...argv], done }),
    };
  }

  /** Endless async recursion ends as any other does, in the error that the kernel takes for a stack overflow. */
  private overran(): boolean {
    if (!this.overflow && this.recursion.hasOverflowed()) {
      this.overflow = new (this.image.realm.globals.RangeError as ErrorConstructor)('Maximum call stack size exceeded');
    }
    if (this.overflow) throw this.overflow;
    return this.timer.overran();
  }

  // Records and reports are copied out of the realm, so that they compare equal to a caller's own objects.
  private addLog({ level, time, text }: LogRecord, isOnConsole?: boolean): void {
    if (this.panicked) return;
    const record = { level, time, text };
    if (this.log.push(record) >= 2 * LOG_LINES) this.log.splice(0, LOG_LINES);
    this.options.tracer?.log(record);
    this.options.onLog?.(record, isOnConsole);
  }

  private addReport(original: KernelReport): void {
    const report = { ...original };
    if (report.kind === 'panic') this.panicked = true;
    if (this.reports.length < MOST_REPORTS) this.reports.push(report);
    this.options.tracer?.report(report);
    this.options.onReport?.(report);
  }
}
