// The shadow of a module's own state: its variables, and the fields and elements of its objects. An object has a cell for
// each key, one for the accesses to all of it, and one that sums up those to any key, so that no check walks the keys.
import { access_hooks, type Direction, listen, VARIABLE, WHOLE } from '../../core/hooks';
import { place } from '../../core/place';
import { is_excused, kind_in_source, record } from './access';
import { ALL_BYTES, BULK, type Cell, DECIDES, FLAG, SHOWN, SIZE, type Target, WAITS, WRITE } from './access.h';
import { begin_word, check, observe, with_access } from './cell';
import { this_strand } from './strand';

interface Shadow {
  /** Machines share JavaScript's own objects, so a shadow may be another's. */
  readonly machine: object;
  whole: Cell;
  any_key: Cell;
  /** A variable has no keys, and keeps its one cell in `any_key`. */
  keys: Map<PropertyKey, Cell> | null;
}

const this_machine = {};
const A_VARIABLE: Target = { address: 0, size: 0, field: undefined, named: true };
const A_FIELD: Target = { address: 0, size: 0, field: undefined, named: false };

/** For the objects that can take no private field. */
const sealed = new WeakMap<object, Shadow>();

class Adopter {
  constructor(holder: object) {
    // biome-ignore lint/correctness/noConstructorReturn: it makes a subclass add its private field to the holder
    return holder;
  }
}

/** Keeps a shadow in a private field of its holder, which no module can see, and which is far cheaper than a WeakMap. */
class Shadowed extends Adopter {
  #shadow: Shadow | undefined;

  static get(holder: object): Shadow | undefined {
    return #shadow in holder ? holder.#shadow : sealed.get(holder);
  }

  static set(holder: object, shadow: Shadow): void {
    if (#shadow in holder) holder.#shadow = shadow;
    else if (Object.isExtensible(holder)) new Shadowed(holder).#shadow = shadow;
    else sealed.set(holder, shadow);
  }
}

listen(access_hooks, { state: check_state, created: note_creation });

function check_state(holder: object, key: PropertyKey, direction: Direction): void {
  if (place === null) return;
  const strand = this_strand();
  if (is_excused(strand, direction)) return;
  const shadow = shadow_of(holder);
  const kind = kind_in_source(strand, direction);
  const { whole, any_key } = shadow;

  if (key === VARIABLE) {
    const access = begin_word(strand, any_key, ALL_BYTES, kind, 0);
    shadow.any_key = with_access(strand, any_key, ALL_BYTES, access);
    check(strand, any_key, ALL_BYTES, access, A_VARIABLE);
  } else if (key === WHOLE) {
    const access = record(strand, (kind & WRITE) | BULK | (kind & (WRITE | FLAG | DECIDES) ? 0 : SHOWN), 0);
    shadow.whole = with_access(strand, whole, ALL_BYTES, access);
    check(strand, whole, ALL_BYTES, access, A_FIELD);
    check(strand, any_key, ALL_BYTES, access, A_FIELD);
  } else {
    const size = is_size(holder, key) ? SIZE : 0;
    if (size && kind & WAITS) observe(strand, whole, ALL_BYTES, kind | size);
    shadow.keys ??= new Map();
    const cell = shadow.keys.get(key) ?? null;
    const access = begin_word(strand, cell, ALL_BYTES, kind | size, 0);
    const changed = with_access(strand, cell, ALL_BYTES, access);
    if (changed !== cell) shadow.keys.set(key, changed);
    shadow.any_key = with_access(strand, any_key, ALL_BYTES, access);
    check(strand, cell, ALL_BYTES, access, A_FIELD);
    check(strand, whole, ALL_BYTES, access, A_FIELD);
  }
}

function note_creation(holder: object): void {
  if (place === null) return;
  const strand = this_strand();
  shadow_of(holder).whole = with_access(strand, null, ALL_BYTES, record(strand, WRITE | BULK, 0));
}

function is_size(holder: object, key: PropertyKey): boolean {
  if (key === 'length') return Array.isArray(holder);
  return key === 'size' && (holder instanceof Map || holder instanceof Set);
}

function shadow_of(holder: object): Shadow {
  const known = Shadowed.get(holder);
  if (known?.machine === this_machine) return known;
  const shadow = { machine: this_machine, whole: null, any_key: null, keys: null };
  Shadowed.set(holder, shadow);
  return shadow;
}
