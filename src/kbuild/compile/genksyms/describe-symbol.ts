// genksyms: describes the type of a symbol, and everything that the type reaches, from syntax alone.
import type * as ts from 'oxc-parser';
import {
  type Definition,
  MAX_TYPE_DEPTH,
  type TypeDescription,
  type TypeNode,
} from '../../../formats/type-description.ts';
import { fail, locate } from '../../../ground/diagnostic.ts';
import type { SourceFile, SourceFiles } from '../source-files.ts';
import { MAX_ROUNDS, typeCrc } from './crc.ts';
import { describeAsType, describeAsValue } from './declarations.ts';
import { type Evaluator, evaluatorFor } from './evaluator.ts';
import { declarationsOf } from './names.ts';
import { form } from './nodes.ts';
import { type Entity, scopeOf } from './scopes.ts';
import { type Describer, type Site, topLevel, Unversionable } from './site.ts';
import { describeType } from './type-syntax.ts';

/** A level of syntax makes up to eight levels of nodes. */
const MAX_NESTING = MAX_TYPE_DEPTH / 8;

/** The definitions found so far. They depend on an object's include path and constants, so each object has its own. */
const describers = new WeakMap<SourceFiles, Definitions>();

/** Describes a top-level function, variable or class of a file. Throws a DiagnosticError if it cannot be versioned. */
export function describeSymbol(name: string, file: SourceFile, files: SourceFiles): TypeDescription {
  const describer = describers.get(files) ?? new Definitions(evaluatorFor(files));
  const entity = describer.evaluator.names.find(scopeOf(file), { path: [name] }, 'value')?.entity;
  if (!entity) {
    fail(`cannot version '${name}': it is not a function, variable or class of this file`, {
      location: { file: file.path },
      fix: `declare '${name}' at the top level, on its own and not by destructuring`,
    });
  }
  try {
    // A describer that fails is left with half a definition, so it is kept only after it succeeds.
    describers.delete(files);
    const description = describer.describe(entity);
    describers.set(files, describer);
    return description;
  } catch (thrown) {
    if (!(thrown instanceof Unversionable)) throw thrown;
    const { node, scope, message, fix } = thrown;
    const location = locate(scope.file.path, scope.file.text, node.start, node.end);
    fail(`cannot version '${name}': ${message}`, { location, fix });
  }
}

class Definitions implements Describer {
  readonly evaluator: Evaluator;
  readonly #references = new Map<object, TypeNode>();
  readonly #valueKeys = new Map<Entity, object>();
  readonly #timesNamed = new Map<string, number>();
  /** Described one after another and not one within another, so that no chain of types is too long for the stack. */
  readonly #waiting: { id: string; describe: () => TypeNode }[] = [];
  readonly #types = new Map<string, TypeNode>();
  readonly #definitions = new Map<string, Definition>();
  #nesting = 0;

  constructor(evaluator: Evaluator) {
    this.evaluator = evaluator;
  }

  describe(entity: Entity): TypeDescription {
    const [declaration] = declarationsOf(entity, 'value');
    const value = describeAsValue(entity, topLevel(this, entity.scope));
    const type = declaration?.type === 'Variable' && !declaration.isConst ? form('let $', value) : value;
    for (const { id, describe } of this.#waiting) {
      const described = describe();
      this.#types.set(id, described);
      this.#definitions.set(id, [id, described]);
    }
    this.#waiting.length = 0;

    const crc = typeCrc(type, this.#types);
    if (crc !== undefined) return { crc, type, definitions: this.#reachedFrom(type) };
    const message = `its type is a chain more than ${MAX_ROUNDS} deep`;
    throw new Unversionable(declaration ?? { start: 0, end: 0 }, entity.scope, message, 'export a simpler type');
  }

  type(node: ts.TSTupleElement, site: Site): TypeNode {
    return this.nested(node, site, () => describeType(node, site));
  }

  nested(node: ts.Span, site: Site, describe: () => TypeNode): TypeNode {
    if (this.#nesting >= MAX_NESTING) {
      const message = `this type is nested more than ${MAX_NESTING} deep`;
      throw new Unversionable(node, site.scope, message, 'give the inner types names of their own');
    }
    this.#nesting++;
    const described = describe();
    this.#nesting--;
    return described;
  }

  entity(entity: Entity, meaning: 'type' | 'value'): TypeNode {
    const site = topLevel(this, entity.scope);
    if (meaning === 'type') return this.define(entity, entity.name, () => describeAsType(entity, site));
    const key = this.#valueKeys.get(entity) ?? {};
    this.#valueKeys.set(entity, key);
    return this.define(key, entity.name, () => describeAsValue(entity, site));
  }

  define(key: object, name: string, describe: () => TypeNode): TypeNode {
    let reference = this.#references.get(key);
    if (!reference) {
      const times = (this.#timesNamed.get(name) ?? 0) + 1;
      this.#timesNamed.set(name, times);
      const id = times > 1 || name.includes('#') ? `${name}#${times}` : name;
      reference = { kind: 'ref', text: id, parts: [] };
      this.#references.set(key, reference);
      this.#waiting.push({ id, describe });
    }
    return reference;
  }

  #reachedFrom(type: TypeNode): Definition[] {
    const nodes = new Set([type]);
    const reached: Definition[] = [];
    for (const node of nodes) {
      const definition = node.kind === 'ref' && this.#definitions.get(node.text);
      if (definition) reached.push(definition);
      for (const part of definition ? [definition[1]] : node.parts) nodes.add(part);
    }
    return reached;
  }
}
