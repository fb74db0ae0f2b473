// `test` and `[`. Up to four operands are read by their number, as POSIX has it, so that `[ "$a" = -n ]` means what it says.
import { posix } from 'node:path';
import type { User } from '../../../formats/boot-protocol.ts';
import { type FileStatus, O_RDONLY, S_IFCHR, S_IFDIR, S_IFLNK, S_IFMT } from '../../../formats/system-calls.ts';
import type { Call, Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { type Files, isDirectory } from '../files.ts';
import { MAX_NESTING } from '../limits.ts';

const S_IFREG = 0o100000;
const MISUSED = 2;

type Unary = (operand: string, call: Call) => boolean | Promise<boolean>;

const file =
  (holds: (status: FileStatus, user?: User) => boolean): Unary =>
  async (path, { files, shell }) => {
    const status = path === '' ? undefined : await files.stat(path);
    return status !== undefined && holds(status, shell.user);
  };
const ofType = (type: number): Unary => file(({ mode }) => (mode & S_IFMT) === type);
const permits = (bits: number): Unary => file((status, user) => (status.mode & bits & classOf(status, user)) !== 0);

const UNARY: Record<string, Unary> = {
  '-n': (text) => text !== '',
  '-z': (text) => text === '',
  '-e': file(() => true),
  '-f': ofType(S_IFREG),
  '-d': ofType(S_IFDIR),
  '-c': ofType(S_IFCHR),
  '-b': ofType(0o060000),
  '-p': ofType(0o010000),
  '-r': permits(0o444),
  '-w': permits(0o222),
  '-x': permits(0o111),
  '-L': (path, { files }) => isLink(path, files),
  '-h': (path, { files }) => isLink(path, files),
  '-s': hasContent,
};

const BINARY: Record<string, (left: string, right: string) => boolean> = {
  '=': (a, b) => a === b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '-eq': (a, b) => integer(a) === integer(b),
  '-ne': (a, b) => integer(a) !== integer(b),
  '-lt': (a, b) => integer(a) < integer(b),
  '-le': (a, b) => integer(a) <= integer(b),
  '-gt': (a, b) => integer(a) > integer(b),
  '-ge': (a, b) => integer(a) >= integer(b),
};

export const test: Command = {
  operands: 'EXPRESSION',
  summary: 'succeed if it holds: = != -eq -lt -n -z -e -f -d -c -r -w -x -s ! -a -o ( )',
  run: (call) => statusOf(call, () => holds(call.args, call)),
};

export const bracket: Command = {
  operands: 'EXPRESSION ]',
  summary: 'the same as test',
  run: (call) =>
    statusOf(call, () => {
      if (call.args.at(-1) !== ']') throw new CommandError('missing ]', "put a blank before the ']'");
      return holds(call.args.slice(0, -1), call);
    }),
};

async function statusOf({ complain }: Call, decide: () => Promise<boolean>): Promise<number> {
  try {
    return Number(!(await decide()));
  } catch (thrown) {
    if (!(thrown instanceof CommandError)) throw thrown;
    complain(thrown.message, thrown.fix);
    return MISUSED;
  }
}

async function holds(words: string[], call: Call): Promise<boolean> {
  const [first = '', second = '', third = ''] = words;
  if (words.length <= 1) return first !== '';
  if (words.length === 3 && Object.hasOwn(BINARY, second)) return BINARY[second]?.(first, third) === true;
  if (words.length === 3 && second === '-a') return first !== '' && third !== '';
  if (words.length === 3 && second === '-o') return first !== '' || third !== '';
  if (words.length <= 4 && first === '!') return !(await holds(words.slice(1), call));
  if (words.length <= 4 && first === '(' && words.at(-1) === ')') return holds(words.slice(1, -1), call);
  const expression = new Expression(words, call);
  const result = await expression.either(0);
  expression.expect(undefined);
  return result;
}

class Expression {
  #at = 0;

  constructor(
    private readonly words: string[],
    private readonly call: Call,
  ) {}

  async either(depth: number): Promise<boolean> {
    let result = await this.#both(depth);
    while (this.#take('-o')) result = (await this.#both(depth)) || result;
    return result;
  }

  expect(word: string | undefined): void {
    const found = this.words[this.#at++];
    if (found === word) return;
    const fix = 'if a variable may be empty or have blanks, put it in double quotes';
    throw new CommandError(found === undefined ? `expected '${word}'` : `unexpected '${found}'`, fix);
  }

  async #both(depth: number): Promise<boolean> {
    let result = await this.#primary(depth);
    while (this.#take('-a')) result = (await this.#primary(depth)) && result;
    return result;
  }

  async #primary(depth: number): Promise<boolean> {
    if (depth > MAX_NESTING) throw new CommandError(`the expression is nested more than ${MAX_NESTING} deep`);
    const [first, second, third] = this.words.slice(this.#at, this.#at + 3);
    if (first === undefined) throw new CommandError('argument expected');
    if (third !== undefined && Object.hasOwn(BINARY, second as string)) {
      this.#at += 3;
      return BINARY[second as string]?.(first, third) === true;
    }
    this.#at++;
    if (first === '!') return !(await this.#primary(depth + 1));
    if (first === '(') {
      const result = await this.either(depth + 1);
      this.expect(')');
      return result;
    }
    if (second === undefined || !Object.hasOwn(UNARY, first)) return first !== '';
    this.#at++;
    return (UNARY[first] as Unary)(second, this.call);
  }

  #take(word: string): boolean {
    const isNext = this.words[this.#at] === word;
    if (isNext) this.#at++;
    return isNext;
  }
}

function integer(text: string): bigint {
  if (!/^\s*[-+]?\d{1,99}\s*$/.test(text)) throw new CommandError(`'${text}' is not a whole number in decimal`);
  return BigInt(text);
}

/** The bits of a mode that apply to a user. Most of the kernel's files refuse even root what nobody may do. */
function classOf({ uid = 0, gid = 0 }: FileStatus, user: User | undefined): number {
  if (!user?.uid) return 0o777;
  if (user.uid === uid) return 0o700;
  return user.gid === gid || user.groups.includes(gid) ? 0o070 : 0o007;
}

async function isLink(path: string, files: Files): Promise<boolean> {
  const directory = posix.dirname(path);
  if (!isDirectory(await files.stat(directory))) return false;
  const entries = await files.list(directory);
  return entries.some(({ name, mode }) => name === posix.basename(path) && (mode & S_IFMT) === S_IFLNK);
}

/** As in Linux, a file in /proc or /dev has no size whatever it would give, and one in /sys has a page's. */
async function hasContent(path: string, { files, sys }: Call): Promise<boolean> {
  const status = path === '' ? undefined : await files.stat(path);
  const [, mount] = /^\/(proc|dev|sys)\b/.exec((status && files.machinePath(path)) ?? '') ?? [];
  if (!status || mount) return mount === 'sys';
  return isDirectory(status) || files.using(path, O_RDONLY, async (opened) => Boolean(await opened.read?.(sys, 1)));
}
