// Runs a Script. Whatever changes how commands run (a pipe, a redirection, `&`, `$(...)`) makes a new Interpreter with
// a changed Scope, as sh makes a subshell.
import { setImmediate } from 'node:timers/promises';
import type { Calls, User } from '../../formats/boot-protocol.ts';
import { decodeText } from '../../ground/text.ts';
import { ProcessKilled, systemCalls } from '../machine/process.ts';
import { type Channel, Collector, type Descriptors } from './channel.ts';
import { type ShellControl, Unwind } from './command.ts';
import { CommandError, ExpansionError } from './command-error.ts';
import { type Runner, runCompound } from './compound.ts';
import { type Expander, expandWord, expandWords } from './expand.ts';
import { asksQuestion, isAnswer, lastFailure, nameOf, passesStatusOn } from './failure.ts';
import { Files, type Place } from './files.ts';
import { ErrorOutput, invoke } from './invoke.ts';
import type { BackgroundJob } from './jobs.ts';
import { MAX_CALLS, MAX_JOBS, MAX_NESTING } from './limits.ts';
import { NO_FILE, parseScript } from './parser.ts';
import { Pipe } from './pipe.ts';
import { Redirected } from './redirect.ts';
import { interpreterOf } from './script-file.ts';
import type { Session } from './session.ts';
import type { Hidden, ShellState } from './state.ts';
import type { Job, Pipeline, Script, SimpleCommand, Stage, Word } from './syntax.ts';

export interface Scope {
  readonly descriptors: Descriptors;
  readonly state: ShellState;
  readonly place: Place;
  /** Under the strict rules. Under sh's, `set -e` decides. */
  readonly stopsAtFailure: boolean;
  /** Whether this is inside a condition, where nothing stops and sh's rules hold. */
  readonly isTested?: boolean;
  readonly cpus?: readonly number[];
  readonly user?: User;
  /** Absent in the foreground. */
  readonly job?: BackgroundJob;
  /** How many subshells and script files, functions and loops are around. */
  readonly depth: number;
  readonly calls: number;
  readonly loops: number;
}

/** Commands that make no system call never let the event loop, and so Ctrl-C, in. */
const ROUNDS_PER_BREATH = 256;
/** The virtual nanoseconds that so many rounds of `while` take, so that a loop which only waits lets the machine run. */
const BREATH = 1_000_000;
/** The status that sh gives for a word that it cannot expand, or a redirection that it cannot make. */
const MISUSE = 2;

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

  /** Returns the status of the last job that ran, and says where it was if it stopped the script. */
  async file(script: Script, onFailure?: () => void): Promise<number> {
    const { state } = this.#scope;
    const outer = state.lastJob;
    const status = await this.#script(script, onFailure);
    const { lastJob, isStrict } = state;
    state.lastJob = outer;
    if (!this.#stops(status) || !lastJob) return status;
    const place = lastJob.file === NO_FILE ? '' : `${lastJob.file}:${lastJob.line}: `;
    const isChain = isStrict && lastJob.steps.at(-1)?.after === 'success' && lastJob.steps.length > 1;
    const fix = isChain ? "  fix: if what comes before '&&' may fail, use 'if', or 'set -e' for the rules of sh\n" : '';
    if (place) await this.#say(`${place}this command failed, so the script stops\n${fix}`);
    return status;
  }

  /** Runs one command whose words need no expanding. It is no function. */
  command(argv: string[], redirected = new Redirected(this.#scope.descriptors)): Promise<number> {
    const { descriptors, place } = this.#scope;
    const [name = ''] = argv;
    const sys = this.#process(name);
    const files = new Files(sys, place);
    const words = /^(\/usr)?\/s?bin\//.test(name) ? argv : [...(interpreterOf(name, files) ?? []), ...argv];
    return invoke(words, { descriptors, sys, files, machine: this.#session.machine, shell: this.#control(redirected) });
  }

  /** Runs what `trap` has set, as this shell ends with a status. Only an `exit` in it changes that. */
  async leave(status: number): Promise<number> {
    const { state } = this.#scope;
    const { exitTrap } = state;
    if (!exitTrap || this.#session.machine.panicked) return status;
    Object.assign(state, { exitTrap: undefined, status });
    return this.#session.afresh(this.#scope.job, () =>
      this.#untilExit(async () => {
        const last = await this.#script(exitTrap);
        return status || (this.#stops(last) ? last : 0);
      }),
    );
  }

  async #script(script: Script, onFailure?: () => void): Promise<number> {
    let status = 0;
    for (const job of script) {
      status = job.isBackground ? await this.#background(job) : await this.#job(job);
      this.#session.stopIfOverflowed();
      if (status !== 0 && !this.#scope.state.isExcused) onFailure?.();
      if (this.#stops(status)) break;
    }
    return status;
  }

  #stops(status: number): boolean {
    const { state, stopsAtFailure, isTested } = this.#scope;
    if (status === 0 || state.isExcused || isTested) return false;
    return state.isStrict ? stopsAtFailure : state.options.has('errexit');
  }

  get #isStrict(): boolean {
    return this.#scope.state.isStrict && !this.#scope.isTested;
  }

  #background(commands: Job): Promise<number> {
    const { jobs } = this.#session;
    const { state, job: parent } = this.#scope;
    return this.#errors().guard(async () => {
      if (jobs.running.size >= MAX_JOBS) {
        this.#session.overflow(`more than ${MAX_JOBS} jobs would be running`, 'let some end first, with wait');
      }
      const scope = this.#copyScope();
      scope.descriptors.set(0, { read: async () => undefined });
      state.lastStarted = jobs.start({ text: commands.text, owner: state, parent }, (job) => {
        const inner = new Interpreter(this.#session, { ...scope, job });
        return inner.#toTheEnd(() => inner.#job(commands));
      });
      state.status = 0;
      // The job reaches its first system call before the next command makes one.
      await this.#breathe();
    });
  }

  async #job(job: Job): Promise<number> {
    const { state } = this.#scope;
    let status = 0;
    for (const [index, { after, pipeline }] of job.steps.entries()) {
      if ((after === 'success') !== (status === 0)) continue;
      const isHandled = pipeline.isNegated || index < job.steps.length - 1;
      const isTested = isHandled && (!state.isStrict || asksQuestion(pipeline, state.functions));
      Object.assign(state, { isExcused: false, lastJob: job });
      status = state.status = await (isTested ? this.#with({ isTested }) : this).#pipeline(pipeline);
      if (isHandled || !passesStatusOn(pipeline)) state.isExcused = isAnswer(job, index, status, this.#isStrict);
      if (isHandled) state.lastJob = job;
      if (this.#session.machine.panicked) throw new Unwind('exit', 1);
      this.#session.stopIfOverflowed();
      if (this.#session.interrupts(this.#scope.job)) throw new Unwind('interrupt');
    }
    return status;
  }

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
    const statuses = await Promise.all(running);
    return lastFailure(this.#isStrict || this.#scope.state.options.has('pipefail') ? statuses : statuses.slice(-1));
  }

  async #pipedStage(stage: Stage, input: Pipe | undefined, output: Pipe | undefined): Promise<number> {
    try {
      const inner = this.#subshell(input, output);
      const status = await inner.#toTheEnd(() => inner.#stage(stage));
      // As in `for ...; do [ $x = a ] && echo; done | wc`, a stage before the last may end on an answer.
      return output && inner.#scope.state.isExcused && inner.#isStrict ? 0 : status;
    } finally {
      input?.closeReader();
      output?.closeWriter();
    }
  }

  #stage(stage: Stage): Promise<number> {
    const errors = this.#errors();
    return errors.guard(async () => {
      this.#session.stopIfOverflowed();
      const redirected = new Redirected(this.#scope.descriptors);
      try {
        return await this.#redirectAndRun(stage, redirected);
      } catch (thrown) {
        if (!(thrown instanceof ExpansionError)) throw thrown;
        errors.complain(thrown.message, thrown.fix);
        throw new Unwind('error', MISUSE);
      } finally {
        await redirected.close(this.#sys);
      }
    });
  }

  async #redirectAndRun(stage: Stage, redirected: Redirected): Promise<number> {
    const expander = this.#expander();
    const argv = stage.kind === 'command' ? await expandWords(wordsOf(stage), expander) : [];
    try {
      for (const redirection of stage.redirections) await redirected.apply(redirection, expander);
    } catch (thrown) {
      if (!(thrown instanceof CommandError) || this.#scope.state.isStrict) throw thrown;
      await this.#errors().guard(() => Promise.reject(thrown));
      return MISUSE;
    }
    const inner = stage.redirections.length > 0 ? this.#with({ descriptors: redirected.descriptors }) : this;
    if (stage.kind === 'command') return inner.#simple(stage, argv, expander, redirected);
    if (stage.kind !== 'function') {
      const isLoop = ['for', 'while', 'until'].includes(stage.kind);
      return runCompound(stage, (isLoop ? inner.#with({ loops: this.#scope.loops + 1 }) : inner).#runner());
    }
    this.#scope.state.functions.set(stage.name, stage.body);
    return 0;
  }

  async #simple(
    { assignments }: SimpleCommand,
    argv: string[],
    expander: Expander & { status: number },
    redirected: Redirected,
  ): Promise<number> {
    const { state } = this.#scope;
    // In front of a command, an assignment is for that command alone.
    const hidden: Hidden = new Map();
    const lent = argv.length > 0 ? assignments.filter(({ name }) => !state.exported.has(name)) : [];
    try {
      for (const { name, value } of assignments) {
        if (argv.length > 0) state.hide(name, hidden);
        state.set(name, await expandWord(value, expander));
      }
      for (const { name } of lent) state.exported.add(name);
      if (state.options.has('xtrace')) {
        await this.#say(`+ ${[...assignments.map(({ name }) => `${name}=${state.get(name)}`), ...argv].join(' ')}\n`);
      }
      if (argv.length === 0) return expander.status;
      const body = state.functions.get(argv[0] as string);
      return await (body ? this.#call(body, argv.slice(1)) : this.command(argv, redirected));
    } finally {
      state.restore(hidden);
      for (const { name } of lent) state.exported.delete(name);
    }
  }

  async #call(body: Stage, args: string[]): Promise<number> {
    const { state, calls } = this.#scope;
    if (calls === MAX_CALLS) {
      this.#session.overflow(`functions are nested more than ${MAX_CALLS} deep`, 'look for one that calls itself');
    }
    await this.#beginRound(state.callsMade++, true);
    const { positional, locals: outer, lastJob } = state;
    const locals: Hidden = new Map();
    Object.assign(state, { positional: args, locals });
    try {
      // A failure that the function means, by `return`, is told at the line that called it.
      const running = this.#with({ calls: calls + 1, loops: 0 }).#stage(body);
      return await untilReturn(running, () => Object.assign(state, { lastJob }));
    } finally {
      state.restore(locals);
      Object.assign(state, { positional, locals: outer });
    }
  }

  #runner(): Runner {
    return {
      expander: this.#expander(),
      run: (body) => this.#script(body),
      test: async (condition) => (await this.#with({ isTested: true }).#script(condition)) === 0,
      subshell: (body) => this.#subshell().#whole(body),
      stops: (status) => this.#stops(status),
      beginRound: (round, mayBeEndless) => this.#beginRound(round, mayBeEndless),
    };
  }

  async #beginRound(round: number, mayBeEndless: boolean): Promise<void> {
    const isDue = round % ROUNDS_PER_BREATH === ROUNDS_PER_BREATH - 1;
    if (!mayBeEndless) return isDue ? this.#breathe() : undefined;
    this.#session.countRound();
    // SIGPIPE would have ended it.
    for (const channel of this.#scope.descriptors.values()) {
      if (channel instanceof Pipe && channel.isBroken) throw new Unwind('exit', 0);
    }
    if (isDue) await this.#sys.nanosleep(BREATH);
  }

  /** Its `status` is that of the last `$(...)`. */
  #expander(): Expander & { status: number } {
    const expander = {
      files: new Files(this.#sys, this.#scope.place),
      state: this.#scope.state,
      status: 0,
      output: async (script: Script) => {
        const output = new Collector();
        // `set -e` holds in it even inside a condition.
        const isTested = this.#scope.isTested && this.#scope.state.isStrict;
        const inner = this.#with({ isTested }).#subshell(undefined, output);
        const status = await inner.#whole(script);
        this.#session.stopIfOverflowed();
        if (!this.#isStrict) expander.status = status;
        else if (status !== 0 && !inner.#scope.state.isExcused) throw new CommandError('the command in $(...) failed');
        return decodeText(output.bytes());
      },
    };
    return expander;
  }

  #control(redirected: Redirected): ShellControl {
    const session = this.#session;
    const { commands, jobs, isAttended, logListeners, options } = session;
    const { state, job, user, loops } = this.#scope;
    return {
      ...{ commands, jobs, isAttended, logListeners, state, job, user, loops },
      runOn: (cpus, argv) => this.#with({ cpus: cpus ?? this.#scope.cpus }).command(argv),
      source: (text, file) => {
        const script = parseScript(text, file);
        if (file === undefined) return this.#with({ depth: this.#deeper() }).#script(script);
        return untilReturn(this.#with({ stopsAtFailure: true, depth: this.#deeper() }).file(script));
      },
      subshell: async (text, variables, other = user) => {
        const scope = { ...this.#copyScope(), stopsAtFailure: false, user: other };
        for (const [name, value] of Object.entries(variables)) scope.state.set(name, value);
        return (other === user ? this.#with(scope) : new Interpreter(session, scope)).#whole(parseScript(text));
      },
      program: (script, own) => {
        const inner = this.#with({ ...this.#copyScope(own), stopsAtFailure: true, isTested: false, loops: 0 });
        return inner.#toTheEnd(() => inner.file(script));
      },
      countRound: () => session.countRound(),
      notify: (text) => (options.onNotice ? options.onNotice(text) : this.#errors().write(text)),
      keepRedirections: () => redirected.keep(state.borrowed),
      channel: (descriptor) => this.#scope.descriptors.get(descriptor),
    };
  }

  #subshell(stdin?: Channel, stdout?: Channel): Interpreter {
    const scope = this.#copyScope();
    if (stdin) scope.descriptors.set(0, stdin);
    if (stdout) scope.descriptors.set(1, stdout);
    return this.#with(scope);
  }

  #whole(script: Script): Promise<number> {
    return this.#toTheEnd(() => this.#script(script));
  }

  /** The life of a subshell. The files that its `exec` has opened are closed with it. */
  async #toTheEnd(run: () => Promise<number>): Promise<number> {
    const { descriptors } = this.#scope;
    const inherited = new Set(descriptors.values());
    const status = await this.leave(await this.#untilExit(run));
    for (const channel of new Set(descriptors.values())) {
      if (!inherited.has(channel)) await this.#errors().guard(async () => channel.close?.(this.#sys));
    }
    return status;
  }

  /** In a subshell, `exit` ends only that. The job that made the subshell notices Ctrl-C for itself. */
  async #untilExit(run: () => Promise<number>): Promise<number> {
    try {
      return await run();
    } catch (thrown) {
      if (!(thrown instanceof Unwind)) throw thrown;
      if (thrown.reason === 'break' || thrown.reason === 'continue') return 0;
      return thrown.status ?? (thrown.reason === 'interrupt' ? 1 : this.#scope.state.status);
    }
  }

  #copyScope(state = this.#scope.state.copy()): Scope {
    const { descriptors, place } = this.#scope;
    state.borrowed = new Set(descriptors.values());
    return { ...this.#scope, descriptors: new Map(descriptors), state, place: { ...place }, depth: this.#deeper() };
  }

  #deeper(): number {
    if (this.#scope.depth < MAX_NESTING) return this.#scope.depth + 1;
    const fix = 'look for a script or a function that runs itself';
    return this.#session.overflow(`commands are nested more than ${MAX_NESTING} deep`, fix);
  }

  #with(changes: Partial<Scope>): Interpreter {
    return new Interpreter(this.#session, { ...this.#scope, ...changes }, this.#sys);
  }

  #process(name: string): Calls {
    const calls = this.#session.machine.process(name, this.#scope.cpus, this.#scope.job, this.#scope.user);
    // The machine signals only a call that is in progress, and Ctrl-C may come between two.
    return systemCalls(async (call, args) => {
      if (this.#session.interrupts(this.#scope.job) && call !== 'close') throw new ProcessKilled('interrupt');
      return Reflect.apply(calls[call], calls, args);
    });
  }

  /** Lets the event loop in. A background job must not: the machine would run on meanwhile, by an amount that varies. */
  async #breathe(): Promise<void> {
    if (!this.#scope.job) await setImmediate();
  }

  #errors(): ErrorOutput {
    return new ErrorOutput('sh', this.#scope.descriptors, this.#sys);
  }

  #say(text: string): Promise<number> {
    const errors = this.#errors();
    return errors.guard(async () => errors.write(text));
  }
}

/** After `local` and `export`, what looks like an assignment is expanded as one: it is neither split nor matched. */
function wordsOf(command: Stage & SimpleCommand): Word[] {
  if (!['local', 'export'].includes(nameOf(command))) return command.words;
  return command.words.map((word) => {
    const isAssignment = word[0] && 'text' in word[0] && /^\w+=/.test(word[0].text);
    if (!isAssignment) return word;
    return word.map((part) => ({
      ...part,
      ...('variable' in part && part.variable === '@' && { variable: '*' }),
      isQuoted: true,
    }));
  });
}

async function untilReturn(running: Promise<number>, onReturn?: () => void): Promise<number> {
  try {
    return await running;
  } catch (thrown) {
    if (!(thrown instanceof Unwind) || thrown.reason !== 'return') throw thrown;
    onReturn?.();
    return thrown.status ?? 0;
  }
}
