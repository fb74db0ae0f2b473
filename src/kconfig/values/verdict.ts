// What the rules conclude about a symbol, and what they may ask in order to do so.
import type { Location } from '../../ground/diagnostic.ts';
import { type Default, type Model, NO, type Range, type Sym, type Tristate } from '../model/model.ts';

/** A value that the user asked for. The rules decide whether it holds. */
export interface Request {
  /** `n`, `m` or `y`; a number as it was written; or a string, unquoted. */
  text: string;
  /** Later requests have higher numbers. Among the members of a choice, the latest wins. */
  sequence: number;
  location?: Location;
}

/** A symbol's value together with its reasons. */
export class Verdict {
  /** Its value in an expression: `n` for anything but a bool or a tristate. */
  tristate: Tristate = NO;
  /** The most that the user may ask for: `n` while no prompt shows. */
  visibility: Tristate = NO;
  /** The least that it can be, because of `select`. */
  selected: Tristate = NO;
  /** Whether `.config` has a line for it. */
  isWritten = false;
  /** The rule that had the last word. */
  cause: 'request' | 'default' | 'imply' | 'select' | 'choice' | 'nothing' = 'nothing';
  /** The first default that applied, if the user's value did not. */
  default: Default | undefined = undefined;
  /** The range that moved the value to one of its ends, or that the request lay outside. */
  clampedBy: Range | undefined = undefined;
  /** For a choice, the member that is on. */
  selection: Sym | undefined = undefined;

  constructor(public text: string) {}
}

export interface Values {
  readonly model: Model;
  readonly modulesEnabled: boolean;
  verdict(symbol: Sym): Verdict;
  request(symbol: Sym): Request | undefined;
}
