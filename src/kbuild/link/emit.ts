// Writes the code of an image: the ImageFactory of formats/image.ts. Each unit keeps a scope of its own, so no name is
// mangled, and every symbol that crosses between units is one variable of the scope around them:
//
//   (function ($$, __this_module) {
//     var $counter_add, $limit;
//     const $$units = [
//       (function (KBUILD_MODNAME, __section) { $counter_add = counter_add; ...the unit's code... }).bind(undefined, "counter", ...),
//     ];
//
// A unit publishes its functions, and then runs its top level. Where files use each other, one may be needed before its
// turn. That unit is a generator, which yields between the two. Not all are, because V8 makes a class for each.
// The supplement is a generator too, which yields between one import of a package and the next.
// A restartable unit (compile/restartable.ts) publishes and declares as the list is made, and its steps are its top level.
import type { Diagnostic } from '../../ground/diagnostic.ts';
import { type Definition, FUEL, LINKER_PREFIX, placeholder, RENAME, STEP, type Unit } from '../compile/object-file.ts';
import { allBindings, type BoundImage } from './bind.ts';
import { entryPoints, mainOf } from './entry-points.ts';
import { evaluationOrder, neededEarly } from './order.ts';
import { type Binding, type Defined, isDefined } from './symbol-table.ts';

export interface LinkedImage {
  code: string;
  /** A version 3 index map, with one section for each unit. */
  sourceMap: string;
  warnings: Diagnostic[];
}

const $$ = LINKER_PREFIX;

const PROLOGUE = `const ${$$}entries = [];
const ${$$}section = (index, modname) => (name, value) => { ${$$}entries.push({ index, name, modname, value }); };
const ${RENAME} = (named, value) => Object.defineProperty(named, "name", { value });
`;
const RESTART_PROLOGUE = `const ${$$}clearers = [];
function ${$$}declare(unit) {
  const steps = [];
  ${$$}clearers.push(unit((step) => steps.push(step)));
  return () => { for (const step of steps) step(); };
}
`;

export function emit(image: BoundImage, isProgram = false): LinkedImage {
  const { units } = image;
  const warnings: Diagnostic[] = [];
  const { order: steps, turns } = evaluationOrder(image, warnings);
  const supplement = units.find((unit) => unit.isSupplement) as Unit;
  const order = steps.map((unit) => (turns.has(unit) ? supplement : unit));
  const early = neededEarly(image, order);
  const variables = new Variables(constantsAtRisk(image, order, early));
  for (const binding of allBindings(image)) variables.expression(binding);
  const exports = units.flatMap((unit) => unit.exports.map(({ name }) => exportProperty(unit, name, variables)));
  const implicit = (isProgram ? [mainOf(image)] : entryPoints(image, warnings)).map(({ unit, definition, section }) => {
    const table = `${$$}section(${units.indexOf(unit)}, ${JSON.stringify(unit.modname)})`;
    return `  ${table}(${JSON.stringify(section)}, ${variables.expression({ unit, definition })});\n`;
  });

  const generators = new Set([...early, ...(supplement ? [supplement] : [])].filter((unit) => !unit.isRestartable));
  const canRestart = units.some((unit) => unit.isRestartable);

  const chunks = [
    `(function (${$$}, __this_module) { "use strict";\n`,
    variables.declaration(),
    PROLOGUE,
    canRestart ? RESTART_PROLOGUE : '',
    `const ${$$}units = [\n`,
  ];
  let line = lineCount(chunks.join(''));
  const sections = [];
  for (const [index, unit] of units.entries()) {
    const code = relocated(unit, image, variables);
    const hoisted = unit.definitions
      .filter((one) => variables.kindOf(one) !== 'constant')
      .map((one) => variables.assignment(one));
    const modname = JSON.stringify(unit.modname);
    const opening = `(KBUILD_MODNAME, __section, ${FUEL}${unit.isRestartable ? `, ${STEP}` : ''}) {${hoisted.join('')}`;
    chunks.push(
      unit.isRestartable ? `${$$}declare(` : '(',
      generators.has(unit) ? `(function* ${opening} yield;\n` : `(function ${opening}\n`,
      code,
      `}).bind(undefined, ${modname}, ${$$}section(${index}, ${modname}), 0)),\n`,
    );
    sections.push({ offset: { line: line + 1, column: 0 }, map: { version: 3, ...unit.sourceMap, names: [] } });
    line += lineCount(code) + 2;
  }

  const indexes = new Map(units.map((unit, index) => [unit, index]));
  const numbers = (some: Iterable<Unit>): string => `[${[...some].map((unit) => indexes.get(unit))}]`;
  chunks.push(`];
function ${$$}start() {
  const early = new Map(${numbers(generators)}.map((index) => [index, ${$$}units[index]()]));
  for (const unit of early.values()) unit.next();
  for (const index of ${numbers(order)}) early.has(index) ? early.get(index).next() : ${$$}units[index]();
${implicit.join('')}  const sections = new Map();
  for (const { name, modname, value } of ${$$}entries.splice(0).sort((a, b) => a.index - b.index)) {
    if (!sections.has(name)) sections.set(name, []);
    sections.get(name).push({ modname, value });
  }
  return { exports: { ${exports.join(', ')} }, sections${canRestart ? `, recycle: ${$$}recycle` : ''} };
}
${canRestart ? recycler(units, variables) : ''}return ${$$}start();
})
`);
  // Without an end, the last unit's map would claim the frames of the code above.
  sections.push({ offset: { line, column: 0 }, map: { version: 3, sources: [], mappings: '', names: [] } });
  return { code: chunks.join(''), sourceMap: JSON.stringify({ version: 3, sections }), warnings };
}

/** The constants that code may read before their unit has run. Read in place, they then throw, as in an ES module. */
function constantsAtRisk({ bindings }: BoundImage, order: readonly Unit[], early: ReadonlySet<Unit>): Set<Definition> {
  const atRisk = new Set<Definition>();
  const ran = new Set<Unit>();
  for (const unit of order) {
    for (const binding of bindings.get(unit)?.values() ?? []) {
      if (!isDefined(binding) || !binding.unit.imports || binding.definition.kind !== 'constant') continue;
      if (early.has(unit) || !ran.has(binding.unit)) atRisk.add(binding.definition);
    }
    ran.add(unit);
  }
  return atRisk;
}

/** Other images do without, since V8 can take a variable that is never assigned to for a constant. */
function recycler(units: readonly Unit[], variables: Variables): string {
  const perishable = units.flatMap(({ definitions, isRestartable }) =>
    definitions.filter((definition) => (definition.kind === 'constant' ? !definition.isFixed : !isRestartable)),
  );
  return `function ${$$}recycle() {
  for (const clear of ${$$}clearers) clear();
  ${$$}entries.length = 0; ${$$} = undefined;${perishable.map((definition) => variables.clearing(definition)).join('')}
  return (imports, thisModule) => { ${$$} = imports; __this_module = thisModule; return ${$$}start(); };
}
`;
}

/** The variable of each definition that is used outside its unit. */
class Variables {
  readonly #names = new Map<Definition, string>();
  readonly #uses = new Map<string, number>();
  readonly #readInPlace: ReadonlySet<Definition>;

  constructor(readInPlace: ReadonlySet<Definition>) {
    this.#readInPlace = readInPlace;
  }

  kindOf(definition: Definition): Definition['kind'] {
    return this.#readInPlace.has(definition) ? 'variable' : definition.kind;
  }

  /** Gives a definition its variable, if it has none yet. */
  expression(binding: Binding): string {
    if (!isDefined(binding)) {
      const { name } = binding.reference;
      return /^[\w$]+$/.test(name) ? `${$$}.${name}` : `${$$}[${JSON.stringify(name)}]`;
    }
    const { definition } = binding;
    let variable = this.#names.get(definition);
    if (!variable) {
      const plain = placeholder(definition.name).trimEnd();
      const earlier = this.#uses.get(plain) ?? 0;
      this.#uses.set(plain, earlier + 1);
      variable = earlier === 0 ? plain : `${plain}$${earlier.toString(36)}`;
      this.#names.set(definition, variable);
    }
    return this.kindOf(definition) === 'variable' ? `${variable}()` : variable;
  }

  declaration(): string {
    return this.#names.size > 0 ? `var ${[...this.#names.values()].join(', ')};\n` : '\n';
  }

  assignment(definition: Definition): string {
    const variable = this.#names.get(definition);
    if (!variable || definition.kind === 'alias') return '';
    const { local, constEnum, ownName, getter } = definition;
    if (getter) return ` ${variable} = ${getter};`;
    const value = ownName ? `${RENAME}(${local}, ${JSON.stringify(ownName)})` : (constEnum ?? local);
    return ` ${variable} = ${this.kindOf(definition) === 'variable' ? '() => ' : ''}${value};`;
  }

  clearing(definition: Definition): string {
    const variable = this.#names.get(definition);
    return variable ? ` ${variable} = undefined;` : '';
  }
}

function exportProperty(unit: Unit, name: string, variables: Variables): string {
  const definition = unit.definitions.find((candidate) => candidate.name === name) as Defined['definition'];
  const value = variables.expression({ unit, definition });
  const key = `[${JSON.stringify(name)}]`.replace(/^\["(?!__proto__")(\w+)"\]$/, '$1');
  return definition.kind === 'variable' ? `get ${key}() { return ${value}; }` : `${key}: ${value}`;
}

function relocated(unit: Unit, { bindings, kept }: BoundImage, variables: Variables): string {
  const changes: { offset: number; width: number; text: string }[] = [];
  // What a header's importers do not need goes. Its lines stay, for the source map.
  for (const piece of unit.header ? (unit.pieces ?? []) : []) {
    const [offset = 0, end = 0] = piece.span ?? [];
    if (!kept.has(piece))
      changes.push({ offset, width: end - offset, text: unit.code.slice(offset, end).replace(/[^\n]+/g, '') });
  }
  for (const [offset, index] of unit.relocations) {
    const binding = bindings.get(unit)?.get(index);
    const width = placeholder(unit.references[index]?.name ?? '').length;
    if (binding) changes.push({ offset, width, text: variables.expression(binding).padEnd(width) });
  }
  for (const definition of unit.definitions) {
    if (definition.kind !== 'constant' || variables.kindOf(definition) !== 'constant') continue;
    changes.push({ offset: definition.offset, width: 0, text: variables.assignment(definition) });
  }
  let code = '';
  let done = 0;
  for (const { offset, width, text } of changes.sort((a, b) => a.offset - b.offset)) {
    if (offset < done) continue;
    code += unit.code.slice(done, offset) + text;
    done = offset + width;
  }
  return code + unit.code.slice(done);
}

function lineCount(code: string): number {
  let count = 0;
  for (let at = code.indexOf('\n'); at !== -1; at = code.indexOf('\n', at + 1)) count++;
  return count;
}
