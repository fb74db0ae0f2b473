// Decides what each symbol reference of an image means.
import { fail } from '../../ground/diagnostic.ts';
import type { Definition, Reference, Unit } from '../compile/object-file.ts';

/** Something that an object of the image defines. */
export interface Defined {
  unit: Unit;
  definition: Exclude<Definition, { kind: 'alias' }>;
}

/** Something that none does: the reference at the end of any re-exports, and the unit that makes it. */
export interface Undefined {
  unit: Unit;
  reference: Reference;
}

export type Binding = Defined | Undefined;

export interface BoundImage {
  /** In link order: the objects, then the library members that they need. */
  units: Unit[];
  /** For each unit, by the index of the reference. A re-export that nothing uses is left unbound. */
  bindings: Map<Unit, Map<number, Binding>>;
}

interface Entry {
  unit: Unit;
  definition: Definition;
}

export function isDefined(binding: Binding): binding is Defined {
  return 'definition' in binding;
}

export function bind(objects: Unit[], libraries: Unit[]): BoundImage {
  const table = new SymbolTable(objects, libraries);
  const linked = new Set(objects);
  const bindings: BoundImage['bindings'] = new Map();
  for (const unit of linked) {
    const bound = new Map<number, Binding>();
    bindings.set(unit, bound);
    for (const [, index] of unit.relocations) {
      if (bound.has(index)) continue;
      const binding = table.resolve(unit, unit.references[index] as Reference, new Set());
      bound.set(index, binding);
      if (isDefined(binding)) linked.add(binding.unit);
    }
  }
  return { units: [...linked], bindings };
}

class SymbolTable {
  readonly #byName = new Map<string, Entry[]>();
  readonly #byFile = new Map<string, Entry>();
  readonly #libraries: Set<Unit>;

  constructor(objects: Unit[], libraries: Unit[]) {
    this.#libraries = new Set(libraries);
    for (const unit of [...objects, ...libraries]) {
      for (const definition of unit.definitions) {
        const entry = { unit, definition };
        this.#byFile.set(`${unit.source}\0${definition.name}`, entry);
        if (definition.kind === 'alias' || definition.name === 'default') continue;
        const entries = this.#byName.get(definition.name) ?? [];
        this.#byName.set(definition.name, entries);
        entries.push(entry);
      }
    }
  }

  /** The file that the import named, if it is linked in. Otherwise any file that defines the name, as in C. */
  resolve(unit: Unit, reference: Reference, seen: Set<Reference>): Binding {
    const { from, name, kernel } = reference;
    if (kernel || seen.has(reference)) return { unit, reference };
    const entry =
      this.#byFile.get(`${from}.ts\0${name}`) ??
      this.#byFile.get(`${from}/index.ts\0${name}`) ??
      this.#findByName(unit, reference);
    if (!entry) return { unit, reference };
    const { definition } = entry;
    if (definition.kind !== 'alias') return { unit: entry.unit, definition };
    return this.resolve(entry.unit, entry.unit.references[definition.reference] as Reference, seen.add(reference));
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
