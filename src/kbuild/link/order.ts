// The order in which the units' top levels run: that of ES modules, each after what it imports. Files may also use each
// other as they may in C. Where a cycle would then have a top level use what is not there yet, that goes first.
import { type Diagnostic, fail, warning } from '../../ground/diagnostic.ts';
import { type ImportEdge, type Piece, type Unit, USE } from '../compile/object-file.ts';
import { type BoundImage, piecesOf } from './bind.ts';
import { type Defined, isDefined } from './symbol-table.ts';

/** `turns` has the imports of packages. Each stands in the order as a unit with no code, when its package is to run. */
export function evaluationOrder(
  image: BoundImage,
  warnings: Diagnostic[],
): { order: Unit[]; turns: Map<Unit, ImportEdge> } {
  const turns = new Map<Unit, ImportEdge>();
  const turnOf = new Map<ImportEdge, Unit>();
  for (const [unit, edges] of image.imports) {
    for (const { edge } of edges.filter(({ edge }) => edge.bundled)) {
      const turn = { ...unit, imports: [], pieces: [] };
      turns.set(turn, edge);
      turnOf.set(edge, turn);
    }
  }
  return { order: orderOf(image, turnOf, warnings), turns };
}

function orderOf(image: BoundImage, turnOf: ReadonlyMap<ImportEdge, Unit>, warnings: Diagnostic[]): Unit[] {
  const uses = (unit: Unit, onlyEager: boolean): Defined[] => {
    const used: Defined[] = [];
    image.bindings.get(unit)?.forEach((binding, index) => {
      if (isDefined(binding) && (!onlyEager || unit.references[index]?.eager)) used.push(binding);
    });
    return used;
  };
  const constants = (unit: Unit): Defined[] =>
    uses(unit, true).filter(({ definition }) => definition.kind !== 'function');
  const unitsOf = (bindings: Defined[]): Unit[] => bindings.map(({ unit }) => unit);
  const imports = (unit: Unit): Unit[] => [
    ...(image.imports.get(unit) ?? []).flatMap(
      ({ edge, target }) => turnOf.get(edge) ?? (target && image.bindings.has(target) ? target : []),
    ),
    ...unitsOf(
      uses(unit, false).filter(
        (used) => !unit.imports || !used.unit.imports || used.byName || used.definition.name === '*',
      ),
    ),
  ];

  const natural = postorder(entriesFirst(image.units, imports), imports);
  const position = new Map(natural.map((unit, index) => [unit, index]));
  const isAfter = (a: Unit, b: Unit): boolean => (position.get(a) as number) > (position.get(b) as number);
  if (!natural.some((unit) => uses(unit, false).some((used) => isAfter(used.unit, unit)))) return natural;

  let order = postorder(natural, (unit) => {
    if (!unit.imports) return unitsOf(uses(unit, true));
    const needed = stateNeededBy(unit, image);
    const [late, name] = [...needed].find(([other]) => isAfter(other, unit)) ?? [];
    if (late) warnings.push(reordered(unit, late, name as string));
    return [...needed.keys()];
  });
  order = postorder(order, (unit) => unitsOf(constants(unit)));

  const ran = new Set<Unit>();
  for (const unit of order) {
    const early = constants(unit).find((used) => !ran.has(used.unit));
    if (early) {
      const { name } = early.definition;
      fail(`the top level uses '${name}' before ${early.unit.source} can have run, since that needs this file first`, {
        location: { file: unit.source, line: unit.references.find((reference) => reference.name === name)?.line },
        fix: 'use it only inside functions, or move the constants that both files need to a header',
      });
    }
    ran.add(unit);
  }
  return order;
}

/** What nothing imports is where a program starts, and so is the file with the init, should that be in a cycle. */
function entriesFirst(units: readonly Unit[], imports: (unit: Unit) => Unit[]): Unit[] {
  const imported = new Set(units.flatMap(imports));
  const hasInit = (unit: Unit): boolean => Boolean(unit.registers?.includes('module_init') || unit.entryPoints);
  const entries = units.filter((unit) => !unit.imports || !imported.has(unit) || hasInit(unit));
  return [...units.filter((unit) => unit.isSupplement), ...entries, ...units.filter((unit) => !unit.header), ...units];
}

/** The other units whose variables a top level uses, itself or through the functions that it calls; with one of each. */
function stateNeededBy(start: Unit, { bindings, kept }: BoundImage): Map<Unit, string> {
  const needed = new Map<Unit, string>();
  const running = new Map<Piece, Unit>();
  const follow = (unit: Unit, piece: Piece, reads: number, calls: number): void => {
    for (const [target, how] of piece.uses) {
      const binding = typeof target === 'number' ? bindings.get(unit)?.get(target) : undefined;
      if (!(how & reads) || (typeof target === 'number' && !(binding && isDefined(binding)))) continue;
      const { unit: owner, definition } = (binding as Defined | undefined) ?? { unit };
      const name = definition?.local ?? String(target);
      const pieces = piecesOf(owner, name);
      const isFunction = definition ? definition.kind === 'function' : pieces[0]?.kind === 'function';
      if (owner !== start && (!isFunction || (how & calls && !owner.pieces))) needed.set(owner, name);
      if (how & calls) for (const called of pieces) running.set(called, owner);
    }
  };
  for (const piece of start.pieces ?? [])
    if (!start.header || kept.has(piece)) follow(start, piece, USE.reads, USE.calls);
  for (const [piece, unit] of running) follow(unit, piece, USE.readsIfCalled, USE.callsIfCalled);
  return needed;
}

function reordered(unit: Unit, late: Unit, name: string): Diagnostic {
  return warning(
    `the top level needs '${name}' of ${late.source}, which is in a cycle of imports with this file and would run after it`,
    {
      location: { file: unit.source },
      notes: [{ message: `${late.source} is run first where it can be, which is not the order of ES modules` }],
      fix: 'use it only inside functions that run later, or move it to a file that imports neither',
    },
  );
}

/** The units whose functions may be wanted before their top level runs: by a unit that runs earlier, or by one of these. */
export function neededEarly({ bindings }: BoundImage, order: readonly Unit[]): Set<Unit> {
  const uses = (unit: Unit): Unit[] =>
    [...(bindings.get(unit)?.values() ?? [])].filter(isDefined).map(({ unit }) => unit);
  const needed = new Set<Unit>();
  const ran = new Set<Unit>();
  for (const unit of order) {
    ran.add(unit);
    const reached = [unit];
    for (const user of reached) {
      for (const used of uses(user)) {
        if (ran.has(used) || needed.has(used)) continue;
        needed.add(used);
        reached.push(used);
      }
    }
  }
  return needed;
}

/** With a stack of its own, since a chain of imports can be thousands of files long. */
function postorder(units: readonly Unit[], uses: (unit: Unit) => Unit[]): Unit[] {
  const order: Unit[] = [];
  const seen = new Set<Unit>();
  const stack: { unit?: Unit; pending: Unit[] }[] = [{ pending: units.toReversed() }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.pending.pop();
    if (!next) {
      if (top.unit) order.push(top.unit);
      stack.pop();
    } else if (!seen.has(next)) {
      seen.add(next);
      stack.push({ unit: next, pending: uses(next).toReversed() });
    }
  }
  return order;
}
