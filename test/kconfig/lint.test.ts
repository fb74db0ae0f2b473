import { expect, it } from 'vitest';
import { lintTree } from '../../src/kconfig/lint/lint.ts';
import { MODULES, open } from './support.ts';

async function lint(files) {
  const { config, project } = await open({ ...files, Kconfig: files.Kconfig + MODULES });
  return (await lintTree(config, project)).map(
    ({ check, file, line, message, fix }) => `${file}:${line} ${check}: ${message} / ${fix}`,
  );
}

const NET = 'config NET\n tristate "net"\n';
const LIB = `${NET}config LIB\n tristate\n depends on NET\n`;
const CHOICE = 'choice\n prompt "c"\nconfig P\n bool "p"\nendchoice\n';

it.each([
  [
    `${NET}config A\n bool "a"\n depends on NETT\n`,
    "Kconfig:5 undefined-symbol: NETT is not defined.*did you mean 'NET'",
  ],
  [`${NET}config A\n bool "a"\n default yes\n`, 'Kconfig:5 undefined-symbol.*write y, m or n'],
  [`${NET}config A\n bool "a"\n select CONFIG_NET\n`, 'Kconfig:5 undefined-symbol.*write NET'],
  [
    `${LIB}config A\n bool "a"\n select LIB\n`,
    'Kconfig:8 unsafe-select: A can select LIB beyond its dependency on NET; try: tkconfig set A=y',
  ],
  [
    'config A\n bool "a"\n select B\nconfig B\n bool\n depends on C\nconfig C\n bool "c"\n',
    'Kconfig:3 unsafe-select: A can select B beyond its dependency on C; try: tkconfig set A=y',
  ],
  [`${NET}config A\n bool "a"\n depends on NET=y\n depends on !NET\n`, 'Kconfig:3 dead-option'],
  [`${LIB}config A\n bool "a"\n depends on NET || !NET\n select LIB\n`, 'unsafe-select'],
  [
    `${LIB}config A\n bool "a"\n default y\n imply LIB\n`,
    'Kconfig:9 ineffective-select: imply LIB has no effect in this configuration',
  ],
  [`${CHOICE}config A\n bool "a"\n select P\n`, 'Kconfig:8 ineffective-select: .*member of a choice'],
  [
    `${NET}config A\n int\n default 1\n default 2 if NET\n`,
    'Kconfig:6 ineffective-default: .*Kconfig:5 always applies first',
  ],
  ['config A\n hex "a"\n range 0x10 0xff\n default 0x100\n', 'Kconfig:4 default-out-of-range'],
  ['config A\n bool "a"\n help\n  Text.\n\n  config B\n  bool "b"\n', "Kconfig:6 config-in-help: 'config B'"],
])('finds the mistake in case %#', async (Kconfig, expected) => {
  expect(await lint({ Kconfig })).toEqual([expect.stringMatching(new RegExp(expected))]);
});

it.each([
  `${LIB}config A\n tristate "a"\n depends on NET\n select LIB\n`,
  `${LIB}config A\n tristate "a"\n select LIB if NET\n`,
  `${LIB}config A\n tristate "a"\n select NET\n select LIB\n`,
  `${LIB}config B\n tristate "b"\n depends on NET\nconfig A\n tristate "a"\n depends on B\n select LIB\n`,
  `${NET}config A\n int "a"\n range 1 4 if NET\n range 1 9\n default 2 if NET\n default 9\n`,
  'config A\n hex "a"\n default ff\nconfig B\n string "b"\n default none\nconfig C\n bool "c"\n depends on ARM\n',
])('leaves case %# alone', async (Kconfig) => {
  expect(await lint({ Kconfig, 'arch/arm/Kconfig': 'config ARM\n' })).toEqual([]);
});

it('finds names in Kbuild files that no Kconfig file defines', async () => {
  const Kbuild = `obj-$(CONFIG_NET) += a.o\nobj-$(CONFIG_NTE) += b.o\n# obj-$(CONFIG_OLD) += c.o\nCONFIG_OWN := m\nobj-$(CONFIG_OWN) += d.o\nifdef CONFIG_GONE\nendif\n`;
  expect(await lint({ Kconfig: NET, 'sub/Kbuild': Kbuild })).toEqual([
    expect.stringMatching(/^sub\/Kbuild:2 undefined-in-kbuild: CONFIG_NTE .*did you mean 'NET'/),
    expect.stringMatching(/^sub\/Kbuild:6 undefined-in-kbuild: CONFIG_GONE/),
  ]);
});

it("takes what the tree's other makefiles set for the build's own", async () => {
  const Kbuild = 'obj-$(CONFIG_STAGE) += a.o\nobj-$(CONFIG_BOARD) += b.o\nobj-$(CONFIG_NONE) += c.o\n';
  const others = { 'scripts/Makefile.stage': 'FLAGS += -DCONFIG_STAGE\n', 'board/config.mk': 'CONFIG_BOARD := y\n' };
  expect(await lint({ Kconfig: NET, Kbuild, ...others })).toEqual([expect.stringMatching(/^Kbuild:3 .*CONFIG_NONE/)]);
});

it('calls an option dead only if no architecture or compiler could have it', async () => {
  const Kconfig = 'config HAVE\n bool\nconfig A\n bool "a"\n depends on HAVE\n';
  expect(await lint({ Kconfig })).toEqual([expect.stringMatching(/^Kconfig:3 dead-option: A can never/)]);
  expect(await lint({ Kconfig, 'arch/arm/Kconfig': 'config ARM\n select HAVE\n' })).toEqual([]);
  expect(await lint({ Kconfig: Kconfig.replace(' bool\n', ' def_bool $(shell,echo n)\n') })).toEqual([]);
});
