import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';
import { moduleSource } from '../support/module-source.ts';

const PROGRAM = `const [dist, directory] = process.argv.slice(2);
const changes = [];
process.getBuiltinModule('node:v8').setFlagsFromString = (flag) => changes.push(flag);
process.env = new Proxy(process.env, { set: (_, name) => changes.push(name) });
const { ok } = await (await import(dist + '/kbuild.js')).build({ directory, variables: { M: '.' } });
const { boot } = await import(dist + '/emulator.js');
for (let i = 0; i < 20; i++) (await boot({ directory, memory: 1 << 30 })).dispose();
console.log(JSON.stringify({ ok, changes }));`;

it('has libraries that set no V8 flag and no environment variable, even for a large build and many machines', async () => {
  const parts = Array.from({ length: 40 }, (_, i) => `p${i}`);
  const cwd = scratch({
    'program.mjs': PROGRAM,
    Kbuild: `obj-m := m.o\nm-y := main.o ${parts.map((part) => `${part}.o`).join(' ')}\n`,
    'main.ts': moduleSource(''),
    ...Object.fromEntries(parts.map((part) => [`${part}.ts`, `export const ${part} = 1;`])),
  });
  const { stdout } = run(process.execPath, ['program.mjs', join(repository, 'dist'), await kernel()], { cwd });
  expect(JSON.parse(stdout)).toEqual({ ok: true, changes: [] });
});
