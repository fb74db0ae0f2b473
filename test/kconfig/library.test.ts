import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { FORWARDING_HEADER } from '../../src/kconfig/build-directory.ts';
import { DiagnosticError, loadKconfig } from '../../src/kconfig/index.ts';
import { scratch } from '../support/files.ts';

const Kconfig = 'config NET\n\tbool "Networking"\n\thelp\n\t  Wires.\nconfig HOST\n\tstring "Host"\n\tdepends on NET\n';

it('loads, sets, explains, writes and reads back', async () => {
  const source = scratch({ Kconfig });
  const kconfig = await loadKconfig(source);
  expect(kconfig.names()).toEqual(['NET', 'HOST']);
  expect(kconfig.describe('CONFIG_NET')).toMatchObject({
    type: 'bool',
    value: 'n',
    prompt: 'Networking',
    help: 'Wires.',
  });
  const reasons = [{ message: 'HOST depends on NET [=n]', location: { file: 'Kconfig', line: 7 } }];
  expect(kconfig.set('HOST', 'a"b')).toEqual({ value: '', reasons });
  expect(kconfig.set('NET', 'y')).toEqual({ value: 'y', reasons: [] });
  expect([kconfig.write(), kconfig.write()]).toEqual([true, false]);
  expect(readFileSync(join(source, '.config'), 'utf8')).toBe(kconfig.format());

  const again = await loadKconfig(source);
  expect([again.read(), again.get('HOST'), again.get('NOPE')]).toEqual([true, 'a"b', undefined]);
  again.unset('HOST');
  expect(again.format({ minimal: true })).toBe('CONFIG_NET=y\n');
});

it('throws diagnostics for bad input', async () => {
  const kconfig = await loadKconfig(scratch({ Kconfig }));
  expect(() => kconfig.set('NTE', 'y')).toThrow('unknown symbol: CONFIG_NTE');
  expect(() => kconfig.set('NET', 'm')).toThrow(DiagnosticError);
  expect(() => kconfig.set('HOST', 'two\nlines')).toThrow(DiagnosticError);
  await expect(loadKconfig(scratch())).rejects.toThrow('there is no Kconfig file here');
});

it('loads a build directory by its sources', async () => {
  const root = scratch({ 'tree/Kconfig': 'config A\n bool "a"\n', 'out/.config': 'CONFIG_A=y\n' });
  symlinkSync(`${root}/tree`, `${root}/out/source`);
  const foreign = await loadKconfig(`${root}/out`);
  foreign.read();
  expect(foreign.get('A')).toBe('y');
  expect((await loadKconfig(scratch({ Makefile: FORWARDING_HEADER }))).names()).toContain('KASAN');
});

it('turns an optional choice off again when its member is unset', async () => {
  const Kconfig = 'choice\n prompt "c"\n optional\nconfig A\n bool "a"\nconfig B\n bool "b"\nendchoice\n';
  const kconfig = await loadKconfig(scratch({ Kconfig }));
  expect(kconfig.set('B', 'y').value).toBe('y');
  kconfig.unset('B');
  expect([kconfig.get('A'), kconfig.get('B')]).toEqual(['n', 'n']);
});
