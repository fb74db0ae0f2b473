// Where a piece of syntax is being described, and the way back to the rest of the describer: types hold signatures,
// which hold types, which name declarations.
import type * as ts from 'oxc-parser';
import type { TypeNode } from '../../../formats/type-description.ts';
import type { Evaluator } from './evaluator.ts';
import type { Entity, Scope } from './scopes.ts';

export interface Site {
  describer: Describer;
  scope: Scope;
  /** The type parameters in scope. Each is described by its position, so its name does not count. */
  typeParameters: ReadonlyMap<string, TypeNode>;
  /** The parameters of the enclosing signatures, likewise. */
  parameters: ReadonlyMap<string, TypeNode>;
  /** How many of both have been bound so far, the shadowed ones included. */
  bound: number;
  /** The generic types whose bodies it is being written out in. */
  instantiating?: readonly Entity[];
}

export interface Describer {
  readonly evaluator: Evaluator;
  /**
   * Whether to apply a rule that the first release did not have. Ask only where the answer makes a difference: the
   * symbol is then described once more without those rules, for the CRC that modules of that release know it by.
   */
  usesLaterRule(): boolean;
  /** What `declare global` gives this dotted name. */
  globals(name: string, meaning: 'type' | 'value'): TypeNode[];
  isAugmented(entity: Entity): boolean;
  /** Notes what the CRC can only approximate. */
  doubt(reason: Unversionable): void;
  type(node: ts.TSTupleElement, site: Site): TypeNode;
  /** What `describe` makes of a piece of syntax, unless that lies too deep within others. */
  nested(node: ts.Span, site: Site, describe: () => TypeNode): TypeNode;
  /** A reference to the type that an entity declares, or to the type of its value. */
  entity(entity: Entity, meaning: 'type' | 'value'): TypeNode;
  /** A reference to a definition that `describe` makes later, once for each key. */
  define(key: object, name: string, describe: () => TypeNode): TypeNode;
}

export function topLevel(describer: Describer, scope: Scope): Site {
  return { describer, scope, typeParameters: new Map(), parameters: new Map(), bound: 0 };
}

/** The site inside a declaration of these names. */
export function binding(site: Site, kind: 'typeParameters' | 'parameters', names: readonly string[]): Site {
  if (names.length === 0) return site;
  const bound = new Map(site[kind]);
  for (const [index, label] of names.entries()) {
    bound.set(label, { kind: 'atom', text: `#${site.bound + index}`, parts: [], label });
  }
  return { ...site, [kind]: bound, bound: site.bound + names.length };
}

/** Something that a symbol's type reaches, and that a CRC cannot stand for. */
export class Unversionable extends Error {
  readonly node: ts.Span;
  readonly scope: Scope;
  readonly fix: string;

  constructor(node: ts.Span, scope: Scope, message: string, fix: string) {
    super(message);
    this.node = node;
    this.scope = scope;
    this.fix = fix;
  }
}
