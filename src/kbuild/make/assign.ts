// What each assignment operator does, to a global variable or to one of a target's.
import { fail } from '../../ground/diagnostic.ts';
import { type Expander, withinSizeLimit } from './expander.ts';
import { runShell } from './functions.ts';
import type { Modifiers, Operator } from './statement.ts';
import { type Origin, outranks, type Scope, type Variable } from './variables.ts';

export interface Definition {
  name: string;
  operator: Operator;
  value: string;
  modifiers: Modifiers;
}

type Value = Pick<Variable, 'value' | 'flavor' | 'appends'>;

export function assignGlobal(make: Expander, definition: Definition, from: Origin = 'file'): void {
  const { name, modifiers } = definition;
  const value = newValue(make, definition, make.variables.get(name));
  const variable = combine(make, make.variables.global(name), value, modifiers, from);
  if (variable) make.variables.globals.set(name, variable);
}

export function assignInScope(make: Expander, definition: Definition, scope: Scope): void {
  const { name, operator, modifiers } = definition;
  const own = scope.variables.get(name);
  const value = make.variables.within(scope, (): Value | undefined => {
    if (operator === '+=' && !own) return { value: definition.value, flavor: 'recursive', appends: true };
    return newValue(make, definition, make.variables.get(name));
  });
  if (!value && !own) return;
  const global = make.variables.global(name);
  const overruled = global?.origin === 'command line' && !modifiers.override && own?.origin !== 'override';
  const variable = overruled ? global : combine(make, own, value, modifiers, 'file');
  if (variable) scope.variables.set(name, variable);
}

/** Undefined if the variable stays as it is. */
function newValue(make: Expander, { name, operator, value }: Definition, old: Variable | undefined): Value | undefined {
  if (name === '') fail('empty variable name');
  switch (operator) {
    case '=':
      return { value, flavor: 'recursive' };
    case '?=':
      return old ? undefined : { value, flavor: 'recursive' };
    case ':=':
      return { value: make.expandText(value), flavor: 'simple' };
    case '!=': {
      make.beforeEffect?.('shell');
      const output = runShell(make, make.expandText(value));
      return { value: output.replace(/\n$/, '').replaceAll('\n', ' '), flavor: 'recursive' };
    }
    case '+=': {
      if (!old) return { value, flavor: 'recursive' };
      const added = old.flavor === 'simple' ? make.expandText(value) : value;
      if (added === '') return undefined;
      return {
        value: withinSizeLimit(old.value ? `${old.value} ${added}` : added),
        flavor: old.flavor,
        appends: old.appends,
      };
    }
  }
}

/** An assignment that is overruled, or changes nothing, still exports. */
function combine(
  make: Expander,
  old: Variable | undefined,
  value: Value | undefined,
  modifiers: Modifiers,
  from: Origin,
): Variable | undefined {
  const origin = modifiers.override ? 'override' : from;
  const exported = modifiers.export || old?.exported;
  const isPrivate = modifiers.private || old?.private;
  if (!value || (old && outranks(old.origin, origin))) return old && { ...old, exported, private: isPrivate };
  const { value: text, flavor, appends } = value;
  return { value: text, flavor, origin, exported, private: isPrivate, appends, line: make.line };
}
