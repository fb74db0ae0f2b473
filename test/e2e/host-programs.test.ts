import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { build } from '../../src/kbuild/index.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';

const KBUILD = 'hostprogs := gen\nalways-y := out\n$(obj)/out: $(obj)/gen\n\t@$(obj)/gen one > $@\n';

/** Builds and runs m/gen.ts, with its outputs elsewhere. */
async function generate(sources, beside = {}) {
  const files = Object.entries({ Kbuild: KBUILD, ...sources }).map(([name, text]) => [`m #1/${name}`, text]);
  const cwd = scratch({ ...Object.fromEntries(files), ...beside });
  const make = async () => build({ cwd, directory: await kernel(), variables: { M: 'm #1', MO: 'o/p' } });
  const read = (name) => readFileSync(join(cwd, 'o/p', name), 'utf8');
  return { ...(await make()), cwd, read, make };
}

it.each(['{}', '{"type":"module"}', '{"type":"commonjs"}'])(
  'gives each source its own import.meta, under the package.json %s',
  async (manifest) => {
    const { read, cwd } = await generate(
      {
        'gen.ts': `#!/usr/bin/env node
import process from 'node:process';
import { readFile } from 'fs/promises';
import { fileURLToPath } from 'node:url';
import { here } from './lib/helper';
const data: string = await readFile(new URL('./data', import.meta.url), 'utf8');
if (fileURLToPath(import.meta.url) === process.argv[1]) console.log(data, here, process.argv[2], import.meta.main);`,
        'lib/helper.ts': "export const here = import.meta.dirname;\nif (import.meta.main) console.log('wrong');",
        data: 'text',
      },
      { 'package.json': manifest },
    );
    expect(read('out')).toBe(`text ${cwd}/m #1/lib one true\n`);
    expect(read('gen')).not.toContain(cwd);
  },
);

it.each(['', "import 'node:os';", 'export {};'])('knows require.main and __dirname, after %j', async (start) => {
  const { read, cwd } = await generate({
    'gen.ts': `${start}\nif (require.main === module) console.log(require('./helper.cjs'), __dirname);`,
    'helper.cjs': 'module.exports = require.main === module;',
  });
  expect(read('out')).toBe(`false ${cwd}/m #1\n`);
});

it.each([
  [{ 'gen.ts': "type T = 1;\n\nthrow new Error('bad');" }, /gen\.ts:3\nthrow new Error.*gen\.ts:3:7/s],
  [
    { 'gen.ts': "import { f } from './h';\nawait f();", 'h.ts': '\nexport async function f() { null.x; }' },
    /h\.ts:2:.*gen\.ts:2:/s,
  ],
  [{ 'gen.ts': 'await new Promise(() => {});' }, /gen\.ts: the top level awaits something/],
])('fails, and names the source (%#)', async (sources, expected) => {
  expect(await generate(sources)).toMatchObject({ ok: false, stderr: expect.stringMatching(expected) });
});

it('places a compile error on the line as it was written', async () => {
  const lineText = "import 'node:none'; import.meta.url;";
  const { diagnostics } = await generate({ 'gen.ts': lineText });
  expect(diagnostics).toMatchObject([
    { message: "Node has no module 'node:none'", location: { line: 1, column: 8, lineText } },
  ]);
});

it('is made again when a package changes, or a nearer one appears', async () => {
  const { cwd, read, make } = await generate(
    { 'gen.ts': "import value from 'p';\nconsole.log(value);" },
    { 'node_modules/p/index.js': 'module.exports = 1;', 'node_modules/p/two.js': 'module.exports = 2;' },
  );
  const outputs = [read('out')];
  for (const files of [
    { 'node_modules/p/package.json': '{"main":"two.js"}' },
    { 'm #1/node_modules/p/index.js': 'module.exports = 3;' },
  ]) {
    writeFiles(cwd, files);
    await make();
    outputs.push(read('out'));
  }
  expect([outputs.join(''), (await make()).stdout]).toEqual(['1\n2\n3\n', '']);
});

it('finds a first source that is in another directory', async () => {
  const { read, cwd } = await generate({
    Kbuild: `${KBUILD}gen-objs := sub/main.o\n`,
    'sub/main.ts': 'console.log(import.meta.filename);',
  });
  expect(read('out')).toBe(`${cwd}/m #1/sub/main.ts\n`);
});
