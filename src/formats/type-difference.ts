// Says how two descriptions of a symbol differ. It walks both at once, through named types, and reports each difference
// at the innermost named type that holds it: `counter_add > Step: field 'limit: number' added`.
import { declaredName, resolveReference, type TypeDescription, type TypeNode } from './type-description.ts';
import { typeText } from './type-text.ts';

interface Place {
  /** The symbol, then the named types on the way. */
  path: readonly string[];
  /** The way on from the last of them: `field 'limit'`, `return type`. */
  steps: readonly string[];
}

interface Pair {
  before: TypeNode;
  after: TypeNode;
  place: Place;
}

const MAX_DIFFERENCES = 8;
/** A path longer than this loses its middle. */
const MAX_PATH = 8;
/** How far into the members of a union to look for the one that another matches. */
const MAX_MATCH_DEPTH = 24;

/** One line for each change from `before` to `after`, nearest first and at most eight. Empty if their CRCs are equal. */
export function explainDifference(symbol: string, before: TypeDescription, after: TypeDescription): string[] {
  if (before.crc === after.crc) return [];
  const comparison = new Comparison(new Map(before.definitions), new Map(after.definitions));
  const found = comparison.run({ before: before.type, after: after.type, place: { path: [symbol], steps: [] } });
  return found.length > 0 ? found.slice(0, MAX_DIFFERENCES) : [`${symbol}: its type changed`];
}

type Definitions = ReadonlyMap<string, TypeNode>;

class Comparison {
  readonly #before: Definitions;
  readonly #after: Definitions;
  /** How many trial comparisons enclose this one. */
  readonly #depth: number;
  /** Pairs that are or were being compared. Meeting one again tells nothing new, which is what ends recursive types. */
  readonly #met = new Map<TypeNode, Set<TypeNode>>();
  readonly #outer: Comparison | undefined;
  readonly #queue: Pair[] = [];
  readonly #found = new Set<string>();

  constructor(before: Definitions, after: Definitions, outer?: Comparison) {
    this.#before = before;
    this.#after = after;
    this.#outer = outer;
    this.#depth = outer ? outer.#depth + 1 : 0;
  }

  run(first: Pair): string[] {
    const enough = this.#outer ? 1 : MAX_DIFFERENCES;
    this.#queue.push(first);
    for (const pair of this.#queue) {
      if (this.#found.size >= enough) break;
      this.#compare(pair);
    }
    return [...this.#found];
  }

  #compare(pair: Pair): void {
    const before = resolveReference(pair.before, this.#before);
    const after = resolveReference(pair.after, this.#after);
    const named = [pair.after, pair.before].find((node) => node.kind === 'ref');
    const name = named && declaredName(named.text);
    const isReplaced = typeText(pair.before) !== typeText(pair.after);
    const place = name === undefined ? pair.place : inside(pair.place, name);

    if (!areAlike(before, after)) {
      // A name that stayed is the place of the change. Otherwise the change is where the name is used.
      if (isReplaced) this.#changed(pair.place, pair.before, pair.after);
      else this.#changed(place, before, after);
    } else if (this.#isNew(before, after)) {
      this.#compareParts({ before, after, place });
    }
  }

  #compareParts(pair: Pair): void {
    const { before, after, place } = pair;
    if (before.kind === 'object' || before.kind === 'record') this.#compareMembers(pair);
    else if (before.kind === 'signature') this.#compareSignatures(pair);
    else if (before.kind === 'set') this.#compareSets(pair);
    else for (const [old, now] of zip(before.parts, after.parts)) this.#queue.push({ before: old, after: now, place });
  }

  #compareMembers({ before, after, place }: Pair): void {
    const noun = after.text;
    const oldMembers = new Map(before.parts.map((member) => [bareName(member), member]));
    const newMembers = new Map(after.parts.map((member) => [bareName(member), member]));
    for (const [name, now] of newMembers) {
      const old = oldMembers.get(name);
      if (!old) this.#report(place, `${noun} '${typeText(now)}' added`);
      else if (old.text !== now.text) this.#report(place, `${noun} '${typeText(old)}' became '${typeText(now)}'`);
      else this.#compareParts({ before: old, after: now, place: step(place, `${noun} '${name}'`) });
    }
    for (const [name, old] of oldMembers) {
      if (!newMembers.has(name)) this.#report(place, `${noun} '${typeText(old)}' removed`);
    }
    if (before.kind !== 'record') return;
    const oldOrder = [...oldMembers.keys()].filter((name) => newMembers.has(name));
    const newOrder = [...newMembers.keys()].filter((name) => oldMembers.has(name));
    const moved = zip(oldOrder, newOrder).find(([old, now]) => old !== now);
    if (moved) this.#report(place, `${noun} '${moved[1]}' moved before '${moved[0]}'`);
  }

  #compareSignatures({ before, after, place }: Pair): void {
    const oldParameters = before.parts.slice(0, -1);
    const newParameters = after.parts.slice(0, -1);
    for (const [old, now] of zip(oldParameters, newParameters)) {
      if (old.text !== now.text) this.#report(place, `parameter '${typeText(old)}' became '${typeText(now)}'`);
      else this.#compareParts({ before: old, after: now, place: step(place, `parameter '${now.label}'`) });
    }
    for (const now of newParameters.slice(oldParameters.length)) {
      this.#report(place, `parameter '${typeText(now)}' added`);
    }
    for (const old of oldParameters.slice(newParameters.length)) {
      this.#report(place, `parameter '${typeText(old)}' removed`);
    }
    for (const [old, now] of zip(before.parts.slice(-1), after.parts.slice(-1))) {
      this.#queue.push({ before: old, after: now, place: step(place, 'return type') });
    }
  }

  #compareSets({ before, after, place }: Pair): void {
    const added = new Set(after.parts);
    const removed: TypeNode[] = [];
    for (const old of before.parts) {
      const match = this.#counterpart(old, [...added]);
      if (match && added.delete(match)) this.#queue.push({ before: old, after: match, place });
      else removed.push(old);
    }
    if (removed.length === 1 && added.size === 1) {
      for (const [old, now] of zip(removed, [...added])) this.#queue.push({ before: old, after: now, place });
      return;
    }
    const noun = before.text === '|' ? 'union member' : 'intersection member';
    for (const now of added) this.#report(place, `${noun} '${typeText(now)}' added`);
    for (const old of removed) this.#report(place, `${noun} '${typeText(old)}' removed`);
  }

  /** The one member that is written the same, as is nearly always the case, or else one that is the same type. */
  #counterpart(old: TypeNode, candidates: readonly TypeNode[]): TypeNode | undefined {
    const text = typeText(old);
    const alike = candidates.filter((now) => typeText(now) === text);
    return alike.length === 1 ? alike[0] : candidates.find((now) => this.#same(old, now));
  }

  #same(before: TypeNode, after: TypeNode): boolean {
    if (this.#depth >= MAX_MATCH_DEPTH) return false;
    const trial = new Comparison(this.#before, this.#after, this);
    return trial.run({ before, after, place: { path: [], steps: [] } }).length === 0;
  }

  #isNew(before: TypeNode, after: TypeNode): boolean {
    for (let scope: Comparison | undefined = this; scope; scope = scope.#outer) {
      if (scope.#met.get(before)?.has(after)) return false;
    }
    this.#met.set(before, (this.#met.get(before) ?? new Set<TypeNode>()).add(after));
    return true;
  }

  #changed(place: Place, before: TypeNode, after: TypeNode): void {
    const change = `changed from '${typeText(before)}' to '${typeText(after)}'`;
    this.#found.add(`${pathText(place)}: ${[place.steps.join(', '), change].join(' ').trimStart()}`);
  }

  #report(place: Place, change: string): void {
    this.#found.add(`${pathText(place)}: ${[...place.steps, change].join(', ')}`);
  }
}

/** Whether two nodes are the same sort of thing, so that any difference lies in their parts. */
function areAlike(before: TypeNode, after: TypeNode): boolean {
  return before.kind === after.kind && before.text === after.text;
}

/** A member's name without the modifiers that may change while it stays the same member. */
function bareName({ text }: TypeNode): string {
  return text.replace(/^((protected|abstract|readonly) )+|\?$/g, '');
}

/** A class and the type of its instances have one name, and are one stop on the path. */
function inside({ path }: Place, name: string): Place {
  return { path: name === path.at(-1) ? path : [...path, name], steps: [] };
}

function step(place: Place, text: string): Place {
  return { path: place.path, steps: [...place.steps, text] };
}

function pathText({ path }: Place): string {
  const half = MAX_PATH / 2;
  return (path.length > MAX_PATH ? [...path.slice(0, half), '...', ...path.slice(-half)] : path).join(' > ');
}

function zip<T>(left: readonly T[], right: readonly T[]): [T, T][] {
  return left.slice(0, right.length).map((item, index) => [item, right[index] as T]);
}
