import fc from 'fast-check';
import { expect, it } from 'vitest';
import { toolchain } from '../../support/toolchain.ts';

const config = {
  CONFIG_ON: true,
  CONFIG_OFF: false,
  CONFIG_Y: 'y',
  CONFIG_M: 'm',
  CONFIG_N: 4,
  CONFIG_S: 'a"\\\u2028',
};
const link = (text, options) =>
  toolchain({ 'a.ts': text, 'a.h.ts': 'export const HAS = IS_ENABLED(CONFIG_OFF);' }, { config, ...options }).link([
    'a.ts',
  ]);

it('gives each CONFIG_ constant its typed value', async () => {
  const image = await link(`__section('log', { ${Object.keys(config)}, KBUILD_MODNAME, MODULE });`);
  expect(image.run().log).toEqual([{ ...config, KBUILD_MODNAME: 'm', MODULE: true }]);
});

it.each([
  [true, [true, true, false, true, false, false, false, true, false, true, true, false]],
  [false, [true, true, false, true, false, false, false, true, false, true, false, false]],
])('answers IS_ENABLED and its kin (in a module: %s)', async (isModule, expected) => {
  const tests = ['IS_ENABLED', 'IS_BUILTIN', 'IS_MODULE', 'IS_REACHABLE'];
  const calls = tests.flatMap((test) => ['Y', 'M', 'OFF'].map((option) => `${test}(CONFIG_${option})`));
  const image = await link(
    `__section('log', [${calls}]); __section('log', [${calls.map((c) => `${c} ? true : false`)}]);`,
    { isModule },
  );
  expect(image.run().log).toEqual([expected, expected]);
});

it.each([
  'if (CONFIG_OFF) dead();',
  'if (CONFIG_ON) {} else { dead(); }',
  'if (x && IS_ENABLED(CONFIG_OFF)) dead();',
  'if (!IS_ENABLED(CONFIG_OFF)) return; const y = dead(); x = y;',
  'if (CONFIG_ON) { if (CONFIG_N > 3) throw x; } dead();',
  'CONFIG_OFF && dead();',
  'x = CONFIG_ON || dead();',
  "x = CONFIG_M === 'y' ? dead() : 0;",
  'const on = IS_BUILTIN(CONFIG_M); if (on) dead();',
  'if (HAS) dead();',
  'if (!MODULE) dead();',
  'if (DEBUG) dead();',
  'while (CONFIG_OFF) dead();',
  'switch (x) { case 1: if (CONFIG_ON) break; dead(); }',
  'if (CONFIG_OFF) onlyCaller();',
])('needs no symbol for the dead branch of: %s', async (body) => {
  const image = await link(
    `import { dead } from './b'; import { HAS } from './a.h'; declare const DEBUG: boolean;
     function onlyCaller() { dead(); }
     export function f(x) { ${body} }`,
    { flags: ['-fno-watch-loops'] },
  );
  expect(image.undefinedNames).toEqual([]);
});

it('leaves a branch alone when a local name hides the constant', async () => {
  const image = await link(`const off = false;
    function f(CONFIG_OFF, off) { return [CONFIG_OFF ? 1 : 0, off ? 1 : 0]; }
    __section('log', [f(true, true), CONFIG_OFF, off]);`);
  expect(image.run().log).toEqual([[[1, 1], false, false]]);
});

it("gives -D values to a file's own declarations, as data", async () => {
  const flags = ['-DONE', '-DHEX=0x10', '-DOCT=0644', '-DS="a b"', '-DCODE=f()+1', '-DNO=false', '-DGONE', '-UGONE'];
  const names = 'ONE, HEX, OCT, S, CODE, NO, GONE, NEVER';
  const image = await link(`declare const ${names};\n__section('log', [${names}]);`, { flags });
  expect(image.run().log).toEqual([[1, 16, 0o644, 'a b', 'f()+1', false, undefined, undefined]]);
});

it('never changes what a program does', async () => {
  const { statement } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(
        'CONFIG_ON',
        'CONFIG_OFF',
        'CONFIG_M',
        'CONFIG_N',
        '0',
        "''",
        'x',
        'undefined',
        'see(0)',
        'see(1)',
      ),
      tie('expression').map((operand) => `!${operand}`),
      fc
        .tuple(tie('expression'), fc.constantFrom('&&', '||', '??', '===', '==', '<', '+'), tie('expression'))
        .map((parts) => `(${parts.join(' ')})`),
      fc.tuple(tie('expression'), tie('expression'), tie('expression')).map(([a, b, c]) => `(${a} ? ${b} : ${c})`),
    ),
    statement: fc.oneof(
      { maxDepth: 3 },
      fc.tuple(fc.constantFrom('see', 'return '), tie('expression')).map(([verb, value]) => `${verb}(${value});`),
      fc.tuple(tie('expression'), tie('statement')).map(([test, then]) => `if (${test})\n${then}`),
      fc.tuple(tie('expression'), tie('statement'), tie('statement')).map(([t, a, b]) => `if (${t}) {${a}} else ${b}`),
      fc.array(tie('statement'), { maxLength: 3 }).map((body) => `{ ${body.join('\n')} }`),
    ),
  }));
  await fc.assert(
    fc.asyncProperty(fc.array(statement, { minLength: 40, maxLength: 40 }), async (bodies) => {
      const program = `const seen = []; function see(value) { seen.push(value); return value; }
        for (const f of [${bodies.map((body) => `(x) => { ${body} see('end'); }`)}]) see([f(0), f(1)]);
        __section('log', seen);`;
      let expected;
      new Function(...Object.keys(config), '__section', program)(...Object.values(config), (_, seen) => {
        expected = seen;
      });
      expect((await link(program, { flags: ['-w'] })).run().log).toEqual([expected]);
    }),
    { numRuns: 15 },
  );
});
