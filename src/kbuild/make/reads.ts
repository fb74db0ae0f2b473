import { realpathSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { decodeText, MAX_TEXT_BYTES, readText } from '../../ground/text.ts';
import { glob, orNothing } from './glob.ts';
import { unshield } from './shield.ts';

/** A shell reports death by a signal as this plus the signal's number. */
const KILLED = 128;

export type Environment = Readonly<Record<string, string | undefined>>;

/** Changes to an environment; null removes a variable. */
export type Exports = Record<string, string | null>;

/** Everything that evaluation learnt from the world. While none of it changes, evaluating again gives the same. */
export interface Reads {
  /** Absolute paths whose content was asked for, absent ones included. */
  files: string[];
  /** Absolute paths that only had to exist. */
  present: string[];
  /** Absolute paths that only had to be missing. */
  absent: string[];
  /** The environment variables looked up; null for one that was unset. */
  environment: Record<string, string | null>;
  queries: Query[];
  /** The option letters of MAKEFLAGS, if they were looked at. */
  options?: string;
}

/** A call of one of the functions that look at the world. */
export interface Question {
  kind: 'wildcard' | 'realpath' | 'file' | 'shell';
  /** The pattern or the path; for a shell, the program and its arguments. */
  words: string[];
  directory: string;
  exports?: Exports;
}

export interface Query extends Question {
  /** For a shell, its output and its exit status. */
  answer: string[];
}

/** Says which environment variable or query no longer gives what it gave, if any. Files are the caller's to check. */
export function changedRead(
  reads: Pick<Reads, 'environment' | 'queries'>,
  environment: Environment,
): string | undefined {
  for (const [name, value] of Object.entries(reads.environment)) {
    if ((environment[name] ?? null) !== value) return `the environment variable ${name} changed`;
  }
  const changed = reads.queries.find((query) => ask(query, environment).join('\0') !== query.answer.join('\0'));
  return changed && `the result of $(${changed.kind} ${unshield(changed.words.at(-1) ?? '')}) changed`;
}

export function ask(question: Question, environment: Environment): string[] {
  const { kind, words, directory } = question;
  const word = words[0] ?? '';
  if (kind === 'shell') return runShell(question, environment);
  if (kind === 'wildcard') return glob(word, directory);
  // Joined by hand: `link/..` must reach the file system as it is.
  const path = unshield(isAbsolute(word) ? word : `${directory}/${word}`);
  const answer = kind === 'file' ? readText(path) : orNothing(() => realpathSync.native(path));
  return answer === undefined ? [] : [answer];
}

function runShell(
  { words: [program = '', ...args], directory, exports }: Question,
  environment: Environment,
): string[] {
  // Loaded on demand: this file is on the path of a build with nothing to do.
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const variables = Object.entries({ ...environment, ...exports });
  const { stdout, status, signal, error } = spawnSync(program, args, {
    cwd: directory,
    env: Object.fromEntries(variables.map(([name, value]) => [name, value ?? undefined])),
    stdio: ['ignore', 'pipe', 'inherit'],
    maxBuffer: MAX_TEXT_BYTES,
  });
  if (error && 'code' in error && error.code === 'ENOBUFS') {
    fail(`the command printed more than the limit of ${MAX_TEXT_BYTES >> 20} MiB`);
  }
  if (error) fail(`cannot run the command: ${error.message}`);
  const { signals } = process.getBuiltinModule('node:os').constants;
  return [decodeText(stdout), String(signal ? KILLED + signals[signal] : status)];
}
