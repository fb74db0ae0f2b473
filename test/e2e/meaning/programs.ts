// Programs of several files that use each other in all the ways that ES modules can, and log all that they can see.

/** What every file exports, less its number, with expressions that show it. `$` is how the user spells it. */
const USES = {
  K: ['$', '$ + 1', '$ > 2 ? 1 : 0'],
  count: ['$'],
  bump: ['$()', '[$(), $()]', '$.name', 'same($)'],
  list: ['$.push("x")', '$.length'],
  Thing: ['new $().id', '$.made', '$.name', '$.of() instanceof $', 'same($)', 'new (class Sub extends $ {})().kind()'],
  Mode: ['$.On', '$.Off'],
  Level: ['$.High', '$[$.Low]'],
  names: ['$()'],
  next: ['$()'],
  tag: ['same($)'],
  Space: ['$.step()', '$.steps'],
};

const PACKAGE = {
  'node_modules/ids/package.json':
    '{ "name": "ids", "type": "module", "exports": { ".": "./index.js", "./more": "./more.js" } }',
  'node_modules/ids/state.js': 'export const state = { last: 0 }; export class Id { static of() { return new Id(); } }',
  'node_modules/ids/index.js':
    "import { state } from './state.js'; export { Id } from './state.js'; export const fresh = () => ++state.last;",
  'node_modules/ids/more.js':
    "import { state } from './state.js'; export default function last() { return state.last; }",
  'node_modules/ids/index.d.ts': 'export function fresh(): number; export class Id { static of(): Id }',
  'node_modules/ids/more.d.ts': 'export default function last(): number;',
};

const LOG = `import { pr_info } from 'linux/printk';
const seen: unknown[] = [];
export function log(what: string, value?: unknown): number { pr_info('%s\\n', what + ' ' + JSON.stringify(value)); return 1; }
export function same(value: unknown): number { return seen.includes(value) ? seen.indexOf(value) : seen.push(value) - 1; }
`;

export function program({ below, pick, shuffled, chance }, index) {
  const count = 2 + below(6);
  const stems = Array.from({ length: count }, (_, i) => (i === 0 ? 'main' : chance(40) ? `f${i}.h` : `f${i}`));
  const parents = stems.map((_, i) => below(i || 1));
  const log = pick(['log', 'log.h']);
  const files = { [`${log}.ts`]: LOG, ...PACKAGE };
  const hasCycles = chance(40);

  /** Adds the import to `lines`, and returns how the name is spelt after it. */
  function imported(name, target, lines) {
    const id = `x${Object.keys(files).length}_${lines.length}`;
    let from = `./${stems[target]}.js`;
    let [exported, member] = [name, ''];
    // tsc leaves out a re-export of a const enum, and its barrel would then run here and not under Node.
    while (!name.startsWith('Mode') && chance(30)) {
      const barrel = `b${Object.keys(files).length}${pick(['', '.h'])}`;
      const form = pick(['*', `{ ${exported} }`, `{ ${exported} as ${exported}_ }`, '* as group']);
      files[`${barrel}.ts`] =
        `export ${form} from '${from}';\n${chance(30) ? `import { log } from './${log}.js';\nlog('${barrel}');` : ''}`;
      if (form.includes(`${exported} as`)) exported += '_';
      if (form.endsWith('group')) [exported, member] = ['group', `.${exported}${member}`];
      from = `./${barrel}.js`;
    }
    const isNamed = chance(70);
    lines.push(`import ${isNamed ? `{ ${exported} as ${id} }` : `* as ${id}`} from '${from}';`);
    return `${id}${isNamed ? '' : `.${exported}`}${member}`;
  }

  function observation(i, lines, isAtTop) {
    const others = stems.map((_, j) => j).filter((j) => j > i || (hasCycles && j !== i && chance(isAtTop ? 15 : 60)));
    const id = `p${lines.length}`;
    if (others.length === 0 || chance(15)) {
      const [statement, use] = pick([
        [`{ fresh as ${id} } from 'ids'`, `${id}()`],
        [`${id} from 'ids/more'`, `[${id}(), ${id}.name]`],
        [`* as ${id} from 'ids'`, `[same(${id}.Id), ${id}.Id.name]`],
      ]);
      lines.push(`import ${statement};`);
      return use;
    }
    const target = pick(others);
    if (chance(8)) {
      lines.push(`import ${id} from './${stems[target]}.js';`);
      return `[${id}.name, same(${id})]`;
    }
    if (chance(8)) {
      lines.push(`import * as ${id} from './${stems[target]}.js';`);
      return `Object.keys(${id}).filter((key) => !key.startsWith('Mode')).sort()`;
    }
    const kind = pick(Object.keys(USES));
    const spelling = imported(`${kind}${target}`, target, lines);
    return pick(USES[kind]).replaceAll('$', spelling);
  }

  for (const [i, stem] of stems.entries()) {
    const imports = [`import { log, same } from './${log}.js';`];
    const children = parents.flatMap((parent, j) => (j > 0 && parent === i ? imported(`probe${j}`, j, imports) : []));
    const observe = (isAtTop) =>
      Array.from({ length: below(4) }, () => `log('${stem}', ${observation(i, imports, isAtTop)});`).join(' ');
    const other = stems[below(count)];
    if (other !== stem && (hasCycles || stems.indexOf(other) > i)) {
      imports.push(
        pick([
          `import './${other}.js';`,
          `import { Shape as S } from './${other}.js'; let shape: S | undefined;`,
          `import { K${stems.indexOf(other)} as idle } from './${other}.js';`,
        ]),
      );
    }
    const base = i + 1 < count && chance(25) ? ` extends ${imported(`Thing${i + 1}`, i + 1, imports)}` : '';
    const body = [
      'export interface Shape { side: number }',
      `export const K${i}: number = ${pick([String(i), `log('K${i}') + ${i}`])};`,
      `export let count${i}: number = ${i};`,
      `export function bump${i}(): number { return ++count${i}; }`,
      `export const list${i}: string[] = [];`,
      `export class Thing${i}${base} { static made = 0; id = ++Thing${i}.made; static of(): Thing${i} { return new Thing${i}(); } kind(): string { return this.constructor.name; } }`,
      `export const enum Mode${i} { Off = ${i}, On }`,
      `export enum Level${i} { Low, High = ${i + 1} }`,
      `function check(): string { return check.name; }`,
      `export function names${i}(): string[] { const pr_info = () => 1, same = class {}; return [check(), log.name, pr_info.name, same.name, (function check() {}).name]; function log() {} }`,
      `export const next${i}: () => number = (() => { let last = 0; return () => ++last; })();`,
      `export const tag${i}: symbol = Symbol();`,
      `export namespace Space${i} { export let steps = 0; export function step(): number { return ++steps; } }`,
      `export default ${pick(['function () {}', 'class {}', 'function named() {}', '() => {};'])}`,
      pick([`log('${stem} runs');`, '']),
      observe(true),
      chance(15) ? `{ using held = { [Symbol.dispose]() { log('${stem} lets go'); } }; log('${stem} holds'); }` : '',
      `export function probe${i}(): void { ${observe(false)} ${children.map((probe) => `${probe}();`).join(' ')} ${observe(false)} }`,
    ];
    if (i === 0) {
      imports.push("import { MODULE_LICENSE, module_init } from 'linux/module';");
      body.push('module_init(() => (probe0(), 0));', "MODULE_LICENSE('GPL');");
    }
    files[`${stem}.ts`] = [...shuffled(imports), ...body, ''].join('\n');
  }
  const objects = Object.keys(files)
    .filter((name) => /^\w+\.ts$/.test(name))
    .map((name) => name.replace('.ts', '.o'));
  files.Kbuild = `obj-m := m${index}.o\nm${index}-y := ${shuffled(objects).join(' ')}\n`;
  return { name: `m${index}`, files };
}
