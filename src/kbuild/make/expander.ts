// Turns expressions into text.
import { DiagnosticError, fail, warning } from '../../ground/diagnostic.ts';
import { MAX_TEXT_BYTES } from '../../ground/text.ts';
import { Budget } from './budget.ts';
import { type Expression, MAX_NESTING, parseExpression } from './expression.ts';
import { type Context, callFunction } from './functions.ts';
import { type Line, locationOf } from './lines.ts';
import type { Exports } from './reads.ts';
import { unshield } from './shield.ts';
import { substituteReference } from './text-functions.ts';
import type { Found, Variable, Variables } from './variables.ts';
import type { World } from './world.ts';

export abstract class Expander implements Context {
  /** The line being read, or the recipe line being expanded. */
  line?: Line;
  beforeEffect?: (name: string) => void;
  /** Told the name of each variable that is looked at. */
  onRead?: (name: string) => void;

  readonly budget = new Budget();
  readonly #expanding = new Set<Variable>();
  #depth = 0;

  constructor(
    readonly world: World,
    readonly variables: Variables,
  ) {}

  abstract evaluate(text: string): void;
  abstract inheritedExports(): Exports;

  expand(expression: Expression): string {
    if (typeof expression === 'string') return expression;
    this.budget.spend('lines and expansions');
    switch (expression.kind) {
      case 'reference':
        return this.#reference(this.expand(expression.name));
      case 'call':
        return withinSizeLimit(callFunction(this, expression.name, expression.args));
      case 'malformed':
        return fail(expression.message);
      case 'sequence': {
        let text = '';
        for (const part of expression.parts) text += this.expand(part);
        return withinSizeLimit(text);
      }
    }
  }

  expandText(text: string): string {
    return this.expand(parseExpression(text));
  }

  /** The expanded value of a variable; nothing if it is unset. */
  value(name: string): string {
    this.onRead?.(name);
    const found = this.variables.find(name);
    if (!found) return '';
    const { variable } = found;
    if (isLiteral(variable)) return variable.value;
    if (this.#expanding.has(variable)) {
      fail(`Recursive variable '${name}' references itself (eventually)`, {
        location: variable.line && locationOf(variable.line),
        fix: `assign it with := or add to it with +=`,
      });
    }
    this.#expanding.add(variable);
    try {
      return this.#compute(name, found);
    } finally {
      this.#expanding.delete(variable);
    }
  }

  /** For use once reading is over: an error is reported where the variable was last assigned. */
  finalValue(name: string): string {
    const variable = this.variables.get(name);
    return variable ? this.at(variable.line, () => this.value(name)) : '';
  }

  invoke(name: string): string {
    const found = this.variables.find(name);
    return found ? this.#compute(name, found) : '';
  }

  shell(): string[] {
    const quotedWords = `${this.value('SHELL')} ${this.value('.SHELLFLAGS')}`.match(/(?:'[^']*'|\S)+/g) ?? [];
    return quotedWords.map((word) => unshield(word.replace(/'([^']*)'/g, '$1')));
  }

  warn(message: string, fix?: string): void {
    this.world.diagnostics.push(warning(unshield(message), { location: this.line && locationOf(this.line), fix }));
  }

  /** Runs `action` as part of `line`, which is where any error that has no place of its own is reported. */
  at<T>(line: Line | undefined, action: () => T): T {
    const outer = this.line;
    this.line = line;
    try {
      return action();
    } catch (thrown) {
      throw located(thrown, this.line);
    } finally {
      this.line = outer;
    }
  }

  /** Runs `action` one level deeper in the variables, calls, evals and includes that are under way. */
  nested<T>(what: string, action: () => T): T {
    if (this.#depth >= MAX_NESTING) fail(`'${what}' is nested deeper than the limit of ${MAX_NESTING}`);
    this.#depth++;
    try {
      return action();
    } finally {
      this.#depth--;
    }
  }

  #reference(text: string): string {
    const colon = text.indexOf(':');
    const equals = colon === -1 ? -1 : text.indexOf('=', colon);
    if (equals === -1) return this.value(text);
    const value = this.value(text.slice(0, colon));
    this.budget.spend('characters of arguments', value.length);
    return withinSizeLimit(substituteReference(text.slice(colon + 1, equals), text.slice(equals + 1), value));
  }

  #compute(name: string, { variable, scope }: Found): string {
    return this.nested(name, () => {
      if (variable.compute) return variable.compute((text) => this.expandText(text));
      const hidden = variable.appends ? this.variables.find(name, scope) : undefined;
      const before = hidden ? this.#compute(name, hidden) : '';
      variable.parsed ??= variable.flavor === 'simple' ? variable.value : parseExpression(variable.value);
      return (before && `${before} `) + this.expand(variable.parsed);
    });
  }
}

function isLiteral({ flavor, value, appends, compute }: Variable): boolean {
  return !appends && !compute && (flavor === 'simple' || !value.includes('$'));
}

export function withinSizeLimit(text: string): string {
  if (text.length > MAX_TEXT_BYTES) fail(`a value is larger than the limit of ${MAX_TEXT_BYTES >> 20} MiB`);
  return text;
}

/** A RangeError is V8's own limit on the stack or on a string, reached within ours. */
function located(thrown: unknown, line: Line | undefined): unknown {
  const problem =
    thrown instanceof RangeError
      ? new DiagnosticError([{ severity: 'error', message: 'the expansion is too large or too deeply nested' }])
      : thrown;
  if (!(problem instanceof DiagnosticError) || !line || problem.diagnostics.every(({ location }) => location))
    return problem;
  return new DiagnosticError(
    problem.diagnostics.map((each) => ({ ...each, location: each.location ?? locationOf(line) })),
  );
}
