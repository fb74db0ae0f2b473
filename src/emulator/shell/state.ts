// What a shell remembers between commands. A subshell starts with a copy.
import type { Channel } from './channel.ts';
import { CommandError } from './command-error.ts';
import type { Job, Script, Stage } from './syntax.ts';

export const DEFAULT_IFS = ' \t\n';

/** The options of `set -o`, and the letters that some have. */
export const SHELL_OPTIONS = { errexit: 'e', noglob: 'f', nounset: 'u', xtrace: 'x', pipefail: '', realtime: '' };
export type ShellOption = keyof typeof SHELL_OPTIONS;

/** The values that variables had before `local`, or an assignment in front of a command, hid them. */
export type Hidden = Map<string, string | undefined>;

export class ShellState {
  variables = new Map([['IFS', DEFAULT_IFS]]);
  exported = new Set<string>();
  functions = new Map<string, Stage>();
  options = new Set<ShellOption>();
  /** Whether failures follow tkemu's rules, by which a script is a test, and not those of sh. */
  isStrict = true;
  /** `$0`. */
  name = 'sh';
  positional: string[] = [];
  /** `$?`. */
  status = 0;
  /** Whether that status is an answer, as of a condition, and so no failure. */
  isExcused = false;
  /** The innermost job that the status came from. */
  lastJob: Job | undefined;
  /** `$!`. */
  lastStarted: number | undefined;
  /** Of the function that is running. */
  locals: Hidden | undefined;
  callsMade = 0;
  exitTrap: Script | undefined;
  /** In a subshell, the files of the shell around it, which closing a descriptor here leaves open. */
  borrowed: ReadonlySet<Channel> | undefined;

  /** `home` is the host's directory that a bare `cd` goes to. */
  constructor(readonly home: string) {}

  copy(): ShellState {
    return Object.assign(new ShellState(this.home), this, {
      variables: new Map(this.variables),
      exported: new Set(this.exported),
      functions: new Map(this.functions),
      options: new Set(this.options),
      locals: this.locals && new Map(),
      exitTrap: undefined,
    });
  }

  /** That of a script which this shell runs as a program. */
  forProgram(): ShellState {
    const state = Object.assign(new ShellState(this.home), { exported: new Set(this.exported), isStrict: false });
    for (const variable of this.exported) if (variable !== 'IFS') state.set(variable, this.variables.get(variable));
    if (this.options.has('realtime')) state.options.add('realtime');
    return state;
  }

  get separators(): string {
    return this.variables.get('IFS') ?? DEFAULT_IFS;
  }

  /** A variable or a special parameter. Undefined if it is not set. */
  get(name: string): string | undefined {
    switch (name) {
      case '?':
        return String(this.status);
      case '#':
        return String(this.positional.length);
      case '@':
      case '*':
        return this.positional.join(this.separators.slice(0, 1));
      case '$':
        return '1';
      case '!':
        return this.lastStarted?.toString();
      case '-':
        return [...this.options].map((option) => SHELL_OPTIONS[option]).join('');
      default:
        return /^\d/.test(name) ? [this.name, ...this.positional][Number(name)] : this.variables.get(name);
    }
  }

  /** Undefined unsets it. */
  set(name: string, value: string | undefined): void {
    if (!/^[A-Za-z_]\w*$/.test(name)) throw new CommandError(`${name}: bad variable name`);
    if (value === undefined) this.variables.delete(name);
    else this.variables.set(name, value);
  }

  hide(name: string, hidden: Hidden): void {
    if (!hidden.has(name)) hidden.set(name, this.variables.get(name));
  }

  restore(hidden: Hidden): void {
    for (const [name, value] of hidden) this.set(name, value);
  }
}
