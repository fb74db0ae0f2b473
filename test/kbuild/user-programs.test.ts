import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { boot } from '../../src/emulator/index.ts';
import { build } from '../../src/kbuild/index.ts';
import { repository, scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';

const directory = await kernel();
const make = (M, ...targets) => build({ directory, variables: { M }, targets, keepGoing: true });

const TOOL = {
  Kbuild:
    'userprogs := tool\ntool-objs := start.o part.o\nuserccflags := -DA=4\ntool-userccflags := -DB=2\nccflags-y := -DB=9\n',
  'start.ts':
    "import { printf } from 'stdio'; import { sum } from './part'; export function main() { printf('%d\\n', sum()); }",
  'part.ts': 'declare const A: number; declare const B: number; export const sum = () => 10 * A + B;',
};

it('builds a program from parts, with its own flags, the same anywhere; rebuilds it; and cleans it', async () => {
  const [here, there] = [
    scratch(TOOL),
    join(scratch(Object.fromEntries(Object.entries(TOOL).map(([name, text]) => [`a/b/${name}`, text]))), 'a/b'),
  ];
  for (const M of [here, there]) expect(await make(M)).toMatchObject({ ok: true, diagnostics: [] });
  expect(readFileSync(join(here, 'tool')).equals(readFileSync(join(there, 'tool')))).toBe(true);
  const machine = await boot({ directory, cwd: here });
  expect((await machine.run('./tool')).stdout).toBe('42\n');

  writeFileSync(join(here, 'part.ts'), 'export const sum = () => 7;');
  await make(here);
  expect((await machine.run('./tool')).stdout).toBe('7\n');
  await make(here, 'clean');
  expect(
    readdirSync(here)
      .filter((name) => name[0] !== '.')
      .sort(),
  ).toEqual(Object.keys(TOOL).sort());
});

it.each([
  ['function main() {}', "undefined reference to 'main'", 'export async function main'],
  [
    "import { kfree } from 'linux/slab'; export const main = () => kfree(0);",
    "undefined reference to 'kfree'",
    'the C library',
  ],
  ["import { sum } from './part'; export const main = sum;", "undefined reference to 'sum'", 'list part.o in p-objs'],
  ["import { MODULE_LICENSE } from 'linux/module'; MODULE_LICENSE('GPL');", 'this is part of a module', 'obj-m'],
  ["export const main = () => printf('x');", "Cannot find name 'printf'", "import { printf } from 'stdio';"],
  ["export const main = () => strlen('x');", "Cannot find name 'strlen'", "import { strlen } from 'string';"],
  ["import { fork } from 'unistd'; fork();", 'fork', 'user-programs.md'],
])('refuses %s', async (source, message, fix) => {
  const M = scratch({ Kbuild: 'userprogs := p\n', 'p.ts': source, 'part.ts': 'export const sum = () => 7;' });
  expect((await make(M)).diagnostics).toMatchObject([
    { message: expect.stringContaining(message), fix: expect.stringContaining(fix) },
  ]);
  expect(existsSync(join(M, 'p'))).toBe(false);
});

it('warns of a call that is not awaited', async () => {
  const M = scratch({
    Kbuild: 'userprogs := p\n',
    'p.ts': "import { close } from 'unistd'; export function main() { close(3); }",
  });
  expect((await make(M)).diagnostics).toMatchObject([{ severity: 'warning', fix: expect.stringContaining('await') }]);
});

it('has a library that type-checks whole, and whose every header the manual names', async () => {
  const headers = readdirSync(join(repository, 'src/libc'), { recursive: true }).flatMap(
    (name) => /^(?!internal)(.*)\.ts$/.exec(name)?.[1] ?? [],
  );
  const manual = readFileSync(join(repository, 'docs/user-programs.md'), 'utf8');
  expect(headers.filter((header) => !manual.includes(`\`${header}\``))).toEqual([]);
  const M = scratch({
    Kbuild: 'userprogs := p\n',
    'p.ts': `${headers.map((header) => `import '${header}';`).join('')} export function main() {}`,
  });
  expect(await make(M)).toMatchObject({ ok: true, diagnostics: [] });
});

it('says what a released kernel lacks, in the build and in the shell', async () => {
  const M = scratch(TOOL);
  const released = scratch();
  execFileSync('tar', ['-xzf', join(repository, 'test/fixtures/releases/973e40c.tar.gz'), '--no-same-owner'], {
    cwd: released,
  });
  const old = join(released, 'kernel');
  expect((await build({ directory: old, variables: { M } })).diagnostics).toMatchObject([
    { message: 'the kernel was built by an older tkbuild, and has no user programs', location: { line: 1 } },
  ]);
  await make(M);
  const machine = await boot({ directory: old, cwd: M });
  for (const command of [
    './tool',
    'mknod /dev/x c 1 3',
    'rm /dev/null',
    'chmod 0 /dev/null',
    'su user -c id',
    'poll /dev/null',
    'kill 5',
  ])
    expect((await machine.run(command)).stderr, command).toContain(
      'this kernel was built by an older tkbuild, and has no ',
    );
});
