// Makes up calls and their arguments, from what modules offer and from what their code has compared its input with.
import type { Clues } from '../coverage/recorder.ts';
import type { Dice } from './dice.ts';
import type { OfferedFile, Offers, Parameter } from './offers.ts';
import { type Call, callsOf, event, type FileCall, type Job, type Script, sizeOfRequest } from './script.ts';

/** No driver has this request, and each of its fields can be told from the rest in a comparison. */
export const UNKNOWN_REQUEST = 0xc06d7a5b;
/** The shift and the mask of the whole of a request, and of its number, type and size. */
export const REQUEST_FIELDS = [
  [0, 0xffffffff],
  [0, 0xff],
  [8, 0xff],
  [16, 0x3fff],
] as const;
export const LARGEST_SIZE = 1 << 17;
/** A module may trust its parameters, which are root's, to be of a sane size. */
export const LARGEST_PARAMETER = 4096;

const EDGES = [
  -1,
  -2,
  31,
  32,
  64,
  127,
  128,
  255,
  256,
  1000,
  4096,
  65535,
  65536,
  2 ** 31 - 1,
  -(2 ** 31),
  2 ** 30,
  2 ** 32 - 1,
];
const SIZES = [0, 1, 2, 3, 4, 7, 8, 16, 17, 32, 33, 64, 65, 128, 256, 257, 512, 1024, 4095, 4096, 4097, 8192, 65536];
const SLEEPS = ['100us', '1ms', '1ms', '5ms', '10ms', '20ms', '50ms', '100ms', '300ms', '1100ms', '1100ms', '6', '31'];
const TEXTS = ['a', 'hello', 'on', 'off', 'y', 'x=1', '%s%n', '0x10', '99999999999999999999', 'a'.repeat(40), ' '];
const MOST_FIELDS = 16;
const MOST_KNOWN = 256;

export class Inventor {
  private readonly numbers: number[] = [];
  private readonly words: string[] = [];
  /** By the file's path. Those under '' may be for any. */
  private readonly requests = new Map<string, number[]>();

  constructor(
    private readonly offers: Offers,
    private readonly dice: Dice,
  ) {}

  /** Returns calls with the requests that are new. */
  learn(script: Script, { pairs, words, requests }: Clues, isNovel: boolean): FileCall[] {
    const found: FileCall[] = [];
    const know = (path: string, request: number): void => {
      if (!this.requests.has(path)) this.requests.set(path, []);
      if (!remember(this.requests.get(path) as number[], request >>> 0)) return;
      for (const file of this.offers.files) {
        if (path ? file.path === path : isDevice(file)) found.push(this.ioctl(file, request >>> 0));
      }
    };
    for (const request of requests) know('', request);
    const calls = callsOf(script).filter((call) => call.kind !== 'event');
    for (const { path, number: request = 0 } of calls.filter(({ kind }) => kind === 'ioctl')) {
      for (const [shift, mask] of REQUEST_FIELDS) {
        const own = fieldOf(request, shift, mask);
        if (own !== fieldOf(UNKNOWN_REQUEST, shift, mask) && own <= 0x3fff) continue;
        for (const other of partnersOf(own, pairs)) {
          if (other >>> 0 > mask || fieldOf(other, 0, mask) === own) continue;
          const likelier = withField(request, shift, mask, other);
          know(path, likelier);
          // A driver that looks only at the number may take a value or a buffer.
          if (likelier >>> 16 === UNKNOWN_REQUEST >>> 16) know(path, likelier & 0xffff);
        }
      }
    }
    if (!isNovel) return found;
    // A driver with one thing to do need not look at the request.
    for (const { kind, path } of calls) if (kind === 'ioctl' && !this.requests.has(path)) know(path, 1);
    // A module compares what it was sent, too.
    const sent = calls.map(({ values }) => values.join('')).join('\n');
    for (const word of words) if (!sent.includes(word.trim()) || word.trim() === '') remember(this.words, word);
    for (const [, bound] of pairs) if (bound > 1 && bound <= LARGEST_SIZE) remember(this.numbers, bound);
    return found;
  }

  job(): Job {
    const { dice } = this;
    const isBackground = dice.chance(25);
    if (this.offers.files.length === 0 || dice.chance(65)) return { calls: [this.call()], isBackground };
    const file = this.file();
    const calls = dice.several(1, 4, () => (dice.chance(75) ? this.callOn(file, true) : this.call()));
    return { held: this.hold(file), calls, isBackground };
  }

  hold({ path, canRead, canWrite }: OfferedFile): Job['held'] {
    if (!canRead || !canWrite) return { path, mode: canWrite ? '>' : '<' };
    return { path, mode: this.dice.chance(80) ? '<>' : this.dice.pick(['<', '>', '>>'] as const) };
  }

  call(): Call {
    const { dice, offers } = this;
    return dice.choose<Call>(
      [offers.files.length > 0 && 40, () => ({ ...this.callOn(this.file(), false), reopens: true })],
      [6, () => this.sleep()],
      ...[...offers.events].map(([kind, commands]): [number, () => Call] => [
        offers.weightOf(kind),
        () => event(dice.pick(commands)),
      ]),
    );
  }

  sleep(): Call {
    return event(`sleep ${this.dice.pick(SLEEPS)}`);
  }

  callOn(file: OfferedFile, isHeld: boolean): FileCall {
    const { dice } = this;
    const { path, canRead, canWrite } = file;
    const known = this.requestsFor(file).length;
    const call = dice.choose<FileCall>(
      [
        canRead || !canWrite ? 10 : 0,
        () => ({ kind: 'read', path, number: this.size(), values: [dice.pick([1, 1, 2, 3])] }),
      ],
      [canWrite && 14, () => this.write(file)],
      [known > 0 ? Math.min(10 + 4 * known, 36) : isDevice(file), () => this.ioctl(file)],
      [
        isHeld && 4,
        () => ({ kind: 'seek', path, number: this.number(), values: [dice.pick(['set', 'set', 'cur', 'end'])] }),
      ],
      [isDevice(file), () => ({ kind: 'poll', path, number: dice.pick([0, 20]), values: dice.chance(30) ? [1] : [] })],
    );
    return { ...call, isNonblocking: dice.chance(12), isUnprivileged: this.offers.checksPrivilege && dice.chance(15) };
  }

  write({ path }: OfferedFile): FileCall {
    const { dice } = this;
    const [, module, name] = /^\/sys\/module\/(\w+)\/parameters\/(.*)/.exec(path) ?? [];
    const parameter = this.offers.parameters.find((one) => one.module === module && one.name === name);
    if (parameter) return { kind: 'write', path, form: 'text', values: [this.setting(parameter), '\n'] };
    const takesBytes = path.startsWith('/sys/') ? 1 : 4;
    return dice.choose<FileCall>(
      [10, () => ({ kind: 'write', path, form: 'text', values: [...this.line(), ...(dice.chance(85) ? ['\n'] : [])] })],
      [
        1 + takesBytes,
        () => ({
          kind: 'write',
          path,
          form: 'text',
          values: [dice.pick(['A', 'A', '1', 'ab\n'])],
          number: this.size(),
        }),
      ],
      [
        1,
        () => ({ kind: 'write', path, form: 'text', values: [...this.line(), 'A'.repeat(dice.pick([17, 70, 300]))] }),
      ],
      [takesBytes - 1, () => ({ kind: 'write', path, form: 'fields', values: this.fields(dice.pick([1, 2, 4])) })],
    );
  }

  ioctl(file: OfferedFile, request = this.request(file)): FileCall {
    const { dice } = this;
    const size = request >>> 30 ? sizeOfRequest(request) : 0;
    const argument = dice.choose<Pick<FileCall, 'form' | 'values'>>(
      [size > 0 ? 20 : 4, () => ({ form: 'fields', values: this.fields(Math.ceil(size / 4) || 4) })],
      [size > 0 ? 1 : 16, () => ({ form: 'value', values: [size > 0 ? 0 : this.number()] })],
      [size > 8 ? 3 : 1, () => ({ form: 'text', values: dice.chance(50) ? this.line() : ['A'.repeat(size || 300)] })],
    );
    return { kind: 'ioctl', path: file.path, number: request, ...argument };
  }

  setting({ type }: Parameter): number | string {
    const { dice } = this;
    if (/bool|bint/.test(type)) return dice.pick([0, 1]);
    const number = (): number => {
      const bounds = this.numbers.filter((bound) => bound < LARGEST_PARAMETER);
      return bounds.length > 0 && dice.chance(40)
        ? this.near(dice.pick(bounds))
        : dice.pick([0, 1, 2, 3, 5, 8, 16, 100]);
    };
    if (type.startsWith('array')) return dice.several(1, 5, number).join();
    if (/^(u?(short|int|l?long)|byte|hexint)$/.test(type)) return number();
    return dice.chance(30) ? number() : this.word().trim().replace(/[\s"]/g, '_');
  }

  number(): number {
    const { dice } = this;
    return dice.choose(
      [8, () => dice.below(4)],
      [4, () => dice.below(100)],
      [this.numbers.length > 0 && 5, () => this.near(dice.pick(this.numbers))],
      [5, () => dice.pick(EDGES)],
    );
  }

  size(): number {
    const { dice } = this;
    return this.numbers.length > 0 && dice.chance(35) ? this.near(dice.pick(this.numbers)) : dice.pick(SIZES);
  }

  word(): string {
    return this.dice.pick(this.words.length > 0 && this.dice.chance(80) ? this.words : TEXTS);
  }

  near(bound: number): number {
    return bound + this.dice.pick([0, 0, 1, -1]);
  }

  file(): OfferedFile {
    // A device has more ways in than an attribute.
    const [one, other] = [this.dice.pick(this.offers.files), this.dice.pick(this.offers.files)];
    return isDevice(one) ? one : other;
  }

  /** A command, a number or a few of each. A word that is a format of sscanf's has its blanks filled in. */
  private line(): FileCall['values'] {
    const { dice } = this;
    const word = (): FileCall['values'] =>
      this.word()
        .replace(/\n$/, '')
        .split(/(%\d*[hlz]*[diux]|%\d*s)/)
        .map((part, index) => (index % 2 === 0 ? part : part.endsWith('s') ? this.word().trim() : this.number()));
    const gap = (): string => dice.pick([' ', ' ', ' ', '', '=', ',', ':']);
    const hasWords = this.words.length > 0;
    return dice.choose<FileCall['values']>(
      [8, () => [this.number()]],
      [hasWords ? 10 : 3, word],
      [hasWords ? 6 : 1, () => [...word(), gap(), this.number()]],
      [hasWords ? 3 : 1, () => [...word(), gap(), ...word()]],
      [1, () => [this.number(), gap(), this.number()]],
    );
  }

  private fields(count: number): number[] {
    const values = Array.from({ length: Math.min(count, MOST_FIELDS) }, () => this.number());
    // One wild field gets further than many, and a 64-bit field has a high half.
    return values.map((value) => (count > 1 && this.dice.chance(40) ? 0 : value));
  }

  private request(file: OfferedFile): number {
    const known = this.requestsFor(file);
    return known.length > 0 && this.dice.chance(95)
      ? this.dice.pick(known)
      : this.dice.pick([UNKNOWN_REQUEST, 0, 1, 2]);
  }

  private requestsFor(file: OfferedFile): number[] {
    const declared = isDevice(file) ? (this.requests.get('') ?? []) : [];
    return [...new Set([...(this.requests.get(file.path) ?? []), ...declared])];
  }
}

export function isDevice({ path }: OfferedFile): boolean {
  return path.startsWith('/dev/');
}

/** What a value was compared with, whether it was taken as signed or not. */
export function partnersOf(value: number, pairs: Clues['pairs']): number[] {
  const is = (side: number): boolean => side === value || side === (value | 0) || side === value >>> 0;
  return pairs.flatMap(([left, right]) => (is(left) ? [right] : is(right) ? [left] : []));
}

export function fieldOf(whole: number, shift: number, mask: number): number {
  return ((whole >>> shift) & mask) >>> 0;
}

export function withField(whole: number, shift: number, mask: number, value: number): number {
  return ((whole & ~(mask << shift)) | ((value & mask) << shift)) >>> 0;
}

function remember<T>(known: T[], item: T): boolean {
  const isNew = known.length < MOST_KNOWN && !known.includes(item);
  if (isNew) known.push(item);
  return isNew;
}
