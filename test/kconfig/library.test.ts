import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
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
