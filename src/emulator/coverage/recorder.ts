// What the probes in modules count and hear while they run. The results are plain data, because they pass between processes.
import { types } from 'node:util';
import type { ImageFactory } from '../../formats/image.ts';
import { checksum } from '../../ground/checksum.ts';
import type { MachineOptions } from '../machine/machine.ts';
import { addProbes, type Point, type Probed } from './probes.ts';

export interface ModuleCoverage {
  name: string;
  /** Tells two builds of one name apart. */
  build: number;
  /** None in a module that has no source map. */
  points: Point[];
  counts: number[];
}

/** What modules compared their input with. */
export interface Clues {
  /** The left and the right operands. */
  pairs: [number, number][];
  words: string[];
  /** What `_IOR` and its kin made. */
  requests: number[];
}

/** An entry of a driver's `id_table` or `of_match_table`, on any bus. */
export type DeviceId = Partial<
  Record<'vendor' | 'device' | 'subvendor' | 'subdevice' | 'class' | 'class_mask', number> &
    Record<'name' | 'compatible', string>
>;

/** A comparison in a loop would otherwise drown the rest, and slow the run. */
const MOST_HEARD_AT_A_SITE = 24;
const LONGEST_WORD = 40;
const LARGEST_TABLE = 64;

const OPERATORS: Record<string, (a: number, b: number) => unknown> = {
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
  // biome-ignore lint/suspicious/noDoubleEquals: it is the module's own operator
  '==': (a, b) => a == b,
  // biome-ignore lint/suspicious/noDoubleEquals: it is the module's own operator
  '!=': (a, b) => a != b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '&': (a, b) => a & b,
};

/** The latest of each name. */
const known = new Map<string, { code: string; sourceMap: string; build: number; probed: Probed }>();

export function buildOf(code: string): number {
  return checksum(Buffer.from(code));
}

/** How much modules have done, by a measure that does not depend on the host. */
export function workIn(coverage: readonly ModuleCoverage[]): number {
  return coverage.reduce((sum, { counts }) => counts.reduce((total, count) => total + count, sum), 0);
}

/** One recorder may serve many machines, and adds them up. */
export class Recorder {
  /** By module. They are heard from the code, since a driver need not have a MODULE_DEVICE_TABLE. */
  readonly deviceIds = new Map<string, DeviceId[]>();
  private readonly modules = new Map<string, ModuleCoverage & { heard: number[] }>();
  private readonly pairs = new Map<string, [number, number]>();
  private readonly words = new Set<string>();
  private readonly requests = new Set<number>();

  readonly probe: NonNullable<MachineOptions['probe']> = (name, code, sourceMap, compile) => {
    if (sourceMap === undefined) {
      this.modules.set(name, { name, build: 0, points: [], counts: [], heard: [] });
      return compile(code, sourceMap);
    }
    let latest = known.get(name);
    if (latest?.code !== code || latest.sourceMap !== sourceMap) {
      latest = { code, sourceMap, build: buildOf(code), probed: addProbes(code, sourceMap) };
      known.set(name, latest);
    }
    const { build, probed } = latest;
    const { points } = probed;
    const key = `${name} ${build}`;
    const module = this.modules.get(key) ?? { name, build, points, counts: points.map(() => 0), heard: [] };
    this.modules.set(key, module);
    const bind = compile(probed.code, probed.sourceMap) as unknown as (
      probes: object,
      counts: number[],
    ) => ImageFactory;
    return bind(this.probes(name, module.counts, module.heard), module.counts);
  };

  get coverage(): ModuleCoverage[] {
    return [...this.modules.values()].map(({ heard: _, ...module }) => module);
  }

  get clues(): Clues {
    return { pairs: [...this.pairs.values()], words: [...this.words], requests: [...this.requests] };
  }

  /** Each gives back the value that it stands around. */
  private probes(name: string, counts: number[], heard: number[]): object {
    const listens = (site: number): boolean => {
      heard[site] = (heard[site] ?? 0) + 1;
      return heard[site] <= MOST_HEARD_AT_A_SITE;
    };
    let first: unknown;
    return {
      branch(fork: number, value: unknown) {
        (counts[value ? fork : fork + 1] as number)++;
        return value;
      },
      compare: (site: number, operator: string, a: number, b: number) => {
        if (listens(site)) this.hearPair(a, b);
        return OPERATORS[operator]?.(a, b);
      },
      first(value: unknown) {
        first = value;
        return value;
      },
      second: (site: number, value: unknown) => {
        if (listens(site)) this.hearPair(first, value);
        return value;
      },
      words: (site: number, value: unknown) => {
        if (listens(site)) for (const word of wordsIn(value)) this.hearWord(word);
        return value;
      },
      table: (value: unknown) => {
        if (Array.isArray(value)) this.deviceIds.set(name, [...(this.deviceIds.get(name) ?? []), ...value]);
        return value;
      },
      request: (value: number) => {
        this.requests.add(value);
        return value;
      },
    };
  }

  private hearPair(left: unknown, right: unknown): void {
    this.hearWord(left);
    this.hearWord(right);
    const [a, b] = [left, right].map((side) => (typeof side === 'bigint' ? Number(side) : side));
    if (a !== b && Number.isSafeInteger(a) && Number.isSafeInteger(b))
      this.pairs.set(`${a} ${b}`, [a as number, b as number]);
  }

  private hearWord(word: unknown): void {
    if (typeof word === 'string' && word.length <= LONGEST_WORD && /^[ -~]+\n?$/.test(word)) this.words.add(word);
  }
}

function wordsIn(value: unknown): unknown[] {
  if (types.isRegExp(value)) return value.source.replace(/\\.|\[.*?\]/g, ' ').match(/[a-z_]{2,}/gi) ?? [];
  if (types.isMap(value) || types.isSet(value)) return value.size <= LARGEST_TABLE ? [...value.keys()] : [];
  return Array.isArray(value) && !types.isProxy(value) ? value.slice(0, LARGEST_TABLE) : [value];
}
