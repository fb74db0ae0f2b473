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
// turn. That unit is a generator, which yields between the two. Not all are, because the engine makes a class for each.
import { type Definition, FUEL, LINKER_PREFIX, placeholder, type Unit } from '../compile/object-file.ts';
import { type Binding, type BoundImage, type Defined, isDefined } from './bind.ts';
import { evaluationOrder, neededEarly } from './order.ts';

export interface LinkedImage {
  code: string;
  /** A version 3 index map, with one section for each unit. */
  sourceMap: string;
}

const $$ = LINKER_PREFIX;

export function emit(image: BoundImage): LinkedImage {
  const { units, bindings } = image;
  const variables = new Variables();
  for (const binding of [...bindings.values()].flatMap((bound) => [...bound.values()])) variables.expression(binding);
  const exports = units.flatMap((unit) => unit.exports.map(({ name }) => exportProperty(unit, name, variables)));

  const order = evaluationOrder(image);
  const generators = neededEarly(image, order);

  const chunks = [
    `(function (${$$}, __this_module) { "use strict";\n`,
    variables.declaration(),
    `const ${$$}entries = [];\n`,
    `const ${$$}section = (index, modname) => (name, value) => { ${$$}entries.push({ index, name, modname, value }); };\n`,
    `const ${$$}units = [\n`,
  ];
  let line = chunks.length;
  const sections = [];
  for (const [index, unit] of units.entries()) {
    const code = relocated(unit, bindings.get(unit) ?? new Map(), variables);
    const early = unit.definitions.filter(({ kind }) => kind !== 'constant').map((one) => variables.assignment(one));
    const modname = JSON.stringify(unit.modname);
    const opening = `(KBUILD_MODNAME, __section, ${FUEL}) {${early.join('')}`;
    const args = `${modname}, ${$$}section(${index}, ${modname}), 0`;
    if (generators.has(unit)) chunks.push(`(function* ${opening} yield;\n`, code, `})(${args}),\n`);
    else chunks.push(`(function ${opening}\n`, code, `}).bind(undefined, ${args}),\n`);
    sections.push({ offset: { line: line + 1, column: 0 }, map: { version: 3, ...unit.sourceMap, names: [] } });
    line += lineCount(code) + 2;
  }

  const indexes = new Map(units.map((unit, index) => [unit, index]));
  chunks.push(`];
for (const unit of ${$$}units) unit.next?.();
for (const unit of [${order.map((unit) => indexes.get(unit))}].map((index) => ${$$}units[index])) unit.next ? unit.next() : unit();
const ${$$}sections = new Map();
for (const { name, modname, value } of ${$$}entries.sort((a, b) => a.index - b.index)) {
  if (!${$$}sections.has(name)) ${$$}sections.set(name, []);
  ${$$}sections.get(name).push({ modname, value });
}
return { exports: { ${exports.join(', ')} }, sections: ${$$}sections };
})
`);
  // Without an end, the last unit's map would claim the frames of the code above.
  sections.push({ offset: { line, column: 0 }, map: { version: 3, sources: [], mappings: '', names: [] } });
  return { code: chunks.join(''), sourceMap: JSON.stringify({ version: 3, sections }) };
}

/** The variable of each definition that is used outside its unit. */
class Variables {
  readonly #names = new Map<Definition, string>();
  readonly #uses = new Map<string, number>();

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
    return definition.kind === 'variable' ? `${variable}()` : variable;
  }

  declaration(): string {
    return this.#names.size > 0 ? `var ${[...this.#names.values()].join(', ')};\n` : '\n';
  }

  assignment(definition: Definition): string {
    const variable = this.#names.get(definition);
    if (!variable || definition.kind === 'alias') return '';
    return ` ${variable} = ${definition.kind === 'variable' ? '() => ' : ''}${definition.local};`;
  }
}

function exportProperty(unit: Unit, name: string, variables: Variables): string {
  const definition = unit.definitions.find((candidate) => candidate.name === name) as Defined['definition'];
  const value = variables.expression({ unit, definition });
  const key = `[${JSON.stringify(name)}]`.replace(/^\["(?!__proto__")(\w+)"\]$/, '$1');
  return definition.kind === 'variable' ? `get ${key}() { return ${value}; }` : `${key}: ${value}`;
}

function relocated(unit: Unit, bound: Map<number, Binding>, variables: Variables): string {
  const changes = unit.relocations.map(([offset, index]) => {
    const width = placeholder(unit.references[index]?.name ?? '').length;
    return { offset, width, text: variables.expression(bound.get(index) as Binding).padEnd(width) };
  });
  for (const definition of unit.definitions) {
    if (definition.kind !== 'constant') continue;
    changes.push({ offset: definition.offset, width: 0, text: variables.assignment(definition) });
  }
  let code = '';
  let done = 0;
  for (const { offset, width, text } of changes.sort((a, b) => a.offset - b.offset)) {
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
