import { expect, it } from 'vitest';
import { findSettings, wish } from '../../src/kconfig/enable/enable.ts';
import { Ways } from '../../src/kconfig/enable/ways.ts';
import { lintTree } from '../../src/kconfig/lint/lint.ts';
import { configure, open } from './support.ts';

const A = 'config A\n bool "a"\n';
const repeat = (count, text) => Array.from({ length: count }, (_, n) => text(n)).join('');

it.each([
  [{ Kconfig: 'source "f"\n'.repeat(2000), f: 'mainmenu x\n'.repeat(1000) }, /^f:\d+:1: error: .* 1000000 statements/],
  [{ Kconfig: `a := x\n${'a := $(a)$(a)\n'.repeat(19)}mainmenu "${'$(a)'.repeat(5000)}"\n` }, /^Kconfig:21: .* 1 MiB/],
  [{ Kconfig: A, '.config': '\n'.repeat(1_000_000) }, /^.config: error: .* 200000 lines/],
  [{ Kconfig: repeat(5000, (n) => `config A${n}\n bool\n depends on A${n + 1} && A0\n`) }, /^error: recursive dep/],
])('refuses runaway %#', async (files, message) => {
  const { failed, stderr } = await configure(files);
  expect(failed).toBe(true);
  expect(stderr).toMatch(message);
});

it('stops repeating a warning', async () => {
  const { stderr, values } = await configure(A + ' prompt "b"\n'.repeat(10_010));
  expect(stderr.match(/prompt redefined/g)).toHaveLength(10_000);
  expect(stderr).toMatch(/only the first 10000 warnings are shown\n$/);
  expect(values).toEqual({ A: 'n' });
});

it('holds a number of any length to its range', async () => {
  const { values } = await configure(`config A\n int "a"\n range 1 2\n default ${'9'.repeat(1_000_000)}\n`);
  expect(values).toEqual({ A: '2' });
});

it('enables through a long chain of dependencies, and through a longer one with the solver', async () => {
  const Kconfig = `${repeat(3000, (n) => `config A${n + 1}\n bool "a"\n depends on A${n}\n`)}config A0\n bool "a"\n`;
  const { config, project } = await open({ Kconfig });
  const enable = (name) => findSettings(wish(new Ways(config), project.option(name)), config, project);
  expect((await enable('A100')).settings.size).toBe(101);
  expect((await enable('A3000')).settings.size).toBe(3001);
});

it('lints a chain of selects that is longer than the call stack', async () => {
  const chain = repeat(10_000, (n) => `config A${n}\n bool\n select A${n + 1}\n`);
  const ends = 'config A0\n default y\nconfig A10000\n bool\nconfig Z\n bool\n depends on A10000\n';
  const { config, project } = await open({ Kconfig: `${chain}${ends}${A} select Z\n` });
  expect(await lintTree(config, project)).toEqual([]);
});

it('says when a backslash in a value is dropped', async () => {
  const files = { Kconfig: 'config S\n string "s"\n', '.config': String.raw`CONFIG_S="\\a\"b\n"` };
  const { stderr, values } = await configure(files, 'olddefconfig', { variables: { KCONFIG_WERROR: '1' } });
  expect(stderr).toContain(String.raw`.config:1: note: \n in the value of S is read as n`);
  expect(values.S).toBe(String.raw`"\\a\"bn"`);
});
