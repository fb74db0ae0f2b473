// Runs a Script. Whatever changes how commands run (a pipe, a redirection, `&`, `$(...)`) makes a new Interpreter with
// a changed Scope, as sh makes a subshell.
import { setImmediate } from 'node:timers/promises';
import type { Calls } from '../../formats/boot-protocol.ts';
import { decodeText } from '../../ground/text.ts';
import type { Machine } from '../machine/machine.ts';
import { ProcessKilled, systemCalls } from '../machine/process.ts';
import { type Channel, Collector, type Descriptors } from './channel.ts';
import { type Command, type ShellControl, Unwind } from './command.ts';
import { CommandError } from './command-error.ts';
import { type Expander, expandWord, expandWords } from './expand.ts';
import { Files, type Place } from './files.ts';
import { ErrorOutput, invoke } from './invoke.ts';
import type { BackgroundJob, Jobs } from './jobs.ts';
import { MAX_JOBS, MAX_NESTING } from './limits.ts';
import { parseScript } from './parser.ts';
import { Pipe } from './pipe.ts';
import { Redirected } from './redirect.ts';
import type { Job, Pipeline, Script, Stage } from './syntax.ts';

/** What all the interpreters of one shell share. */
export interface Session {
  readonly machine: Machine;
  readonly commands: Readonly<Record<string, Command>>;
  readonly jobs: Jobs;
  /** Takes a warning that must be seen even where the commands' output is not. By default it goes to stderr. */
  readonly onNotice?: (text: string) => void;
  isInterrupted: boolean;
  /** Whether commands have nested too deep, or jobs are too many. That ends them all, or a script that runs itself twice would take for ever. */
  hasOverflowed: boolean;
  /** Whether any job in the foreground has failed. */
  hasFailed: boolean;
}

export interface Scope {
  readonly descriptors: Descriptors;
  readonly variables: Map<string, string>;
  readonly place: Place;
  readonly stopsAtFailure: boolean;
  /** The script file being run, to name in a message. */
  readonly file?: string;
  readonly cpus?: readonly number[];
  /** Absent in the foreground. */
  readonly job?: BackgroundJob;
  readonly depth: number;
}

/** Commands that make no system call never let the event loop, and so Ctrl-C, in. */
const ROUNDS_PER_BREATH = 256;

export class Interpreter {
  readonly #session: Session;
  readonly #scope: Scope;
  /** The shell's own process, which opens redirections and matches patterns. */
  readonly #sys: Calls;

  constructor(session: Session, scope: Scope, sys?: Calls) {
    this.#session = session;
    this.#scope = scope;
    this.#sys = sys ?? this.#process('sh');
  }

  /** Returns the status of the last job that ran. */
  async script(script: Script): Promise<number> {
    let status = 0;
    for (const job of script) {
      status = job.isBackground ? await this.#background(job) : await this.#job(job);
      this.#stopIfOverflowed();
      if (status !== 0 && this.#scope.stopsAtFailure) return this.#stop(job, status);
    }
    return status;
  }

  /** Runs one command whose words need no expanding. */
  command(argv: string[], redirected = new Redirected(this.#scope.descriptors)): Promise<number> {
    const { descriptors, place } = this.#scope;
    const sys = this.#process(argv[0] ?? '');
    const shell = this.#control(redirected);
    return invoke(argv, { descriptors, sys, files: new Files(sys, place), machine: this.#session.machine, shell });
  }

  async #stop({ line }: Job, status: number): Promise<number> {
    const { file } = this.#scope;
    const errors = this.#errors();
    const message = `${file}:${line}: this command failed, so the script stops\n`;
    if (file) await errors.guard(async () => errors.write(message));
    return status;
  }

  #background(commands: Job): Promise<number> {
    return this.#errors().guard(async () => {
      if (this.#session.jobs.running >= MAX_JOBS) {
        this.#overflow(`more than ${MAX_JOBS} jobs would be running`, 'let some end first, with wait');
      }
      const descriptors = new Map(this.#scope.descriptors).set(0, { read: async () => undefined });
      const scope = { ...this.#copyScope(), descriptors };
      this.#session.jobs.start(scope.job, (job) =>
        untilExit(new Interpreter(this.#session, { ...scope, job }).#job(commands)),
      );
      // The job reaches its first system call before the next command makes one.
      await this.#breathe();
    });
  }

  async #job({ steps }: Job): Promise<number> {
    let status = 0;
    for (const { after, pipeline } of steps) {
      if ((after === 'success') !== (status === 0)) continue;
      status = await this.#pipeline(pipeline);
      this.#scope.variables.set('?', String(status));
      if (this.#session.machine.panicked) throw new Unwind('exit', 1);
      this.#stopIfOverflowed();
      if (this.#isInterrupted()) throw new Unwind('interrupt');
    }
    if (status !== 0 && this.#scope.depth === 0) this.#session.hasFailed = true;
    return status;
  }

  /** It fails if any stage does, as under `set -o pipefail`. */
  async #pipeline({ stages, isNegated }: Pipeline): Promise<number> {
    const status =
      stages.length === 1
        ? await this.#stage(stages[0] as Stage)
        : await this.#errors().guard(() => this.#connect(stages));
    return isNegated ? Number(status === 0) : status;
  }

  async #connect(stages: Stage[]): Promise<number> {
    const running: Promise<number>[] = [];
    let input: Pipe | undefined;
    for (const [index, stage] of stages.entries()) {
      const output = index < stages.length - 1 ? new Pipe() : undefined;
      running.push(this.#pipedStage(stage, input, output));
      await output?.readable();
      input = output;
    }
    return lastFailure(await Promise.all(running));
  }

  async #pipedStage(stage: Stage, input: Pipe | undefined, output: Pipe | undefined): Promise<number> {
    try {
      return await untilExit(this.#subshell(input, output).#stage(stage));
    } finally {
      input?.closeReader();
      output?.closeWriter();
    }
  }

  #stage(stage: Stage): Promise<number> {
    return this.#errors().guard(async () => {
      this.#stopIfOverflowed();
      const expander = this.#expander();
      const words = stage.kind === 'command' ? stage.words : stage.kind === 'for' ? stage.values : [];
      const values = await expandWords(words, expander);
      const redirected = new Redirected(this.#scope.descriptors);
      try {
        for (const redirection of stage.redirections) await redirected.apply(redirection, expander);
        const inner = stage.redirections.length > 0 ? this.#with({ descriptors: redirected.descriptors }) : this;
        if (stage.kind === 'for') return await inner.#loop(stage.name, values, stage.body);
        if (stage.kind === 'assignment') this.#scope.variables.set(stage.name, await expandWord(stage.value, expander));
        return values.length > 0 ? await inner.command(values, redirected) : 0;
      } finally {
        await redirected.close(this.#sys);
      }
    });
  }

  async #loop(name: string, values: string[], body: Script): Promise<number> {
    const inner = this.#with({ file: undefined, depth: this.#deeper() });
    let status = 0;
    for (const [round, value] of values.entries()) {
      if (round % ROUNDS_PER_BREATH === ROUNDS_PER_BREATH - 1) await this.#breathe();
      this.#scope.variables.set(name, value);
      status = await inner.script(body);
      if (status !== 0 && this.#scope.stopsAtFailure) break;
    }
    return status;
  }

  #expander(): Expander {
    return {
      files: new Files(this.#sys, this.#scope.place),
      variable: (name) => this.#scope.variables.get(name) ?? '',
      output: async (script) => {
        const output = new Collector();
        const status = await untilExit(this.#subshell(undefined, output).script(script));
        this.#stopIfOverflowed();
        if (status !== 0) throw new CommandError('the command in $(...) failed');
        return decodeText(output.bytes());
      },
    };
  }

  #control(redirected: Redirected): ShellControl {
    const { commands, jobs, onNotice } = this.#session;
    const { job } = this.#scope;
    return {
      commands,
      runOn: (cpus, argv) => this.#with({ cpus }).command(argv),
      source: (text, file) =>
        this.#with({ file, stopsAtFailure: true, depth: this.#deeper() }).script(parseScript(text, file)),
      subshell: async (text, variables) => {
        const scope = { ...this.#copyScope(), stopsAtFailure: false };
        for (const [name, value] of Object.entries(variables)) scope.variables.set(name, value);
        return untilExit(this.#with(scope).script(parseScript(text, '<command>')));
      },
      // A background job has no jobs of its own.
      waitForJobs: async () => (job ? 0 : lastFailure(await jobs.wait())),
      async killJob(number) {
        if (job) throw new CommandError('only a command in the foreground can kill a job');
        await jobs.kill(number);
      },
      notify: (text) => (onNotice ? onNotice(text) : this.#errors().write(text)),
      keepRedirections: () => redirected.keep(),
      channel: (descriptor) => this.#scope.descriptors.get(descriptor),
    };
  }

  #subshell(stdin: Channel | undefined, stdout: Channel | undefined): Interpreter {
    const scope = this.#copyScope();
    if (stdin) scope.descriptors.set(0, stdin);
    if (stdout) scope.descriptors.set(1, stdout);
    return this.#with(scope);
  }

  #copyScope(): Scope {
    const { descriptors, variables, place } = this.#scope;
    const copies = { descriptors: new Map(descriptors), variables: new Map(variables), place: { ...place } };
    return { ...this.#scope, ...copies, file: undefined, depth: this.#deeper() };
  }

  #deeper(): number {
    if (this.#scope.depth < MAX_NESTING) return this.#scope.depth + 1;
    return this.#overflow(`commands are nested more than ${MAX_NESTING} deep`, 'look for a script that sources itself');
  }

  #overflow(message: string, fix: string): never {
    this.#stopIfOverflowed();
    this.#session.hasOverflowed = true;
    throw new CommandError(message, fix);
  }

  #stopIfOverflowed(): void {
    if (this.#session.hasOverflowed) throw new Unwind('overflow', 1);
  }

  #with(changes: Partial<Scope>): Interpreter {
    return new Interpreter(this.#session, { ...this.#scope, ...changes }, this.#sys);
  }

  #process(name: string): Calls {
    const calls = this.#session.machine.process(name, this.#scope.cpus, this.#scope.job);
    // The machine signals only a call that is in progress, and Ctrl-C may come between two.
    return systemCalls(async (call, args) => {
      if (this.#isInterrupted() && call !== 'close') throw new ProcessKilled('interrupt');
      return Reflect.apply(calls[call], calls, args);
    });
  }

  /** Lets the event loop in. A background job must not: the machine would run on meanwhile, by an amount that varies. */
  async #breathe(): Promise<void> {
    if (!this.#scope.job) await setImmediate();
  }

  #isInterrupted(): boolean {
    const { job } = this.#scope;
    return job?.isKilled || (this.#session.isInterrupted && (!job || this.#session.jobs.areAwaited));
  }

  #errors(): ErrorOutput {
    return new ErrorOutput('sh', this.#scope.descriptors, this.#sys);
  }
}

function lastFailure(statuses: number[]): number {
  return statuses.findLast((status) => status !== 0) ?? 0;
}

/** In a subshell, `exit` ends only that. The job that made the subshell notices Ctrl-C for itself. */
async function untilExit(running: Promise<number>): Promise<number> {
  try {
    return await running;
  } catch (thrown) {
    if (thrown instanceof Unwind) return thrown.status ?? Number(thrown.reason === 'interrupt');
    throw thrown;
  }
}
