import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packageRoot } from '../../src/ground/package.ts';
import { Project } from '../../src/kconfig/project.ts';
import { scratch } from '../support/files.ts';
import { configure, MODULES, make } from './support.ts';

/** The text of .config after its heading. */
async function written(dialect, Kconfig, config = '', files = {}) {
  const variables = { KCONFIG_DIALECT: dialect };
  const result = await configure({ Kconfig, '.config': config, ...files }, 'olddefconfig', { variables });
  return result.failed ? result.stderr : result.read('.config').replace(/^#\n(# .*\n)+#\n/, '');
}

const CHOICE = 'choice\n\tprompt "c"\nconfig A\n\tbool "a"\nconfig B\n\tbool "b"\nendchoice\n';
const HIDDEN_NUMBER = 'config N\n\tint\nconfig ZERO\n\tdef_bool N = 0\n';
const IMPLY = 'config A\n\tdef_bool y\n\timply B\nconfig B\n\tbool "b"\n\tdepends on n\n';
const RANGE = 'config N\n\tint "n"\n\trange 1 9\n\tdefault 5\n';

describe('behaviours', () => {
  it.each([
    [
      'a refused default of a choice',
      'linux-6.1',
      CHOICE,
      '# CONFIG_A is not set',
      'CONFIG_A=y\n# CONFIG_B is not set\n',
      '# CONFIG_A is not set\nCONFIG_B=y\n',
    ],
    [
      'a choice with no prompt in sight',
      'linux-6.1',
      CHOICE.replace('"c"', '"c" if n'),
      '',
      '',
      'CONFIG_A=y\n# CONFIG_B is not set\n',
    ],
    ['a number with no value', 'linux-6.1', HIDDEN_NUMBER, '', '', 'CONFIG_ZERO=y\n'],
    ['a request out of range', 'linux-6.1', RANGE, 'CONFIG_N=20', 'CONFIG_N=5\n', 'CONFIG_N=9\n'],
    ['an imply whose dependency is off', 'u-boot', IMPLY, '', 'CONFIG_A=y\n', 'CONFIG_A=y\n# CONFIG_B is not set\n'],
    ['a backslash', 'u-boot', 'config S\n\tstring "s"\n', 'CONFIG_S="a\\n"', 'CONFIG_S="a\\n"\n', 'CONFIG_S="an"\n'],
    ['the end of a menu', 'u-boot', 'menu "m"\nendmenu\n', '', '\n#\n# m\n#\n', '\n#\n# m\n#\n# end of m\n'],
    ['$(...)', 'buildroot', 'config S\n\tstring\n\tdefault "$(lineno)"\n', '', 'S="$(lineno)"\n', 'CONFIG_S="3"\n'],
    ['hidden options', 'busybox', 'config A\n\tbool\nconfig N\n\tint\n', '', '# CONFIG_A is not set\nCONFIG_N=0\n', ''],
    ['two lines for one option', 'busybox', RANGE, 'CONFIG_N=2\nCONFIG_N=3', 'CONFIG_N=2\n', 'CONFIG_N=3\n'],
  ])('%s in %s', async (_, dialect, Kconfig, config, expected, inLinux) => {
    expect(await written(dialect, Kconfig, config)).toBe(expected);
    expect(await written('linux', Kconfig, config)).toBe(inLinux);
  });

  it('follows #include, and stops at a loop', async () => {
    expect(await written('u-boot', RANGE, '#include <more>\n', { more: 'CONFIG_N=7\n' })).toBe('CONFIG_N=7\n');
    expect(await written('u-boot', RANGE, '#include <more>\n', { more: '#include "more"\n' })).toContain(
      'limit of 100',
    );
  });

  it('passes over a missing source only where the dialect does', async () => {
    expect(await written('coreboot', `source "gone"\n${RANGE}`)).toBe('CONFIG_N=5\n');
    expect(await written('linux', `source "gone"\n${RANGE}`)).toContain('can\'t open file "gone"');
  });

  it("reads ESP-IDF's continued strings and help on a menu, and marks defaults", async () => {
    const Kconfig = 'menu "a \\\nb"\n  help\n    Words.\n\n  config N\n    int "n"\n    default 3\nendmenu\n';
    const expected = '\n#\n# a b\n#\n# default:\nCONFIG_N=3\n# end of a b\n';
    expect(await written('esp-idf', Kconfig, '# default:\nCONFIG_N=2\n')).toBe(expected);
  });

  it('does not complain of the 0 that BusyBox writes for a hidden number', async () => {
    const files = { Kconfig: 'config N\n\tint "n" if n\n', '.config': 'CONFIG_N=0\n' };
    const { stderr } = await configure(files, 'olddefconfig', { variables: { KCONFIG_DIALECT: 'busybox' } });
    expect(stderr).not.toContain('warning');
  });

  it('keeps a name with a dot', async () => {
    expect(await written('linux', 'config V2.5\n\tbool "v"\n', 'CONFIG_V2.5=y')).toBe('CONFIG_V2.5=y\n');
  });

  it('sees no loop in a dependency that simplifies away, unless a tristate keeps it', async () => {
    const tree = (type) =>
      `${MODULES}config NET\n\t${type} "net"\nconfig APP\n\tdef_bool y\n\tdepends on !(EXTRA && NET) || NET\nconfig EXTRA\n\tdef_bool APP\n`;
    expect((await configure(tree('bool'))).values).toMatchObject({ APP: 'y', EXTRA: 'y' });
    expect((await configure(tree('tristate'))).stderr).toContain('recursive dependency');
  });

  it.each([
    ['d/one', 'd/o??'],
    ['!x/p', '!x/*'],
    ['p|q/r', 'p|q/[!a-q]'],
  ])('finds %s by the wildcard %s', async (directory, pattern) => {
    const files = { Kconfig: `source "${pattern}/K"\n`, [`${directory}/K`]: RANGE };
    expect((await configure(files)).values).toEqual({ N: '5' });
  });
});

/** The least that is taken for a copy of the tools. */
const TOOLS = {
  'support/kconfig/symbol.c': 'sym_calc_value(',
  'support/kconfig/confdata.c':
    'generated file; DO NOT EDIT\nint conf_write(void) {\nif (!(sym->flags & SYMBOL_WRITE)) goto next;\n}',
  'support/kconfig/Makefile': 'FLAGS = -DCONFIG_=\\"FW_\\"\n',
};
const READS_BOARD =
  'config BOARD\n\tstring\n\toption env="BOARD"\nconfig NAME\n\tstring "name"\n\tdefault BOARD\nconfig A\n\tbool "a"\n';

describe("a tree's own tools and Makefile", () => {
  it('takes the top file, the prefix, the variables and the defconfig through a sub-make', async () => {
    const source = scratch({
      ...TOOLS,
      Makefile: 'export BOARD := $(shell echo pine)\n%config:\n\t@$(MAKE) -f rules.mk top=menu.in $@\n',
      'rules.mk':
        'oldconfig:\n\tbin/conf --oldconfig $(top)\n%_defconfig:\n\tsed s/n$$/y/ boards/$* > made\n\tBOARD=$$BOARD-$* bin/conf --defconfig=made $(top)\n',
      'menu.in': READS_BOARD,
      'boards/one': 'FW_A=n\n',
    });
    const { read, stderr } = await make(source, 'one_defconfig');
    expect(read('.config')).toMatch(/\nFW_NAME="pine-one"\nFW_A=y\n$/);
    expect(stderr).toMatch(/^tkbuild: note: the Kconfig dialect is \S+, to judge by support\/kconfig\n$/);
  });

  it('asks the Makefile of a tree with no tools for a variable that is missing, and fetches nothing', async () => {
    const Makefile = 'export BOARD = pine\nx := $(shell touch fetched; git submodule update --init)\n';
    const source = scratch({ Makefile, Kconfig: READS_BOARD });
    const { read, stderr } = await make(source, 'alldefconfig');
    expect(read('.config')).toContain('CONFIG_NAME="pine"');
    expect([stderr, existsSync(join(source, 'fetched'))]).toEqual(['', false]);
  });

  it('names a variable that nobody supplies, and refuses an edit until it is given', async () => {
    const source = scratch({ Kconfig: 'config S\n\tstring\n\tdefault "$(obj)/x"\n' });
    const open = (variables) =>
      Project.open(
        { kind: 'foreign', source, output: source, variables, environment: {} },
        { print() {}, report() {} },
      );
    expect((await make(source, 'alldefconfig')).stderr).toContain('Kconfig:3: warning: the variable obj is read here');
    await expect(async () => (await open({})).refuseUnsupplied()).rejects.toThrow('nobody supplies obj');
    expect((await open({ obj: '' })).refuseUnsupplied()).toBeUndefined();
  });

  it.each([
    ['a Makefile that fails', { ...TOOLS, Makefile: '$(error no)\n' }, 'nobody supplies BOARD'],
    ['tools that are not known', { ...TOOLS, 'support/kconfig/lexer.l': 'T_RESET' }, "the keyword 'reset'"],
    ['functions in Python', { 'scripts/kconfig/kconfigfunctions.py': '' }, 'only its own build supplies'],
  ])('writes nothing for %s', async (_, files, message) => {
    const source = scratch({ ...files, Kconfig: READS_BOARD });
    expect((await make(source, 'alldefconfig')).stderr).toContain(message);
    expect(existsSync(join(source, '.config'))).toBe(false);
  });

  it('takes neither a parameter that was left out nor a macro that is set later for a variable', async () => {
    const { stderr, values } = await configure('f = $(1)$(2)\nv := $(v)a\nconfig S\n\tstring\n\tdefault "$(f,$(v))"\n');
    expect([stderr, values]).toEqual(['', { S: '"a"' }]);
  });

  it('refuses a KCONFIG_DIALECT that it does not know', async () => {
    expect(await written('uboot', RANGE)).toContain('u-boot');
  });

  it("configcheck shows where the tree's own tool differs, and leaves .config alone", async () => {
    const { configcheck } = await import('../../src/kconfig/configcheck.ts');
    const check = async (value) => {
      const text = `#\\n# Automatically generated file; DO NOT EDIT.\\n# Main menu\\n#\\nFW_N=${value}\\n`;
      const Makefile = `oldconfig:\n\tprintf '${text}' > $(KCONFIG_CONFIG)\n`;
      const source = scratch({ ...TOOLS, Makefile, Kconfig: RANGE, '.config': 'FW_N=2\n' });
      let printed = '';
      const tree = { kind: 'foreign', source, output: source, variables: {}, environment: { PATH: process.env.PATH } };
      const outcome = await configcheck(tree, { print: (line) => (printed += line), report() {} }).then(
        () => 'same',
        () => 'different',
      );
      expect(readFileSync(join(source, '.config'), 'utf8')).toBe('FW_N=2\n');
      return `${outcome}: ${printed}`;
    };
    expect(await check(2)).toMatch(/^same/);
    expect(await check(3)).toMatch(/^different.*N 3 -> 2/s);
  });
});

describe('localmodconfig', () => {
  const tristates = { BUS: '', CARD: '\tdepends on BUS\n', IDLE: '', USER: '\tselect LIB\n' };
  const files = {
    Kconfig: `${MODULES}config LIB\n\ttristate\n${Object.entries(tristates)
      .map(([name, rest]) => `config ${name}\n\ttristate "t"\n${rest}`)
      .join('')}`,
    Kbuild:
      'name := my-card\nobj-$(CONFIG_CARD) += $(name).o\nobj-$(CONFIG_LIB) += \\\n\tlib.o\nobj-$(CONFIG_IDLE) += idle.o\n',
    '.config': ['BUS', 'CARD', 'IDLE', 'USER', 'LIB'].map((name) => `CONFIG_${name}=m\n`).join(''),
    loaded: 'Module Size Used by\nmy_card 1 0\nlib 1 0\nstranger 1 0\n',
  };

  it.each([
    ['localmodconfig', 'm'],
    ['localyesconfig', 'y'],
  ])('%s keeps what is loaded, what it depends on and what selects it', async (target, kept) => {
    const { values, stderr } = await configure(files, target, { variables: { LSMOD: 'loaded' } });
    expect(values).toEqual({ MODULES: 'y', BUS: kept, CARD: kept, USER: kept, LIB: kept, IDLE: 'n' });
    expect(stderr).toContain('no option of this tree builds the module stranger');
  });

  it('refuses a list that is not there', async () => {
    expect((await configure(files, 'localmodconfig', { variables: { LSMOD: 'gone' } })).stderr).toContain('LSMOD=FILE');
  });
});

describe('a top Makefile that lists the directories', () => {
  const files = {
    Kconfig: 'config NET\n\tbool "net"\n',
    '.config': '# CONFIG_NET is not set\n',
    Makefile:
      'include .config\nlibs-y := gone/\nlibs-y := common/\nlibs-$(CONFIG_NET) += net/\nlibs-y := $(libs-y:/=/built-in.o)\n',
    'gone/Makefile': 'obj-y += old.o\n',
    'common/Makefile': 'obj-y += main.o\n',
    'net/Makefile': 'obj-y += ping.o\n',
  };
  const run = (source, program, ...args) =>
    spawnSync(process.execPath, [join(packageRoot, 'bin', program), '-C', source, ...args], { encoding: 'utf8' });

  it('is followed by list-objects and why', () => {
    const source = scratch(files);
    expect(run(source, 'tkbuild.js', 'list-objects').stdout).toBe('common/main.o\n');
    expect(run(source, 'tkconfig.js', 'why', 'net/ping.o').stdout).toMatch(/not built.*Makefile:4.*CONFIG_NET=n/s);
  });

  it('says that it cannot tell when the Makefile fails', () => {
    const source = scratch({ ...files, Makefile: `${files.Makefile}$(error no compiler)\n` });
    expect(run(source, 'tkbuild.js', 'list-objects').stderr).toMatch(/cannot tell.*no compiler/s);
  });
});
