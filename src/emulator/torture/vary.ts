// Small changes to a script that has reached something new.
import type { Clues } from '../coverage/recorder.ts';
import type { Dice } from './dice.ts';
import {
  fieldOf,
  type Inventor,
  LARGEST_PARAMETER,
  LARGEST_SIZE,
  partnersOf,
  REQUEST_FIELDS,
  withField,
} from './inventor.ts';
import type { Offers } from './offers.ts';
import { type Call, callsOf, type FileCall, inTurn, type Job, lengthOf, type Script } from './script.ts';

/** A script that is worth varying, with what its run compared. */
export interface Kept {
  script: Script;
  pairs: Clues['pairs'];
}

const LONGEST_SCRIPT = 12;
const MOST_CALLS = 8;
const REPEATS = [2, 3, 5, 9, 17, 33, 70];

export class Varier {
  constructor(
    private readonly offers: Offers,
    private readonly inventor: Inventor,
    private readonly dice: Dice,
    private readonly corpus: readonly Kept[],
  ) {}

  vary({ script: original, pairs }: Kept): Script {
    const { dice, inventor, offers } = this;
    const script = structuredClone(original);
    const { jobs } = script;
    for (let changes = dice.pick([1, 1, 1, 2, 2, 3]); changes > 0; changes--) {
      const calls = callsOf(script);
      const fileCalls = calls.filter((call) => call.kind !== 'event');
      const substitutions = this.substitutions(script, fileCalls, pairs);
      const hasJobs = jobs.length > 0;
      dice.choose<unknown>(
        [substitutions.length > 0 && 16, () => dice.pick(substitutions)()],
        [fileCalls.length > 0 && 12, () => this.changeArgument(dice.pick(fileCalls))],
        [hasJobs && 4, () => this.seekFirst(dice.pick(jobs))],
        [10, () => this.insert(jobs, inventor.job())],
        [12, () => this.insert(jobs, ...this.borrowed())],
        [hasJobs && 8, () => this.extend(dice.pick(jobs))],
        [hasJobs && 10, () => this.race(jobs)],
        [hasJobs && 3, () => this.insert(jobs, structuredClone(dice.pick(jobs)))],
        [hasJobs && 4, () => jobs.splice(dice.below(jobs.length), 1)],
        [calls.length > 0 && 3, () => this.repeat(dice.pick(calls))],
        [3, () => jobs.push(...inTurn([inventor.sleep()]))],
        [offers.parameters.length > 0 && 6, () => this.setParameter(script)],
        [hasJobs && 1, () => Object.assign(script, { isEager: !script.isEager })],
        [hasJobs && 1, () => Object.assign(script, { patienceMs: dice.pick([1, 20, 2000]) })],
      );
    }
    while (jobs.length > 1 && lengthOf(script) > LONGEST_SCRIPT + offers.plugs.length)
      jobs.splice(this.placeIn(jobs, jobs.length - 1), 1);
    return script;
  }

  /**
   * Many calls that have each proved to do something, in any order. A bug that needs a certain state has no branch of its
   * own to guide the search, and one such script tries many pairs of calls for the price of one boot.
   */
  medley(script: Script): Script {
    const { dice, inventor } = this;
    const scripts = [...new Set(this.corpus.map((kept) => kept.script))];
    const proven = scripts.flatMap(({ jobs }) => jobs.filter((job) => !this.isPlug(job)).flatMap(({ calls }) => calls));
    const distinct = [...new Map(proven.map((call) => [JSON.stringify(call), call])).values()];
    const usable = distinct.filter((call) => call.kind !== 'event' || !call.command.startsWith('rmmod'));
    if (usable.length === 0) return script;
    // Few calls, each made often, fill what others would empty again.
    const palette = dice.chance(40) ? dice.several(1, 3, () => dice.pick(usable)) : usable;
    const processes = dice.pick([1, 1, 1, 2, 2, 3]);
    const jobs = dice.several(processes, processes, (): Job => {
      const calls = dice.several(2, Math.ceil(LONGEST_SCRIPT / processes), (): Call => {
        const call = { ...structuredClone(dice.pick(palette)), times: 0, reopens: false };
        if (call.kind !== 'event' && dice.chance(35)) this.changeArgument(call);
        return dice.chance(8) ? inventor.call() : call;
      });
      const [used] = calls.filter((call) => call.kind !== 'event');
      const file = this.offers.files.find(({ path }) => path === used?.path);
      return { held: file && dice.chance(50) ? inventor.hold(file) : undefined, calls, isBackground: processes > 1 };
    });
    const waiting = dice.chance(30) ? inTurn([inventor.sleep()]) : [];
    const { parameters } = dice.pick(scripts);
    return { ...script, parameters, jobs: [...script.jobs, ...jobs, ...waiting] };
  }

  setParameter(script: Script): void {
    const parameter = this.dice.pick(this.offers.parameters);
    const { module, name } = parameter;
    const others = script.parameters.filter((other) => other.module !== module || other.name !== name);
    script.parameters = [...others, { module, name, value: this.inventor.setting(parameter) }];
  }

  /** Each puts, in the place of a value that the module compared, what it was compared with. */
  private substitutions(script: Script, calls: FileCall[], pairs: Clues['pairs']): (() => void)[] {
    const ways: (() => void)[] = [];
    const offer = (value: number, least: number, most: number, put: (other: number) => unknown): void => {
      const others = partnersOf(value, pairs).filter((other) => other >= least && other <= most);
      if (others.length > 0) ways.push(() => put(Math.max(least, this.inventor.near(this.dice.pick(others)))));
    };
    for (const parameter of script.parameters) {
      const put = (value: number): unknown => Object.assign(parameter, { value });
      if (typeof parameter.value !== 'number') continue;
      offer(parameter.value, 0, LARGEST_PARAMETER, put);
      // A module that checks an upper bound does not trust the parameter, and may have forgotten the lower.
      if (pairs.some(([left, bound]) => left === parameter.value && left > 2 && bound > left)) ways.push(() => put(-1));
    }
    for (const call of calls) {
      const { kind, values, form, number } = call;
      const setNumber = (other: number): unknown => Object.assign(call, { number: other });
      if (kind === 'poll' || isParameter(call)) continue;
      if (kind === 'ioctl') {
        for (const [shift, mask] of REQUEST_FIELDS.slice(1))
          offer(fieldOf(number ?? 0, shift, mask), 0, mask, (other) =>
            setNumber(withField(number ?? 0, shift, mask, other)),
          );
      } else
        offer(number ?? (form === 'text' ? values.join('').length : 4 * values.length), 0, LARGEST_SIZE, setNumber);

      for (const [index, value] of form ? values.entries() : []) {
        const put = (other: number | string): unknown => values.splice(index, 1, other);
        if (typeof value === 'number') offer(value, -(2 ** 31), 2 ** 32, put);
        if (typeof value === 'number' && form === 'fields') {
          for (const shift of [0, 16])
            offer(fieldOf(value, shift, 0xffff), 0, 0xffff, (other) => put(withField(value, shift, 0xffff, other)));
        }
        const text = form === 'text' ? String(value) : '';
        for (let at = 0; at < Math.min(text.length, 4); at++)
          offer(text.charCodeAt(at), 0, 0xff, (code) =>
            put(text.slice(0, at) + String.fromCharCode(code & 0xff) + text.slice(at + 1)),
          );
      }
    }
    return ways;
  }

  private changeArgument(call: FileCall): void {
    const { dice, inventor } = this;
    const { kind, values, path } = call;
    const file = { path, canRead: true, canWrite: true };
    const index = dice.below(values.length);
    if (kind === 'poll') return;
    if (kind === 'seek') call.number = inventor.number();
    else if (kind === 'read') call.number = inventor.size();
    else if (isParameter(call) || dice.chance(25))
      Object.assign(
        call,
        { number: undefined },
        kind === 'write' ? inventor.write(file) : inventor.ioctl(file, call.number),
      );
    else if (kind === 'write' && dice.chance(30)) call.number = inventor.size();
    else values[index] = typeof values[index] === 'string' ? inventor.word() : inventor.number();
  }

  private extend({ held, calls }: Job): void {
    const { dice, inventor } = this;
    if (calls.length >= MOST_CALLS) return;
    const file = this.offers.files.find(({ path }) => path === held?.path);
    const call = dice.choose<Call | undefined>(
      [file ? 3 : 0, () => file && inventor.callOn(file, true)],
      [2, () => this.borrowed().at(-1)?.calls.at(-1)],
      [2, () => inventor.call()],
    );
    if (call) calls.splice(dice.below(calls.length + 1), 0, call);
  }

  /** Has a job run beside itself, or beside something else that has proved to do anything. */
  private race(jobs: Job[]): void {
    const { dice } = this;
    const index = Math.min(this.placeIn(jobs, jobs.length), jobs.length - 1);
    const job = jobs[index] as Job;
    const rivals = dice.choose<Job[]>(
      [3, () => [structuredClone(job)]],
      [4, () => this.borrowed().slice(-1)],
      [3, () => inTurn([this.inventor.call()])],
    );
    jobs.splice(index, 1, ...[job, ...rivals].map((one) => ({ ...one, isBackground: true })));
  }

  private seekFirst(job: Job): void {
    const index = job.calls.findLastIndex(({ kind }) => kind === 'read' || kind === 'write');
    const call = job.calls[index] as FileCall | undefined;
    const file = this.offers.files.find(({ path }) => path === call?.path);
    if (!call || !file) return;
    if (job.held?.path !== file.path) job.held = this.inventor.hold(file);
    const seek: Call = { kind: 'seek', path: file.path, number: this.inventor.size(), values: ['set'] };
    job.calls.splice(index, 1, seek, { ...call, reopens: false });
  }

  private repeat(call: Call): void {
    if (call.kind !== 'event' || /^(irq|gpio pulse|key) /.test(call.command)) call.times = this.dice.pick(REPEATS);
  }

  /** The end of another script. */
  private borrowed(): Job[] {
    const scripts = [...new Set(this.corpus.map(({ script }) => script))];
    const jobs = this.dice.pick(scripts).jobs.filter((job) => !this.isPlug(job));
    if (jobs.length === 0) return [this.inventor.job()];
    return structuredClone(this.dice.chance(60) ? [this.dice.pick(jobs)] : jobs.slice(-3));
  }

  private insert(jobs: Job[], ...added: Job[]): void {
    jobs.splice(this.dice.chance(50) ? jobs.length : this.placeIn(jobs, jobs.length), 0, ...added);
  }

  /** From the first job that plugs nothing in, up to `last`. */
  private placeIn(jobs: Job[], last: number): number {
    const unplugged = jobs.findIndex((job) => !this.isPlug(job));
    const first = Math.min(unplugged < 0 ? jobs.length : unplugged, last);
    return first + this.dice.below(last - first + 1);
  }

  private isPlug({ calls: [call] }: Job): boolean {
    return call?.kind === 'event' && this.offers.plugs.includes(call.command);
  }
}

function isParameter({ path }: FileCall): boolean {
  return path.startsWith('/sys/module/');
}
