import type { Expression } from './expression.ts';
import type { Line } from './lines.ts';

/** Weakest first: an assignment is ignored if the variable has a stronger origin. */
const ORIGINS = ['default', 'environment', 'file', 'command line', 'override', 'automatic'] as const;

export type Origin = (typeof ORIGINS)[number];

/** Never changed once made, but for the cached parse, so that many makefiles can share one. */
export interface Variable {
  readonly value: string;
  readonly flavor: 'simple' | 'recursive';
  readonly origin: Origin;
  /** Undefined if nothing said either way. */
  readonly exported?: boolean;
  readonly private?: boolean;
  /** A target's `+=`: the value is added to whatever the variable is outside that target. */
  readonly appends?: boolean;
  /** Gives the value in place of `value`. `expand` reaches `$1`, `$@` and the rest. */
  readonly compute?: (expand: (text: string) => string) => string;
  readonly line?: Line;
  parsed?: Expression;
}

/** Variables that hide the global ones: a target's, or those of a `$(call)` or `$(foreach)`. */
export interface Scope {
  variables: Map<string, Variable>;
  parent?: Scope;
  /** The parent belongs to another target, or to none, so private variables from there on are out of sight. */
  inherits?: boolean;
}

export interface Found {
  variable: Variable;
  /** Where it was, unless it is global. */
  scope?: Scope;
}

export function simple(value: string, origin: Origin): Variable {
  return { value, flavor: 'simple', origin };
}

export function outranks(origin: Origin, other: Origin): boolean {
  return ORIGINS.indexOf(origin) > ORIGINS.indexOf(other);
}

/** Only such names pass through a shell, in either direction. */
export function isShellName(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name);
}

export class Variables {
  /** Undefined marks a predefined variable that `undefine` removed. */
  readonly globals = new Map<string, Variable | undefined>();
  scope?: Scope;

  /** `predefined` is asked on demand, so that thousands of CONFIG_ symbols cost a makefile nothing. */
  constructor(readonly predefined: (name: string) => Variable | undefined) {}

  global(name: string): Variable | undefined {
    return this.globals.get(name) ?? (this.globals.has(name) ? undefined : this.predefined(name));
  }

  get(name: string): Variable | undefined {
    return this.scope ? this.find(name)?.variable : this.global(name);
  }

  /** The variable in sight; or, given one that was found, the one that it hides. */
  find(name: string, hiddenBy?: Scope): Found | undefined {
    let searching = hiddenBy === undefined;
    let inherited = false;
    for (let scope = this.scope; scope; scope = scope.parent) {
      const variable = searching ? scope.variables.get(name) : undefined;
      if (variable && !(inherited && variable.private)) return { variable, scope };
      searching ||= scope === hiddenBy;
      inherited ||= scope.inherits === true;
    }
    const variable = this.global(name);
    return variable && !(inherited && variable.private) ? { variable } : undefined;
  }

  within<T>(scope: Scope | undefined, action: () => T): T {
    const outer = this.scope;
    this.scope = scope;
    try {
      return action();
    } finally {
      this.scope = outer;
    }
  }
}
