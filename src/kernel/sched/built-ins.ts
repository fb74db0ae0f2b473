// The built-in methods that call a function for each element, written so that a task can be suspended inside that function.
// Each does what the language's own does to a plain array, Map or Set.
import type { Steps } from './activation';

/** Gives the steps of one call of the module's function. */
type Visit = (...args: unknown[]) => Steps;
/** `rest` has the arguments after the function. */
type Walk = (collection: never, visit: Visit, rest: unknown[]) => Steps;

const { prototype: array } = Array;

const WALKS = new Map<unknown, Walk>([
  [array.forEach, (list, visit) => each(list, visit, () => false)],
  [array.some, (list, visit) => any(list, visit, true)],
  [array.every, (list, visit) => any(list, visit, false)],
  [array.map, map],
  [array.flatMap, flat_map],
  [array.filter, filter],
  [array.find, (list, visit) => find(list, visit, 1, false)],
  [array.findIndex, (list, visit) => find(list, visit, 1, true)],
  [array.findLast, (list, visit) => find(list, visit, -1, false)],
  [array.findLastIndex, (list, visit) => find(list, visit, -1, true)],
  [array.reduce, (list, visit, rest) => reduce(list, visit, rest, 1)],
  [array.reduceRight, (list, visit, rest) => reduce(list, visit, rest, -1)],
  [Map.prototype.forEach, each_entry],
  [Set.prototype.forEach, each_entry],
]);

/** The steps of `collection.method(fn, ...rest)`, or null if the language's own method has to do it. */
export function walk(
  method: unknown,
  collection: unknown,
  rest: unknown[],
  steps_of: (self: unknown, args: unknown[]) => Steps,
): Steps | null {
  const steps = WALKS.get(method);
  const kind = method === Map.prototype.forEach ? Map : method === Set.prototype.forEach ? Set : Array;
  if (!steps || !(collection instanceof kind) || Object.getPrototypeOf(collection) !== kind.prototype) return null;
  const reduces = method === array.reduce || method === array.reduceRight;
  // It throws.
  if (reduces && rest.length === 0 && !(collection as unknown[]).some(() => true)) return null;
  return steps(collection as never, (...args) => steps_of(reduces ? undefined : rest[0], args), rest);
}

/** Goes on until `take` returns true, and returns that if it has. */
function* each(
  list: unknown[],
  visit: Visit,
  take: (result: unknown, element: unknown, index: number) => unknown,
): Steps {
  for (let index = 0, { length } = list; index < length; index++) {
    if (!(index in list)) continue;
    const element = list[index];
    if (take(yield* visit(element, index, list), element, index) === true) return true;
  }
  return undefined;
}

function* any(list: unknown[], visit: Visit, wanted: boolean): Steps {
  return (yield* each(list, visit, (result) => Boolean(result) === wanted)) ? wanted : !wanted;
}

function* map(list: unknown[], visit: Visit): Steps {
  const results = new Array<unknown>(list.length);
  yield* each(list, visit, (result, _, index) => {
    results[index] = result;
  });
  return results;
}

function* flat_map(list: unknown[], visit: Visit): Steps {
  const results: unknown[] = [];
  yield* each(list, visit, (result) => {
    for (const one of [result].flat()) results.push(one);
  });
  return results;
}

function* filter(list: unknown[], visit: Visit): Steps {
  const kept: unknown[] = [];
  yield* each(list, visit, (result, element) => result && kept.push(element));
  return kept;
}

function* find(list: unknown[], visit: Visit, step: 1 | -1, wants_index: boolean): Steps {
  for (let { length } = list, index = step > 0 ? 0 : length - 1; index >= 0 && index < length; index += step) {
    const element = list[index];
    if (yield* visit(element, index, list)) return wants_index ? index : element;
  }
  return wants_index ? -1 : undefined;
}

function* reduce(list: unknown[], visit: Visit, rest: unknown[], step: 1 | -1): Steps {
  let [has_sum, sum] = [rest.length > 0, rest[0]];
  for (let { length } = list, index = step > 0 ? 0 : length - 1; index >= 0 && index < length; index += step) {
    if (!(index in list)) continue;
    sum = has_sum ? yield* visit(sum, list[index], index, list) : list[index];
    has_sum = true;
  }
  return sum;
}

function* each_entry(collection: Map<unknown, unknown> | Set<unknown>, visit: Visit): Steps {
  for (const [key, value] of collection.entries()) yield* visit(value, key, collection);
  return undefined;
}
