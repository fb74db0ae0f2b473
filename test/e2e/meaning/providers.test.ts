import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { boot } from '../../../src/emulator/index.ts';
import { build } from '../../../src/kbuild/index.ts';
import { scratch, writeFiles } from '../../support/files.ts';
import { kernel } from '../../support/kernel.ts';
import { generated, inBatches, tsc } from '../../support/oracles.ts';
import { providerPair } from './providers.ts';

const MODULE = `import { EXPORT_SYMBOL_GPL, MODULE_LICENSE, module_init, symbol_get } from 'linux/module';
MODULE_LICENSE('GPL');\n`;

/** The indexes of the pairs whose declarations tsc does not find assignable both ways. */
function incompatible(pairs, directory) {
  const cwd = scratch();
  for (const { index, before, after } of pairs) {
    const sides = Object.entries({ before, after });
    for (const [side, { types, code }] of sides)
      writeFiles(join(cwd, `${index}/${side}`), { 'types.h.ts': types, 'p.ts': code });
    const imports = sides.map(([side]) => `import { ${before.name} as ${side} } from './${side}/p';\n`).join('');
    writeFiles(cwd, { [`${index}/check.ts`]: `${imports}const a: typeof before = after, b: typeof after = before;` });
  }
  const include = join(directory, 'headers/src/kernel/include');
  writeFiles(cwd, { 'kernel.d.ts': `/// <reference path="${include}/compiler.d.ts" />` });
  const errors = tsc(cwd, { noEmit: true, lib: ['es2023'], paths: { 'linux/*': [`${include}/linux/*`] } });
  expect(errors.filter((line) => !/^\d+\/check\.ts/.test(line))).toEqual([]);
  return new Set(errors.map((line) => Number.parseInt(line, 10)));
}

/** One version of a provider, and a consumer that goes by the route. */
function sources({ index, route, before }, { name, types, code, ambient }) {
  const own = `c/c${index}`;
  const use = (from) =>
    `${MODULE}import { ${name} } from '${from}';\nmodule_init(() => ([${name}].length ? 0 : -1));\n`;
  const files = {
    [`p/p${index}/Kbuild`]: `obj-m := p${index}.o\n`,
    [`p/p${index}/types.h.ts`]: types,
    [`p/p${index}/p${index}.ts`]: `${code}${MODULE}EXPORT_SYMBOL_GPL(${name});\n`,
    [`p/p${index}/p.h.ts`]: `export { ${name} } from './p${index}';\n`,
    [`${own}/Kbuild`]: `obj-m := c${index}.o\n`,
  };
  const provider = `../../p/p${index}`;
  const main = `${own}/c${index}.ts`;
  if (route === 'vendored')
    return { ...files, [`${own}/types.h.ts`]: types, [`${own}/p.h.ts`]: ambient, [main]: use('./p.h') };
  if (route === 'symbol_get') {
    const init = `module_init(() => (symbol_get<typeof ${name}>('${name}') === null ? -1 : 0));`;
    return { ...files, [main]: `${MODULE}import type { ${name} } from '${provider}/p.h';\n${init}\n` };
  }
  if (route !== 'by name') return { ...files, [main]: use(`${provider}/${route === 'header' ? 'p.h' : `p${index}`}`) };
  return {
    ...files,
    [`n/n${index}/Kbuild`]: `obj-m := n${index}.o\nn${index}-y := main.o linked/p.o\nn${index}-n += named/p.o\n`,
    [`n/n${index}/main.ts`]: use('./named/p'),
    [`n/n${index}/named/types.h.ts`]: types,
    [`n/n${index}/named/p.ts`]: code,
    [`n/n${index}/linked/types.h.ts`]: before.types,
    [`n/n${index}/linked/p.ts`]: before.code,
    [main]: use(`${provider}/p.h`),
  };
}

// FC_RUNS=2000 is a thorough run.
it('a stale pairing is refused, whichever side was rebuilt, if tsc or a layout tells the two apart', {
  timeout: 0,
}, async () => {
  const directory = await kernel('fast');
  const outcomes = { 'had to be refused': 0, 'need not be': 0 };
  for (const pairs of inBatches(generated(Number(process.env.FC_RUNS ?? 30), providerPair), 100)) {
    const cwd = scratch();
    const make = async (part) => {
      const variables = {
        M: join(cwd, part),
        ...(part === 'c' && { KBUILD_EXTRA_SYMBOLS: join(cwd, 'p/Module.symvers') }),
      };
      return (await build({ directory, variables, keepGoing: true })).diagnostics;
    };
    const loads = async (consumers) => {
      const machine = await boot({ directory, cwd });
      const loaded = [];
      for (const { index } of pairs)
        loaded.push(
          (await machine.run(`insmod p/p${index}/p${index}.ko; insmod ${consumers}/c${index}/c${index}.ko`)).status ===
            0,
        );
      machine.dispose();
      return loaded;
    };
    const listing = (part, some) => `obj-m := ${some.map(({ index }) => `${part}${index}/`).join(' ')}\n`;
    const byName = pairs.filter(({ route }) => route === 'by name');
    writeFiles(cwd, {
      'p/Kbuild': listing('p', pairs),
      'c/Kbuild': listing('c', pairs),
      'n/Kbuild': listing('n', byName),
    });

    for (const pair of pairs) writeFiles(cwd, sources(pair, pair.before));
    expect([...(await make('p')), ...(await make('c')), ...(byName.length > 0 ? await make('n') : [])]).toEqual([]);
    expect(await loads('c')).not.toContain(false);
    cpSync(join(cwd, 'c'), join(cwd, 'stale'), { recursive: true });

    for (const pair of pairs) writeFiles(cwd, sources(pair, pair.after));
    const [consumerFirst, inModule] = [await make('c'), await make('n')];
    expect(await make('p')).toEqual([]);
    const providerFirst = await loads('stale');

    const differing = incompatible(pairs, directory);
    for (const [position, { index, before, after, route }] of pairs.entries()) {
      const mustRefuse = differing.has(index) || before.layouts !== after.layouts;
      outcomes[mustRefuse ? 'had to be refused' : 'need not be']++;
      if (!mustRefuse) continue;
      const refuses = (diagnostics) =>
        diagnostics.some(
          ({ severity, message }) => severity === 'error' && message.match(/\bf\d+/)?.[0] === before.name,
        );
      const refusals = [refuses(consumerFirst), !providerFirst[position], route !== 'by name' || refuses(inModule)];
      expect(refusals, [route, before.types, before.code, after.types, after.code].join('\n')).toEqual([
        true,
        true,
        true,
      ]);
    }
  }
  if (process.env.FC_RUNS) console.log(outcomes);
  expect(outcomes['had to be refused']).toBeGreaterThan(outcomes['need not be']);
});
