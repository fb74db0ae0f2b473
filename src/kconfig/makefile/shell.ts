// The commands that are run on behalf of a tree's makefiles.
import { spawnSync } from 'node:child_process';
import { fail } from '../../ground/diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { decodeText, readTextBytes } from '../../ground/text.ts';
import type { Exports, Question } from '../../kbuild/make/reads.ts';
import { World } from '../../kbuild/make/world.ts';
import type { ProbeCache } from '../probes/cache.ts';
import type { Variables } from '../tree.ts';

/** coreboot's Makefile updates its submodules whenever it is read. Reading a configuration must fetch nothing. */
const FETCHES = /(^|[\s;&|(])(git\s+(submodule\s+update|clone|fetch|pull)|curl|wget)\s/;

/** A command that only asks a tool about itself or tries a flag, and so may be remembered as Kconfig's probes are. */
const PROBE = /--version|\/dev\/null 2>&1; *then echo|^uname |^getconf /;

const RECORDER = `exec /bin/sh -c ${shellQuote('{ printf "%s\\0" "$PWD" $# "$@"; env -0; } >&3')} sh`;

/** How a recipe would start a program. */
export interface Start {
  directory: string;
  words: string[];
  environment: Variables;
}

/** Where a recipe runs. `shell` is the program and the arguments that a command is appended to. */
export interface Place {
  shell: string[];
  directory: string;
  environment: Variables;
}

export class AskingWorld extends World {
  constructor(
    directory: string,
    source: string,
    environment: Variables,
    private readonly cache: ProbeCache | undefined,
  ) {
    super({ read: readTextBytes, environment }, directory, [source]);
  }

  override ask(kind: Question['kind'], words: string[], exports?: Exports): string[] {
    const command = kind === 'shell' ? (words.at(-1) ?? '') : '';
    if (FETCHES.test(command)) return ['', '0'];
    const slot = PROBE.test(command) ? this.cache?.slotFor(`make: ${command}`) : undefined;
    if (slot?.answer) return JSON.parse(slot.answer);
    const answer = super.ask(kind, words, exports);
    slot?.remember(JSON.stringify(answer));
    return answer;
  }
}

/** Runs a recipe's command up to the word that `program` matches, and reports how that would have been started. */
export function recordStart(command: string, program: RegExp, place: Place): Start | undefined {
  const record = runCommand(
    command.replace(program, () => RECORDER),
    place,
  );
  const [directory, count, ...rest] = record.split('\0');
  if (!directory) return undefined;
  const pairs = rest.slice(Number(count), -1).map((pair) => pair.split(/=(.*)/s, 2));
  return { directory, words: rest.slice(0, Number(count)), environment: Object.fromEntries(pairs) };
}

/** Returns what the command wrote to descriptor 3. */
export function runCommand(command: string, { shell: [program = '', ...args], directory, environment }: Place): string {
  const { status, error, output } = spawnSync(program, [...args, command], {
    cwd: directory,
    env: environment,
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
  });
  const [, , stderr = '', record = ''] = (output ?? []).map((bytes) => (bytes ? decodeText(bytes) : ''));
  if (status !== 0) {
    fail(`this command of the tree's Makefile failed: ${command}`, {
      notes: [{ message: error?.message ?? stderr.trim() }],
    });
  }
  return record;
}
