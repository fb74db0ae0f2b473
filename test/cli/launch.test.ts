import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../support/commands.ts';
import { repository, scratch, writeFiles } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';
import { moduleSource } from '../support/module-source.ts';

const SPY = `const vm = require('node:vm');
vm.Script = class extends vm.Script {
  constructor(code, options) { super(code, options); console.error(options.cachedData ? 'cached' : 'compiled'); }
};`;

/** A copy of the commands. `preload` runs before the launcher. */
function installed(preload = '') {
  const root = scratch({ 'preload.cjs': preload });
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(join(repository, name), join(root, name), { recursive: true });
  const start = (command, args = [], flags = []) =>
    run(process.execPath, [...flags, '-r', './preload.cjs', `bin/${command}.js`, ...args], { cwd: root });
  return { root, start };
}

it('passes over a code cache that is damaged, or that another Node made', () => {
  const { root, start } = installed(SPY);
  const path = join(root, 'dist/tkbuild.cjs.cache');
  const whole = readFileSync(path);
  const foreign = Buffer.from(whole);
  foreign.write('v19', whole.lastIndexOf(process.version));
  const outcomes = [whole, Buffer.from(whole).fill(0, 8192, 40_000), whole.subarray(1), '', foreign].map((bytes) => {
    writeFileSync(path, bytes);
    const { status, stderr } = start('tkbuild', ['help']);
    return `${status} ${stderr}`;
  });
  expect(outcomes).toEqual(['0 cached\n', ...Array(4).fill('0 compiled\n')]);
});

it("passes over a damaged cache of the toolchain's script, and takes a whole one", async () => {
  const { root, start } = installed(SPY);
  symlinkSync(join(repository, 'node_modules'), join(root, 'node_modules'));
  writeFiles(root, { 'm/Kbuild': 'obj-m := m.o\n', 'm/m.ts': moduleSource('') });
  const path = join(root, 'dist/toolchain.cjs.cache');
  const args = ['-C', await kernel('fast'), 'M=m', '-B', '-s'];
  const outcomes = [readFileSync(path), readFileSync(path).fill(0, 8192, 40_000)].map((bytes) => {
    writeFileSync(path, bytes);
    const { status, stderr } = start('tkbuild', args);
    return `${status} ${stderr}`;
  });
  expect(outcomes).toEqual(['0 cached\ncached\n', '0 cached\ncompiled\n']);
});

it.each([
  ['tkbuild', 2],
  ['tkconfig', 2],
  ['tkemu', 1],
])('%s sends Windows to WSL', (command, status) => {
  const { start } = installed("Object.defineProperty(process, 'platform', { value: 'win32' });");
  expect(start(command)).toMatchObject({ status, stderr: expect.stringMatching(/error: Windows.*\n {2}fix: .*WSL/) });
});

it('names the Node versions that work, and a missing bundle', () => {
  const { root, start } = installed();
  expect(start('tkbuild', [], ['--no-experimental-require-module']).stderr).toContain('^20.19.0 || >=22.12.0');
  rmSync(join(root, 'dist'), { recursive: true });
  expect(start('tkbuild')).toMatchObject({ status: 2, stderr: expect.stringContaining('npm run build') });
});
