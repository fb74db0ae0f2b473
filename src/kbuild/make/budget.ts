// What one makefile, with all that it includes, may cost. Nesting and size have limits of their own, but a makefile can
// double its work at every line and never go deep or grow.
import { fail } from '../../ground/diagnostic.ts';

const LIMITS = {
  'lines and expansions': 10_000_000,
  'characters of arguments': 100_000_000,
  'included files': 50_000,
};

type Cost = keyof typeof LIMITS;

export class Budget {
  readonly #left = { ...LIMITS };

  spend(cost: Cost, amount = 1): void {
    this.#left[cost] -= amount;
    if (this.#left[cost] < 0) fail(`the makefile needs more than the limit of ${LIMITS[cost]} ${cost}`);
  }
}
