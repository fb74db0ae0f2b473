// Works out what is in an image: its objects, the library members and the parts of headers that those need, and what
// each of their symbol references is bound to.
import type { ImportEdge, Piece, Reference, Unit } from '../compile/object-file.ts';
import { type Binding, isDefined, SymbolTable } from './symbol-table.ts';

export interface BoundImage {
  /** In link order: the objects, then the library members that they need, then what the linker adds. */
  units: Unit[];
  /** For each unit, by the index of the reference. A re-export that nothing uses is left unbound. */
  bindings: Map<Unit, Map<number, Binding>>;
  /** Each unit's imports that take effect, with the units that they lead to. */
  imports: Map<Unit, { edge: ImportEdge; target: Unit | undefined }[]>;
  /** The statements of headers that are kept: because they are `used`, or only for their `effect`. */
  kept: Map<Piece, 'used' | 'effect'>;
}

/** `supplement` is the unit with the image's packages, once there is one. */
export function bind(objects: Unit[], libraries: Unit[], supplement?: Unit): BoundImage {
  return new Binder(new SymbolTable(objects, libraries, supplement)).run(objects, libraries);
}

export function allBindings({ units, bindings }: BoundImage): Binding[] {
  return units.flatMap((unit) => [...(bindings.get(unit)?.values() ?? [])]);
}

const declarers = new WeakMap<Unit, Map<string, Piece[]>>();

/** The statements that declare a top-level name. */
export function piecesOf(unit: Unit, name: string): Piece[] {
  let byName = declarers.get(unit);
  if (!byName) {
    byName = new Map();
    for (const piece of unit.pieces ?? [])
      for (const one of piece.declares) byName.set(one, [...(byName.get(one) ?? []), piece]);
    declarers.set(unit, byName);
  }
  return byName.get(name) ?? [];
}

class Binder {
  readonly #table: SymbolTable;
  readonly #image: BoundImage = { units: [], bindings: new Map(), imports: new Map(), kept: new Map() };
  /** Work is queued, since a chain of uses can be thousands of files long. */
  readonly #queue: (() => void)[] = [];
  #reason: 'used' | 'effect' = 'used';

  constructor(table: SymbolTable) {
    this.#table = table;
  }

  run(objects: Unit[], libraries: Unit[]): BoundImage {
    const image = this.#image;
    for (const unit of objects) if (!unit.header) this.#link(unit);
    this.#drain();
    this.#reason = 'effect';
    for (const unit of image.bindings.keys()) {
      for (const piece of unit.header ? (unit.pieces ?? []) : []) {
        if (piece.kind === 'initializer' && !image.kept.has(piece) && this.#isSelfContained(unit, piece))
          this.#keep(unit, piece);
        this.#drain();
      }
    }
    image.units = [...new Set([...objects, ...libraries, ...image.bindings.keys()])].filter((unit) =>
      image.bindings.has(unit),
    );
    return image;
  }

  #drain(): void {
    for (const task of this.#queue) task();
    this.#queue.length = 0;
  }

  #link(unit: Unit): void {
    if (this.#image.bindings.has(unit)) return;
    this.#image.bindings.set(unit, new Map());
    this.#queue.push(() => {
      const edges = (unit.imports ?? []).map((edge) => ({ edge, target: this.#table.unitOf(edge, unit) }));
      const effective = edges.filter(({ edge, target }) => !target || this.#table.runs(edge, target));
      this.#image.imports.set(unit, effective);
      // A library member is otherwise linked only for a symbol.
      for (const { edge, target } of effective)
        if (target && (edge.from === undefined || edge.names.length === 0)) this.#link(target);
      if (!unit.header) for (const [, index] of unit.relocations) this.#bind(unit, index);
      else for (const piece of unit.pieces ?? []) if (piece.kind === 'statement') this.#keep(unit, piece);
    });
  }

  #bind(unit: Unit, index: number): void {
    const bound = this.#image.bindings.get(unit) as Map<number, Binding>;
    if (bound.has(index)) return;
    const binding = this.#table.resolve(unit, unit.references[index] as Reference);
    bound.set(index, binding);
    if (!isDefined(binding)) return;
    this.#link(binding.unit);
    if (binding.unit.header)
      for (const piece of piecesOf(binding.unit, binding.definition.local)) this.#keep(binding.unit, piece);
  }

  #keep(unit: Unit, piece: Piece): void {
    if (this.#image.kept.has(piece)) return;
    this.#image.kept.set(piece, this.#reason);
    this.#queue.push(() => {
      const [start = 0, end = 0] = piece.span ?? [];
      for (const [offset, index] of unit.relocations) if (offset >= start && offset < end) this.#bind(unit, index);
      for (const [name] of piece.uses)
        if (typeof name === 'string') for (const used of piecesOf(unit, name)) this.#keep(unit, used);
    });
  }

  /** Whether it needs nothing of another module. An unused constant that does is that module's own business. */
  #isSelfContained(header: Unit, first: Piece): boolean {
    const reached = new Map([[first, header]]);
    for (const [piece, unit] of reached) {
      for (const [target] of this.#image.kept.has(piece) ? [] : piece.uses) {
        const binding =
          typeof target === 'number' ? this.#table.resolve(unit, unit.references[target] as Reference) : undefined;
        if (binding && !isDefined(binding)) {
          if (!binding.reference.kernel && !binding.reference.bundled) return false;
          continue;
        }
        const owner = binding?.unit ?? unit;
        if (owner.header)
          for (const used of piecesOf(owner, binding?.definition.local ?? String(target))) reached.set(used, owner);
      }
    }
    return true;
  }
}
