// An exported symbol's declarations, before and after one change. A provider is a tree of choices, which is written out
// twice: the second time with one of its choices made otherwise.

const PRIMITIVES = ['number', 'string', 'boolean', 'bigint', "'on'", '1', 'null', 'Date'];
const SIZES = { u8: 1, u16: 2, u32: 4, u64: 8 };

export function providerPair(random, index) {
  const choices = [];
  const before = provider((limit) => choices[choices.push(random.below(limit)) - 1], index);
  const changed = random.below(choices.length);
  let at = 0;
  const after = provider(
    (limit) =>
      (at++ === changed ? choices[changed] + 1 + random.below(Math.max(limit - 1, 1)) : (choices[at - 1] ?? 0)) % limit,
    index,
  );
  return {
    index,
    before,
    after,
    route: random.pick(['source', 'header', 'header', 'vendored', 'symbol_get', 'by name']),
  };
}

/** `types` goes in a header. `code` defines the symbol, and `ambient` declares it. */
function provider(below, index) {
  const pick = (list) => list[below(list.length)];
  const name = `f${index}`;
  const types = [];
  const layouts = [];
  const named = (make) => {
    const id = `T${types.length}`;
    const slot = types.push('') - 1;
    types[slot] = `export ${make(id)}`;
    return id;
  };
  const field = (key, depth) => `${pick(['', '', 'readonly '])}${key}${pick(['', '', '?'])}: ${type(depth - 1)}`;
  const fields = (depth) => ['a', pick(['b', 'c'])].map((key) => field(key, depth)).join('; ');
  const signature = (depth, arrow) =>
    `(x: ${type(depth - 1)}, y${pick(['', '?'])}: ${type(0)})${arrow} ${type(depth - 1)}`;

  function layout() {
    const order = pick([
      ['id', 'len'],
      ['len', 'id'],
    ]);
    const parts = order.map((key) => [key, pick(Object.keys(SIZES))]);
    const [length, packed] = [1 + below(3), below(4) === 0];
    let end = 0;
    const offsets = parts.map(([key, scalar]) => {
      const start = packed ? end : Math.ceil(end / SIZES[scalar]) * SIZES[scalar];
      end = start + SIZES[scalar];
      return `${key} ${start}-${end}`;
    });
    layouts.push([...offsets.sort(), length].join());
    const body = parts.map(([key, scalar]) => `${key}: k.${scalar}`).join(', ');
    return `k.Ptr<typeof ${named((id) => `const ${id} = k.struct('s', { ${body}, tail: k.char(${length}) }, { packed: ${packed} });`)}>`;
  }

  function type(depth) {
    if (depth <= 0) return pick(PRIMITIVES);
    const inner = () => type(depth - 1);
    return pick([
      () => pick(PRIMITIVES),
      () => `(${inner()} | ${inner()})`,
      () => `${pick(['Array', 'ReadonlyArray', 'Promise', 'Set', 'Partial'])}<${inner()}>`,
      () => `[${inner()}, ${inner()}${pick(['', '?'])}]`,
      () => `{ ${fields(depth)} }`,
      () => `(${signature(depth, ' =>')})`,
      () => `{ [key: ${pick(['string', 'number'])}]: ${inner()} }`,
      () => named((id) => `type ${id} = ${inner()};`),
      () => named((id) => `interface ${id} { ${fields(depth)}; next?: ${id} }`),
      () =>
        named(
          (id) =>
            `interface ${id} extends ${named((base) => `interface ${base} { z: ${inner()} }`)} { ${fields(depth)} }`,
        ),
      () =>
        named(
          (id) =>
            `interface ${id} { a: 1 }\ndeclare module './types.h' { interface ${id} { ${field('extra', depth)} } }`,
        ),
      () =>
        `${named((id) => `type ${id}<T> = { [K in keyof T]${pick(['', '?'])}: T[K] extends string ? ${inner()} : T[K] };`)}<{ p: string; q: 1 }>`,
      () => `(keyof { ${fields(0)} })`,
      layout,
      layout,
    ])()
      .replace(/\bT\d+/g, 't.$&')
      .replaceAll('t.t.', 't.');
  }

  const [code, ambient] = pick([
    () =>
      [signature(3, ':')].flatMap((one) => [`function ${name}${one} { throw 0; }`, `declare function ${name}${one};`]),
    () => {
      const overloads = [signature(2, ':'), signature(1, ':')];
      const lines = (keyword) => overloads.map((one) => `${keyword}function ${name}${one};`).join('\nexport ');
      return [`${lines('')}\nexport function ${name}(): any { throw 0; }`, lines('declare ')];
    },
    () => {
      const [key, value] = [pick(['reset', 'clear']), signature(2, ':')];
      return [
        `function ${name}(): void {}\n${name}.${key} = ${value} => { throw 0; };`,
        `declare function ${name}(): void;\nexport declare namespace ${name} { function ${key}${value}; }`,
      ];
    },
    () => {
      const variable = `${pick(['const', 'let'])} ${name}: ${type(3)}`;
      return [`${variable} = 0 as any;`, `declare ${variable};`];
    },
    () => {
      const [made, method, shared] = [type(1), signature(2, ':'), field('shared', 2)];
      const members = (body, start) => `{ constructor(_: ${made})${body} m${method}${body} static ${shared}${start}; }`;
      return [`class ${name} ${members(' { throw 0; }', ' = 0 as any')}`, `declare class ${name} ${members(';', '')}`];
    },
  ])();
  const head = "import * as k from 'linux/types';\n";
  const imports = `${head}import type * as t from './types.h';\n`;
  return {
    name,
    layouts: layouts.join(';'),
    types: `${head}${types.join('\n').replaceAll('t.T', 'T')}\nexport {};\n`,
    code: `${imports}export ${code}\n`,
    ambient: `${imports}export ${ambient}\n`,
  };
}
