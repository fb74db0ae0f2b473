// What tkbuild is asked to do, and where its words go.
import type { Report } from '../ground/diagnostic.ts';
import type { Variables } from '../kconfig/tree.ts';

export interface Request {
  /** Where the command was typed. */
  cwd: string;
  /** `-C`. */
  directory?: string;
  targets: readonly string[];
  /** The command line's `VAR=value` words, as typed. */
  assignments: readonly string[];
  environment: Variables;
  options: Options;
  /** Set by the `kunit` target alone, for the build that it starts: the Kbuild files see KUNIT=m. */
  withTests?: boolean;
}

export interface Options {
  /** `-j`: how many recipes may run at once. */
  jobs?: number;
  /** `-k`. */
  keepGoing?: boolean;
  /** `-s`. */
  silent?: boolean;
  /** `-n`. */
  dryRun?: boolean;
  /** `-B`. */
  alwaysMake?: boolean;
  /** `--explain`. */
  explain?: boolean;
}

export interface Terminal {
  stdout(text: string | Uint8Array): void;
  stderr(text: string | Uint8Array): void;
  report: Report;
  /** How many of the steps begun so far have ended. */
  progress?(ended: number, begun: number): void;
}
