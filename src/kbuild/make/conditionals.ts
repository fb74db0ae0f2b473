import { fail } from '../../ground/diagnostic.ts';
import type { Expander } from './expander.ts';
import { type Line, locationOf } from './lines.ts';
import type { Condition, Conditional } from './statement.ts';
import { isSpace, trimEnd } from './words.ts';

/** A conditional that is open. */
interface Branching {
  /** Its `if` line and each `else` so far, with what they test. The last one heads the branch being read. */
  tests: { line: Line; condition?: Condition }[];
  /** `waiting` for a true condition, `taken`, or `done`: an earlier branch was taken, or the whole is skipped. */
  state: 'waiting' | 'taken' | 'done';
}

/** The conditionals that are open in one file. */
export class Conditionals {
  readonly open: Branching[] = [];

  constructor(readonly make: Expander) {}

  get skipping(): boolean {
    return this.open.length > 0 && this.open.at(-1)?.state !== 'taken';
  }

  follow(statement: Conditional, line: Line): void {
    if (statement.kind === 'if') {
      const state = this.skipping ? 'done' : this.#test(statement.condition);
      this.open.push({ tests: [{ line, condition: statement.condition }], state });
      return;
    }
    const innermost = this.open.at(-1) ?? fail(`extraneous '${statement.kind}'`);
    if (statement.extra) this.make.warn(`extraneous text after '${statement.kind}' directive`);
    if (statement.kind === 'endif') {
      this.open.pop();
      return;
    }
    if (!innermost.tests.at(-1)?.condition) fail("only one 'else' per conditional");
    innermost.tests.push({ line, condition: statement.condition });
    innermost.state = innermost.state === 'waiting' ? this.#test(statement.condition) : 'done';
  }

  finish(): void {
    const line = this.open.at(-1)?.tests[0]?.line;
    if (line) fail("missing 'endif'", { location: locationOf(line) });
  }

  #test(condition: Condition | undefined): Branching['state'] {
    if (condition?.kind === 'equal' && condition.extra) {
      this.make.warn(`extraneous text after '${condition.negated ? 'ifneq' : 'ifeq'}' directive`);
    }
    return !condition || holds(this.make, condition) ? 'taken' : 'waiting';
  }
}

export function holds(make: Expander, condition: Condition): boolean {
  if (condition.kind === 'invalid') fail('invalid syntax in conditional', { fix: 'write it as: ifeq ($(NAME),value)' });
  if (condition.kind === 'equal')
    return (make.expand(condition.left) === make.expand(condition.right)) !== condition.negated;
  const name = trimEnd(make.expand(condition.name));
  if ([...name].some(isSpace)) fail('invalid syntax in conditional', { fix: 'ifdef takes the name of one variable' });
  make.onRead?.(name);
  const variable = make.variables.get(name);
  return Boolean(variable?.value || variable?.compute) !== condition.negated;
}
