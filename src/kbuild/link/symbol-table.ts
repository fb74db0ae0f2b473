// Decides what a symbol reference or an import of an image means.
import { fail } from '../../ground/diagnostic.ts';
import {
  type Definition,
  type ImportEdge,
  type Origin,
  type Reference,
  requestKey,
  type Unit,
} from '../compile/object-file.ts';
import { namespaceUnit } from './namespace.ts';

/** Something that an object of the image defines. */
export interface Defined {
  unit: Unit;
  definition: Exclude<Definition, { kind: 'alias' }>;
  /** The reference, if all that ties it to this definition is its name. */
  byName?: Undefined;
}

/** Something that none does: the reference at the end of any re-exports, and the unit that makes it. */
export interface Undefined {
  unit: Unit;
  reference: Reference;
}

export type Binding = Defined | Undefined;

interface Entry {
  unit: Unit;
  definition: Definition;
}

export function isDefined(binding: Binding): binding is Defined {
  return 'definition' in binding;
}

export class SymbolTable {
  readonly #byName = new Map<string, Entry[]>();
  readonly #byRequest = new Map<string, Entry>();
  readonly #definitions = new Map<Unit, Map<string, Definition>>();
  readonly #sources = new Map<string, Unit>();
  readonly #headers = new Map<string, Unit>();
  readonly #namespaces = new Map<Unit, Unit>();
  readonly #libraries: Set<Unit>;
  readonly #supplement: Unit | undefined;

  constructor(objects: Unit[], libraries: Unit[], supplement: Unit | undefined) {
    this.#libraries = new Set(libraries);
    this.#supplement = supplement;
    for (const definition of supplement?.definitions ?? []) {
      this.#byRequest.set(definition.request ?? '', { unit: supplement as Unit, definition });
    }
    for (const unit of [...objects, ...libraries]) {
      if (unit.header) {
        // In vmlinux, a header that asks which module it is in has an instance for each.
        const key = unit.code.includes('KBUILD_MODNAME')
          ? `${unit.modname} ${unit.header.instance}`
          : unit.header.instance;
        if (!this.#headers.has(key)) this.#headers.set(key, unit);
        continue;
      }
      this.#sources.set(unit.source, unit);
      for (const definition of unit.definitions) {
        // What a file re-exports from a header counts as its own.
        const isOwn = definition.kind !== 'alias' || unit.references[definition.reference]?.header;
        if (!isOwn || definition.name === 'default') continue;
        if (!this.#byName.get(definition.name)?.push({ unit, definition }))
          this.#byName.set(definition.name, [{ unit, definition }]);
      }
    }
  }

  /** The unit that an import leads to, if it is in the image. A header that Kbuild lists as a source is that source. */
  unitOf({ from, header, bundled }: Origin, user: Unit): Unit | undefined {
    if (bundled) return this.#supplement;
    if (!header)
      return from === undefined
        ? undefined
        : (this.#sources.get(`${from}.ts`) ?? this.#sources.get(`${from}/index.ts`));
    const unit = this.#headers.get(header) ?? this.#headers.get(`${user.modname} ${header}`);
    return unit && (this.#sources.get(unit.source) ?? unit);
  }

  /** Whether an import runs its file. One that takes only types and const enums from it does not, though it may not say `type`. */
  runs(edge: ImportEdge, target: Unit): boolean {
    if (edge.bundled || edge.names.length === 0) return true;
    // A header's unit has only its own definitions, and not its re-exports.
    return edge.names.some((name) =>
      edge.header ? !this.#definitionIn(target, name)?.constEnum : this.#isValue(target, name),
    );
  }

  /** The file that the import named, if it is linked in. Otherwise any file that defines the name, as in C. */
  resolve(unit: Unit, reference: Reference, seen = new Set<Reference>()): Binding {
    if (reference.kernel || seen.has(reference)) return { unit, reference };
    const named = this.#findNamed(unit, reference);
    const entry = named ?? (reference.bundled ? undefined : this.#findByName(unit, reference));
    if (!entry) return { unit, reference };
    const { definition } = entry;
    const binding =
      definition.kind === 'alias'
        ? this.resolve(entry.unit, entry.unit.references[definition.reference] as Reference, seen.add(reference))
        : { unit: entry.unit, definition };
    return named || !isDefined(binding) ? binding : { ...binding, byName: { unit, reference } };
  }

  #findNamed(user: Unit, reference: Reference): Entry | undefined {
    const { name, bundled, line } = reference;
    const unit = bundled ? undefined : this.unitOf(reference, user);
    if (name === '*' && !bundled) {
      if (unit) return this.#namespaceOf(unit);
      fail(
        `${reference.from}.ts is not linked into this module, so what is imported from it with * can only be used as \`namespace.name\``,
        {
          location: { file: user.source, line },
          fix: 'import the names that you need: each is a symbol that the linker has to find',
        },
      );
    }
    const definition = unit && this.#definitionIn(unit, name);
    if (definition) return { unit, definition };
    return this.#supplement && this.#byRequest.get(requestKey(reference));
  }

  #namespaceOf(target: Unit): Entry {
    const names = (): string[] =>
      target.definitions.flatMap(({ name, isHidden }) => (!isHidden && this.#isValue(target, name) ? name : []));
    const unit = this.#namespaces.get(target) ?? namespaceUnit(target, names());
    this.#namespaces.set(target, unit);
    return { unit, definition: unit.definitions[0] as Definition };
  }

  #isValue(unit: Unit, name: string, seen = new Set<Definition>()): boolean {
    const definition = this.#definitionIn(unit, name);
    if (name === '*' || !definition || definition.constEnum || seen.has(definition)) return name === '*';
    const reference = definition.kind === 'alias' ? unit.references[definition.reference] : undefined;
    const next = reference?.from === undefined ? undefined : this.unitOf(reference, unit);
    return !next || !reference || this.#isValue(next, reference.name, seen.add(definition));
  }

  #definitionIn(unit: Unit, name: string): Definition | undefined {
    const definitions = this.#definitions.get(unit) ?? new Map(unit.definitions.map((one) => [one.name, one]));
    this.#definitions.set(unit, definitions);
    return definitions.get(name);
  }

  #findByName(user: Unit, { name, line }: Reference): Entry | undefined {
    let candidates = this.#byName.get(name)?.filter(({ unit }) => unit !== user) ?? [];
    candidates = prefer(candidates, ({ unit }) => !this.#libraries.has(unit));
    candidates = prefer(candidates, ({ unit }) => unit.modname === user.modname);
    candidates = prefer(candidates, ({ unit }) => unit.exports.some((exported) => exported.name === name));
    if (candidates.length < 2) return candidates[0];
    fail(`multiple definition of '${name}'`, {
      location: { file: user.source, line },
      notes: candidates.map(({ unit }) => ({ message: `defined in ${unit.source}` })),
      fix: 'import it from the file that is meant, or rename one of them',
    });
  }
}

function prefer(entries: Entry[], test: (entry: Entry) => boolean): Entry[] {
  return entries.some(test) ? entries.filter(test) : entries;
}
