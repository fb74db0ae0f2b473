// Records what each symbol's value is computed from, and sorts the symbols so that each comes after its inputs.
// If there is no such order, the tree has a recursive dependency.
import { fail } from '../../ground/diagnostic.ts';
import { forEachSymbol } from '../model/expression.ts';
import {
  Choice,
  type Entry,
  type Expression,
  type Model,
  type Place,
  type Push,
  placeOf,
  type Sym,
} from '../model/model.ts';
import { simplifyConditions } from './simplify.ts';

/** Told of each expression that a symbol reads, with the words that say how. */
type Visit = (expression: Expression | undefined, relation: string, place: Place) => void;

const MAX_LOOPS_SHOWN = 20;

const UNSEEN = 0;
const ON_PATH = 1;
const PLACED = 2;

export function orderSymbols(model: Model): void {
  if (findLoops(model).length === 0) return;
  // Linux looks for loops only after it has simplified the conditions, and a loop may not outlive that.
  simplifyConditions(model);
  const loops = findLoops(model);
  if (loops.length > 0) failWithLoops(loops, model);
}

/** Fills in `Model.order`, which is whole if no loops are returned. */
function findLoops(model: Model): Sym[][] {
  model.order.length = 0;
  const states = new Uint8Array(model.all.length);
  const inputsOf = inputFinder(model);
  const loops: Sym[][] = [];
  const inLoops = new Set<Sym>();
  // The path is a list of our own, because a chain of dependencies may be longer than the call stack.
  const path: Sym[] = [];
  const nextInput: number[] = [];
  const enter = (symbol: Sym) => {
    symbol.inputs = inputsOf(symbol);
    states[symbol.id] = ON_PATH;
    nextInput[path.push(symbol) - 1] = 0;
  };
  // Loops that share a symbol are most likely one mistake.
  const addLoop = (first: Sym) => {
    if (loops.length === MAX_LOOPS_SHOWN || inLoops.has(first)) return;
    const loop = path.slice(path.lastIndexOf(first));
    if (loop.some((symbol) => inLoops.has(symbol))) return;
    loops.push(loop);
    for (const symbol of loop) inLoops.add(symbol);
  };
  for (const start of [...model.options, ...model.choices]) {
    if (states[start.id] === UNSEEN) enter(start);
    for (let symbol = path.at(-1); symbol; symbol = path.at(-1)) {
      const input = symbol.inputs[(nextInput[path.length - 1] as number)++];
      if (!input) {
        states[symbol.id] = PLACED;
        model.order.push(symbol);
        path.pop();
      } else if (states[input.id] === UNSEEN) enter(input);
      else if (states[input.id] === ON_PATH) addLoop(input);
    }
  }
  return loops;
}

/** Makes a function that lists the defined symbols that a symbol reads, each once. */
function inputFinder(model: Model): (symbol: Sym) => Sym[] {
  const lastReader = new Int32Array(model.all.length).fill(-1);
  const found: Sym[] = [];
  let reader = 0;
  const record = (input: Sym) => {
    if (input.entries.length === 0 || lastReader[input.id] === reader) return;
    lastReader[input.id] = reader;
    found.push(input);
  };
  const visit: Visit = (expression) => forEachSymbol(expression, record);
  return (symbol) => {
    reader = symbol.id;
    visitReads(symbol, model, visit);
    return found.splice(0);
  };
}

function visitReads(symbol: Sym, model: Model, visit: Visit): void {
  visitVisibility(symbol, visit);
  if (symbol.choice) {
    visit(symbol.choice, 'is part of choice', symbol.entries[0] as Entry);
    if (model.dialect.choices === 'ranked') return;
  } else {
    for (const push of symbol.selectedBy) visitPush(push, 'is selected by', visit);
    for (const push of symbol.impliedBy) visitPush(push, 'is implied by', visit);
  }
  for (const fallback of symbol.defaults) {
    visit(fallback.condition, 'default is visible depending on', fallback);
    if (!(symbol instanceof Choice)) visit(fallback.value, 'default value contains', fallback);
  }
  for (const range of symbol.ranges) {
    visit(range.condition, 'range is visible depending on', range);
    visit({ op: '<=', left: range.low, right: range.high }, 'range is bounded by', range);
  }
  if (!(symbol instanceof Choice)) return;
  visit(symbol.mode, 'depends on', symbol.entries[0] as Entry);
  for (const member of symbol.members) {
    visitVisibility(member, (expression, relation, place) =>
      visit(expression, `contains ${member.name}, which ${relation}`, place),
    );
  }
}

function visitVisibility(symbol: Sym, visit: Visit): void {
  for (const entry of symbol.entries) {
    visitDependencies(entry, 'depends on', visit);
    if (!entry.prompt) continue;
    visit(entry.prompt.condition, 'prompt is visible depending on', entry.prompt);
    for (let block = entry.block; block; block = block.block) {
      for (const condition of block.visibleIf) visit(condition.expression, 'prompt is visible depending on', condition);
    }
  }
}

function visitPush(push: Push, relation: string, visit: Visit): void {
  visit(push.source, relation, push);
  visit(push.condition, relation, push);
  visitDependencies(push.entry, relation, visit);
}

function visitDependencies(entry: Entry, relation: string, visit: Visit): void {
  for (let block: Entry | undefined = entry; block; block = block.block) {
    for (const condition of block.dependsOn) visit(condition.expression, relation, condition);
  }
}

function failWithLoops(loops: readonly Sym[][], model: Model): never {
  const steps = loops.map((loop) =>
    loop.map((symbol, index) => stepBetween(symbol, loop[index + 1] ?? (loop[0] as Sym), model)),
  );
  const paragraphs = steps.map((loop) =>
    [
      'error: recursive dependency detected!',
      ...loop.map((step) => `\t${step.message}`),
      'For a resolution refer to Documentation/kbuild/kconfig-language.rst',
      'subsection "Kconfig recursive dependency limitations"',
      '',
    ].join('\n'),
  );
  fail(paragraphs.join('\n'), { verbatim: true, notes: steps.flat() });
}

function stepBetween(symbol: Sym, input: Sym, model: Model): { message: string; location: Place } {
  const steps: { message: string; location: Place }[] = [];
  visitReads(symbol, model, (expression, relation, place) =>
    forEachSymbol(expression, (read) => {
      if (read === input)
        steps.push({ message: `symbol ${symbol.name} ${relation} ${input.name}`, location: placeOf(place) });
    }),
  );
  return steps[0] as (typeof steps)[number];
}
