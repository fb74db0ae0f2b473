// The evaluator's only way out. Whatever comes in through here is recorded, and each makefile is split only once.
import { mkdirSync } from 'node:fs';
import { writeIfChanged } from '../../ground/atomic-write.ts';
import { type Diagnostic, DiagnosticError, fail } from '../../ground/diagnostic.ts';
import { resolveIn } from '../../ground/paths.ts';
import { isSystemError, systemReason } from '../../ground/system-error.ts';
import { decodeText, MAX_TEXT_BYTES } from '../../ground/text.ts';
import { exists } from './glob.ts';
import { type Line, splitLines } from './lines.ts';
import { ask, type Environment, type Exports, type Query, type Question, type Reads } from './reads.ts';
import { directoryShield, unshield } from './shield.ts';

export interface Host {
  /** The bytes at an absolute path, or undefined if no file is there. */
  read(path: string): Uint8Array | undefined;
  environment: Environment;
  /** The options of this run as MAKEFLAGS has them, such as `ks`. */
  options?: string;
}

export class World {
  /** What `$(warning)` and the reader had to say. */
  readonly diagnostics: Diagnostic[] = [];
  /** What `$(info)` printed. */
  readonly output: string[] = [];
  /** Shields the directories given to the constructor wherever `text` names them. */
  readonly shieldKnown: (text: string) => string;

  readonly #host: Host;
  readonly #makefiles = new Map<string, Line[] | undefined>();
  readonly #existence = new Map<string, boolean>();
  readonly #environment = new Map<string, string | null>();
  readonly #queries = new Map<string, Query>();
  #options?: string;

  /** `directory` is make's working directory. It and `otherRoots` may have any characters in their names. */
  constructor(
    host: Host,
    readonly directory: string,
    otherRoots: readonly string[] = [],
  ) {
    this.#host = host;
    this.shieldKnown = directoryShield([directory, ...otherRoots]);
  }

  /** The absolute, unshielded path for a name in a makefile. */
  path(name: string): string {
    return resolveIn(this.directory, unshield(name));
  }

  makefile(name: string): Line[] | undefined {
    const file = this.path(name);
    if (!this.#makefiles.has(file)) {
      const bytes = this.#read(file);
      this.#makefiles.set(file, bytes && splitLines(file, makefileText(file, bytes)));
    }
    return this.#makefiles.get(file);
  }

  exists(name: string): boolean {
    const path = this.path(name);
    const found = this.#existence.get(path) ?? exists(path);
    this.#existence.set(path, found);
    return found;
  }

  environmentVariable(name: string): string | undefined {
    const value = Object.hasOwn(this.#host.environment, name) ? this.#host.environment[name] : undefined;
    this.#environment.set(name, value ?? null);
    return value && this.shieldKnown(value);
  }

  options(): string {
    this.#options = this.#host.options ?? '';
    return this.#options;
  }

  ask(kind: Question['kind'], words: string[], exports?: Exports): string[] {
    if (kind === 'shell') mkdirSync(this.directory, { recursive: true });
    const question = { kind, words, directory: this.directory, exports };
    const answer = ask(question, this.#host.environment);
    // Two answers to one question are both kept: one of them will differ, so the result is never taken for current.
    this.#queries.set(JSON.stringify([question, answer]), { ...question, answer });
    return answer;
  }

  /** Reading the file back records it, so that its loss or a change to it is noticed. */
  write(name: string, text: string): void {
    writeIfChanged(this.path(name), unshield(text));
    this.ask('file', [name]);
  }

  /** Runs `action`, and hands over what it printed instead of keeping it. */
  capture<T>(action: () => T): { result: T; diagnostics: Diagnostic[]; output: string[] } {
    const [warned, printed] = [this.diagnostics.length, this.output.length];
    const result = action();
    return { result, diagnostics: this.diagnostics.splice(warned), output: this.output.splice(printed) };
  }

  /** An `$(info)` just before an `$(error)` is how people debug a makefile, so a failure carries what came before it. */
  withMessagesOnFailure<T>(action: () => T): T {
    try {
      return action();
    } catch (thrown) {
      if (!(thrown instanceof DiagnosticError)) throw thrown;
      const notes = this.output.map((message): Diagnostic => ({ severity: 'note', message }));
      throw new DiagnosticError([...notes, ...this.diagnostics, ...thrown.diagnostics]);
    }
  }

  #read(file: string): Uint8Array | undefined {
    try {
      return this.#host.read(file);
    } catch (thrown) {
      if (!isSystemError(thrown)) throw thrown;
      return fail(`cannot read ${file}: ${systemReason(thrown)}`);
    }
  }

  reads(): Reads {
    const probed = [...this.#existence.keys()];
    return {
      files: [...this.#makefiles.keys()],
      present: probed.filter((path) => this.#existence.get(path)),
      absent: probed.filter((path) => !this.#existence.get(path)),
      environment: Object.fromEntries(this.#environment),
      queries: [...this.#queries.values()],
      options: this.#options,
    };
  }
}

function makefileText(file: string, bytes: Uint8Array): string {
  const location = { file };
  if (bytes.length > MAX_TEXT_BYTES)
    fail(`the file is larger than the limit of ${MAX_TEXT_BYTES >> 20} MiB`, { location });
  const text = decodeText(bytes);
  if (text.includes('\0')) fail('this is not a makefile: it holds NUL bytes', { location });
  // Blanks after a backslash are invisible, and an indented line below shows that it was meant to continue.
  return text.replace(/\\[ \t]+(?=\n[ \t])/g, '\\');
}
