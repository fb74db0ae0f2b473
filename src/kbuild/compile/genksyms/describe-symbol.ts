// genksyms: describes the type of a symbol, and everything that the type reaches, from syntax alone.
import type * as ts from 'oxc-parser';
import {
  type Definition,
  MAX_TYPE_DEPTH,
  type TypeDescription,
  type TypeNode,
} from '../../../formats/type-description.ts';
import { type Diagnostic, DiagnosticError, fail, locate } from '../../../ground/diagnostic.ts';
import type { SourceFile, SourceFiles } from '../source-files.ts';
import { Augmentations } from './augmentations.ts';
import { MAX_ROUNDS, typeCrc } from './crc.ts';
import { describeAsType, describeAsValue } from './declarations.ts';
import { type Evaluator, evaluatorFor } from './evaluator.ts';
import { declarationsOf } from './names.ts';
import { form, setOf } from './nodes.ts';
import { normalForm } from './normal-form.ts';
import { type Entity, type Scope, scopeOf } from './scopes.ts';
import { type Describer, type Site, topLevel, Unversionable } from './site.ts';
import { describeType, detached } from './type-syntax.ts';

/** A level of syntax makes up to eight levels of nodes. */
const MAX_NESTING = MAX_TYPE_DEPTH / 8;

/** A function, variable or class, or a type that is written out. */
export type Subject = Entity | { type: ts.TSType; scope: Scope };

/** The definitions found so far. They depend on an object's include path and constants, so each object has its own. */
const describers = new WeakMap<SourceFiles, Map<string, Definitions>>();

/** A top-level function, variable or class of a file. */
export function findSymbol(name: string, file: SourceFile, files: SourceFiles): Entity {
  return (
    evaluatorFor(files).names.find(scopeOf(file), { path: [name] }, 'value')?.entity ??
    fail(`cannot version '${name}': it is not a function, variable or class of this file`, {
      location: { file: file.path },
      fix: `declare '${name}' at the top level, on its own and not by destructuring`,
    })
  );
}

/** Throws a DiagnosticError if the symbol cannot be versioned. `augmenters` are the files whose augmentations count. */
export function describeSymbol(
  name: string,
  subject: Subject,
  files: SourceFiles,
  augmenters: readonly SourceFile[] = [],
): TypeDescription {
  const described = attempt(subject, files, augmenters, true);
  if (described instanceof Unversionable)
    throw new DiagnosticError([diagnosticOf(described, 'error', `cannot version '${name}'`)]);
  const { description, describer } = described;
  for (const doubt of describer.doubts.splice(0))
    files.warn(diagnosticOf(doubt, 'warning', `the CRC of '${name}' may miss a change`));
  const first = describer.hasUsedLaterRule ? attempt(subject, files, [], false) : described;
  // A symbol that the first release could not version has no users from that release.
  return { ...description, firstCrc: first instanceof Unversionable ? 0 : first.description.crc };
}

function attempt(
  subject: Subject,
  files: SourceFiles,
  augmenters: readonly SourceFile[],
  hasLaterRules: boolean,
): { description: TypeDescription; describer: Definitions } | Unversionable {
  const known = describers.get(files) ?? new Map<string, Definitions>();
  describers.set(files, known);
  const key = [hasLaterRules, ...augmenters.map(({ path }) => path)].join('\0');
  const describer = known.get(key) ?? new Definitions(evaluatorFor(files), augmenters, hasLaterRules);
  try {
    // A describer that fails is left with half a definition, so it is kept only after it succeeds.
    known.delete(key);
    const description = describer.describe(subject);
    known.set(key, describer);
    return { description, describer };
  } catch (thrown) {
    if (thrown instanceof Unversionable) return thrown;
    throw thrown;
  }
}

function diagnosticOf(
  { node, scope, message, fix }: Unversionable,
  severity: 'error' | 'warning',
  what: string,
): Diagnostic {
  const location = locate(scope.file.path, scope.file.text, node.start, node.end);
  return { severity, message: `${what}: ${message}`, location, fix };
}

class Definitions implements Describer {
  readonly evaluator: Evaluator;
  readonly doubts: Unversionable[] = [];
  hasUsedLaterRule: boolean;
  readonly #hasLaterRules: boolean;
  readonly #augmentations: Augmentations;
  readonly #references = new Map<object, TypeNode>();
  readonly #valueKeys = new Map<Entity, object>();
  readonly #timesNamed = new Map<string, number>();
  /** Described one after another and not one within another, so that no chain of types is too long for the stack. */
  readonly #waiting: { id: string; describe: () => TypeNode }[] = [];
  readonly #types = new Map<string, TypeNode>();
  readonly #definitions = new Map<string, Definition>();
  #nesting = 0;

  constructor(evaluator: Evaluator, augmenters: readonly SourceFile[], hasLaterRules: boolean) {
    this.evaluator = evaluator;
    this.#augmentations = new Augmentations(augmenters, evaluator.names);
    this.#hasLaterRules = hasLaterRules;
    this.hasUsedLaterRule = augmenters.length > 0;
  }

  describe(subject: Subject): TypeDescription {
    const [declaration] = 'type' in subject ? [subject.type] : declarationsOf(subject, 'value');
    const value =
      'type' in subject ? this.type(subject.type, topLevel(this, subject.scope)) : this.#merged(subject, 'value');
    for (const { id, describe } of this.#waiting) this.#types.set(id, describe());
    for (const { id } of this.#waiting.splice(0)) {
      const described = this.#normal(this.#types.get(id) as TypeNode);
      this.#types.set(id, described);
      this.#definitions.set(id, [id, described]);
    }
    const type = this.#normal(declaration?.type === 'Variable' && !declaration.isConst ? form('let $', value) : value);

    const crc = typeCrc(type, this.#types);
    if (crc !== undefined) return { crc, type, definitions: this.#reachedFrom(type) };
    const message = `its type is a chain more than ${MAX_ROUNDS} deep`;
    throw new Unversionable(declaration ?? { start: 0, end: 0 }, subject.scope, message, 'export a simpler type');
  }

  usesLaterRule(): boolean {
    this.hasUsedLaterRule = true;
    return this.#hasLaterRules;
  }

  doubt(reason: Unversionable): void {
    this.doubts.push(reason);
  }

  isAugmented(entity: Entity): boolean {
    return this.#augmentations.to(entity, 'type').length > 0;
  }

  globals(name: string, meaning: 'type' | 'value'): TypeNode[] {
    return this.#augmentations.to(name, meaning).map((entity) => this.entity(entity, meaning));
  }

  type(node: ts.TSTupleElement, site: Site): TypeNode {
    return this.nested(node, site, () => describeType(node, detached(node, site)));
  }

  nested(node: ts.Span, site: Site, describe: () => TypeNode): TypeNode {
    if (this.#nesting >= MAX_NESTING) {
      const message = `this type is nested more than ${MAX_NESTING} deep`;
      throw new Unversionable(node, site.scope, message, 'give the inner types names of their own');
    }
    this.#nesting++;
    try {
      return describe();
    } finally {
      this.#nesting--;
    }
  }

  entity(entity: Entity, meaning: 'type' | 'value'): TypeNode {
    if (meaning === 'type') return this.define(entity, entity.name, () => this.#merged(entity, meaning));
    const key = this.#valueKeys.get(entity) ?? {};
    this.#valueKeys.set(entity, key);
    return this.define(key, entity.name, () => this.#merged(entity, meaning));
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

  #merged(entity: Entity, meaning: 'type' | 'value'): TypeNode {
    const describe = meaning === 'type' ? describeAsType : describeAsValue;
    const parts = [...this.#augmentations.to(entity, meaning), entity].map((one) =>
      describe(one, topLevel(this, one.scope)),
    );
    return parts.length === 1 ? (parts[0] as TypeNode) : setOf('&', parts);
  }

  #normal(type: TypeNode): TypeNode {
    const normal = this.#hasLaterRules ? normalForm(type, this.#types) : type;
    this.hasUsedLaterRule ||= normal !== type;
    return normal;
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
