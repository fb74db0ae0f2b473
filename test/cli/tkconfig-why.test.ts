import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tkbuild, tkconfig } from '../support/commands.ts';
import { scratch } from '../support/files.ts';

const DOT_CONFIG = 'CONFIG_MODULES=y\n# CONFIG_BUS is not set\nCONFIG_TINY=y\n';

function tree() {
  const cwd = scratch({
    Kconfig: `config MODULES\n bool "modules"\n modules\nconfig BUS\n bool "bus"\nconfig TINY\n bool "tiny"
config CARD\n tristate "card"\n depends on BUS\n select LIB\nconfig LIB\n tristate\nconfig ALIEN\n bool "alien"\n depends on ARM\n`,
    Kbuild: 'obj-$(CONFIG_BUS) += bus/\n',
    'bus/Kbuild': 'obj-$(CONFIG_CARD) += card.o\ncard-y := main.o\nifndef CONFIG_TINY\ncard-y += debug.o\nendif\n',
    'bus/main.ts': '',
    'bus/debug.ts': '',
    'bus/card.h.ts': '',
    'bus/stray.ts': '',
    '.config': DOT_CONFIG,
    'card.config': 'CONFIG_CARD=m\nCONFIG_ALIEN=y\n',
  });
  const run = (...args) => tkconfig(['-C', '.', ...args], { cwd });
  return Object.assign(run, { cwd, config: () => readFileSync(join(cwd, '.config'), 'utf8') });
}

it('enables an option, and prints the changes and their side effects', () => {
  const run = tree();
  const expected = 'Changes:\n BUS n -> y\n CARD n -> m\nSide effects:\n+LIB m\n';
  expect(run('enable', '--dry-run', 'CARD=m')).toMatchObject({ status: 0, stdout: expected });
  expect(run.config()).toBe(DOT_CONFIG);
  expect(run('enable', 'CONFIG_CARD=m')).toMatchObject({ status: 0, stdout: expected });
  expect(run.config()).toContain('CONFIG_CARD=m\n');
  expect(JSON.parse(run('why', '--json', 'bus/main.o').stdout)).toMatchObject({ linkedInto: ['bus/card.ko'] });
});

it('writes nothing if the request is impossible', () => {
  const run = tree();
  const { status, stdout } = run('enable', '--json', 'CARD', 'ALIEN');
  expect([status, JSON.parse(stdout).outcome, run.config()]).toEqual([1, 'impossible', DOT_CONFIG]);
});

it('explains a path directory by directory, and has it built', () => {
  const run = tree();
  const { stdout } = run('why', 'bus/debug.ts');
  expect(stdout).toMatch(/^bus\/debug.ts is not built\n.*obj-\$\(CONFIG_BUS\) \+= bus\/ {2}\(Kbuild:1\)/);
  expect(stdout).toContain('ifndef CONFIG_TINY: skips it  (bus/Kbuild:3)');
  expect(run('enable', 'bus/debug.ts').stdout).toMatch(/^Changes:\n BUS n -> y\n CARD n -> y\n TINY y -> n\n/);
  expect(run('why', 'bus/debug.ts').stdout).toMatch(/^bus\/debug.ts is built into vmlinux\n/);
  expect(run('enable', 'bus/stray.ts')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no Kbuild file names'),
  });
});

it('solves what it can of a fragment', () => {
  const run = tree();
  const { status, stderr } = run('merge', '--solve', 'card.config');
  expect([status, stderr]).toEqual([1, expect.stringContaining('CONFIG_ALIEN is impossible')]);
  expect(run.config()).toMatch(/CONFIG_BUS=y\n[\s\S]*CONFIG_CARD=m\n/);
});

it('exits 1 for a finding of lint and for an unknown name', () => {
  const run = tree();
  const { status, stdout } = run('lint', '--json');
  expect([status, JSON.parse(stdout)]).toMatchObject([1, [{ check: 'undefined-symbol', file: 'Kconfig', line: 16 }]]);
  expect(run('why', 'CRAD')).toMatchObject({ status: 1, stderr: expect.stringContaining('did you mean CONFIG_CARD?') });
});

it('makes a .ko a module, found by its bare name, or says why not', () => {
  const run = tree();
  expect(run('set', 'CARD=y').stderr).toContain("'tkconfig enable CARD=y' tries");
  run('enable', 'CARD=y');
  expect(run('enable', 'card.ko').stdout).toMatch(/^Changes:\n CARD y -> m\n/);
  expect(run('why', 'card.ko').stdout).toMatch(/^bus\/card.ko is built into bus\/card.ko\n/);
  expect(run('enable', 'bus/main.ko').stderr).toContain('main.o is a part of card.o');
  expect(run('enable', 'bus/card.ko=m').stderr).toContain('a path takes no value');
  expect(run('why', 'bus/card.h.ts').stdout).toContain('is a header, and cannot be traced');
});

it.each([
  ['card.config', "use 'tkconfig merge card.config'"],
  ['menuconfg', "there is no target 'menuconfg'"],
  ['mrproper', '.config, .config.old'],
])('points the way from tkbuild %s in a foreign tree', (target, advice) => {
  expect(tkbuild([target], { cwd: tree().cwd }).stderr).toContain(advice);
});
