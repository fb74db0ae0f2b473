// Versioning as a build does it: the real compiler, linker and engine, around a kernel of three files.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { formatDiagnostic } from '../../../src/ground/format-diagnostic.ts';
import { build } from '../../../src/kbuild/index.ts';
import { scratch, writeFiles } from '../../support/files.ts';
import { moduleSource, TINY_KERNEL } from '../../support/tiny-kernel.ts';

async function workshop(files) {
  const root = scratch(files);
  writeFiles(join(root, 'tree'), TINY_KERNEL);
  const tkbuild = async (targets, variables, directory = 'kernel') => {
    const { ok, stdout, diagnostics } = await build({ cwd: root, directory, targets, variables });
    const text = diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, 'tkbuild')).join('');
    return { ok, stdout, text: text.replaceAll(`${root}/`, '') };
  };
  expect(await tkbuild(['defconfig', 'all'], { O: 'kernel' }, 'tree')).toMatchObject({ ok: true, text: '' });
  return { root, tkbuild };
}

const PROVIDER = {
  'node_modules/units/package.json': '{ "name": "units", "types": "index.d.ts" }',
  'node_modules/units/index.d.ts': 'export interface Length { metres: number }',
  'provider/Kbuild': 'obj-m := ruler.o\n',
  'provider/ruler.ts': moduleSource(`import type { Length } from 'units';
export function measure(length: Length): number { return length.metres; }
EXPORT_SYMBOL(measure);`),
};

it("a change in an npm package's types rebuilds the export, and abidiff fails on it", async () => {
  const { root, tkbuild } = await workshop(PROVIDER);
  await tkbuild([], { M: 'provider' });
  cpSync(join(root, 'provider'), join(root, 'old'), { recursive: true });
  expect(await tkbuild(['abidiff'], { OLD: 'old', NEW: 'provider' })).toMatchObject({ ok: true });

  writeFiles(root, { 'node_modules/units/index.d.ts': 'export interface Length { metres: number; error?: number }' });
  await tkbuild([], { M: 'provider' });
  expect(await tkbuild(['abidiff'], { OLD: 'old', NEW: 'provider' })).toMatchObject({
    ok: false,
    stdout: expect.stringContaining("break: measure > Length: field 'error?: number' added\n"),
  });
  expect((await tkbuild(['namespacecheck'], { M: 'provider' })).stdout).toContain("'measure' is exported by ruler.ko");
});

it("another module's export needs KBUILD_EXTRA_SYMBOLS, and a declare of it must be right", async () => {
  const { root, tkbuild } = await workshop({
    ...PROVIDER,
    'user/Kbuild': 'obj-m := user.o\n',
    'user/user.ts': moduleSource("import { measure } from '../provider/ruler';\nmeasure({ metres: 1 });"),
  });
  await tkbuild([], { M: 'provider' });
  expect((await tkbuild([], { M: 'user' })).text).toMatch(
    /^ERROR: modpost: "measure" \[user.ko\] undefined!\n.*user.ts:4.*\n.*KBUILD_EXTRA_SYMBOLS=provider\/Module.symvers\n$/,
  );
  const variables = { M: 'user', KBUILD_EXTRA_SYMBOLS: join(root, 'provider/Module.symvers') };
  expect(await tkbuild([], variables)).toMatchObject({ ok: true, text: '' });

  const declaring = (type) => ({
    'user/ruler.h.ts': `export declare function measure(what: { metres: ${type} }): number;`,
    'user/user.ts': moduleSource("import { measure } from './ruler.h';\nmeasure({ metres: 1 });"),
  });
  writeFiles(root, declaring('number'));
  expect(await tkbuild([], variables)).toMatchObject({ ok: true, text: '' });
  writeFiles(root, declaring('1 | 2'));
  expect((await tkbuild([], variables)).text).toContain(
    "measure > Length: field 'metres' changed from '1 | 2' to 'number'",
  );
});
