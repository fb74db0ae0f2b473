// What the report of a race, and its advice, are made from.
import type { Access, Cell, Glimpse, Target } from './access.h';

export interface Race {
  readonly earlier: Access;
  readonly later: Access;
  readonly target: Target;
  /** All that is remembered of the place. */
  readonly cell: Cell;
  /** The read that told the later strand of the earlier access, if one did. */
  readonly glimpse?: Glimpse;
  /** The store that is being made, if `later` is an older read that it may be computed from. */
  readonly stored_back?: Access;
  /** For a register: where and as what `later` had read it, what `earlier` then wrote, and what `later` writes. */
  readonly lost?: { read_at: string | null; read: number; theirs: number; written: number };
}

/** A place of core/place.ts, taken apart. */
export interface Source {
  readonly name: string;
  /** `file:line`. */
  readonly line: string;
  readonly text: string | undefined;
}

export function source_of(place: string | null): Source {
  const [, name = 'the kernel', line = 'no line of a module', text] =
    /^(\S*) ([^\t]*)(?:\t(.*))?$/s.exec(place ?? '') ?? [];
  return { name, line, text };
}
