import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scratch, writeFiles } from '../support/files.ts';
import { configure, MODULES, make } from './support.ts';

describe('syntax', () => {
  it('reads continuations, comments, both quotes and help that looks like code', async () => {
    const { values } = await configure(`
config A # why
\tdef_bool y && \\
\t\t!B
\thelp
\t  config NOT_REAL
\t    bool "no"

\t  $(error-if,y,not expanded)
config B
\tstring 'it\\'s'
\tdefault "a \\"#\\" \\\\"`);
    expect(values).toEqual({ A: 'y', B: '"a \\"#\\" \\\\"' });
  });

  it('takes a config line as deep as the help above it for more help', async () => {
    const { values } = await configure('config A\n\tdef_bool y\n\thelp\n\t  Text.\n\t  config B\n\t  def_bool y\n');
    expect(values).toEqual({ A: 'y' });
  });

  it.each([
    ['config A\n\tbol "a"\n', /Kconfig:2:2: error: syntax error: unknown statement "bol".*did you mean 'bool'/s],
    ['config A\n\tbool "a"\n\tdepends B\n', /Kconfig:3:10: error: syntax error: expected 'on', but found 'B'/],
    ['config A\n\tdef_bool (B &&\n', /Kconfig:2:16: .*expected a symbol or a value, but found the end of the line/],
    ['menu "m"\nif A\nendmenu\n', /Kconfig:3:1: .*unexpected 'endmenu'.*close the 'if' of line 2/s],
    ['\nmenu "m"\n', /Kconfig:2: error: this 'menu' has no 'endmenu'/],
    ['comment "c"\n\tdefault y\n', /Kconfig:2:2: .*a comment cannot have 'default'/],
    ['source "gone"\n', /Kconfig:1: error: can't open file "gone"/],
    ['source "Kconfig"\n', /Recursive inclusion detected.\nInclusion path:\n {2}current file : Kconfig/],
    ['config A\n\0', /Kconfig:2: error: this is not a text file/],
    [`if ${'('.repeat(5000)}`, /Kconfig:1:\d+: error: the expression nests deeper than the limit/],
    [`if ${'$('.repeat(50_000)}${')'.repeat(50_000)}`, /Kconfig:1: error: Too deep recursive expansion/],
    [`if ${'A '.repeat(1_000_001)}`, /Kconfig:1: error: the statement is longer than the limit/],
    ['if A\n'.repeat(5000), /Kconfig:201:1: error: blocks nest deeper than the limit/],
  ])('locates error %#, and leaves .config alone', async (Kconfig, message) => {
    const { stderr, failed, read } = await configure({ Kconfig, '.config': 'mine\n' });
    expect([failed, read('.config')]).toEqual([true, 'mine\n']);
    expect(stderr).toMatch(message);
  });

  it('prints each loop, then the line of each link', async () => {
    const { stderr } = await configure('config A\n\tbool "a"\n\tdepends on B\n\tselect B\nconfig B\n\tbool\n');
    expect(stderr).toContain(
      'error: recursive dependency detected!\n\tsymbol A depends on B\n\tsymbol B is selected by A\n',
    );
    expect(stderr).toContain('Kconfig:4: note: symbol B is selected by A');
  });

  it('follows a chain of dependencies longer than the call stack', async () => {
    const chain = Array.from({ length: 6000 }, (_, i) => `config S${i}\n\tdef_bool S${i + 1}\n`).join('');
    expect((await configure(`${chain}config S6000\n\tdef_bool y\n`)).values.S0).toBe('y');
  });

  it('gives a result or a diagnostic for any soup of words, and never a crash', async () => {
    const word = fc.constantFrom(
      ...'config menuconfig choice endchoice menu endmenu if endif comment bool tristate int hex string default def_bool'.split(
        ' ',
      ),
      ...'depends on select imply range help modules optional option env visible prompt transitional'.split(' '),
      ...'A B m y 0x1 "s" " ( ) ! && || = := < $( $(A) \\ #'.split(' '),
    );
    const line = fc.oneof(
      fc.array(word, { maxLength: 4 }).map((words) => words.join(' ')),
      fc.constantFrom(
        'config A',
        'config B',
        'bool "a"',
        'int',
        'choice\nconfig A\nendchoice',
        'default B',
        'select A',
        'range A B',
      ),
    );
    const source = scratch();
    const property = fc.asyncProperty(fc.array(line, { maxLength: 8 }), async (lines) => {
      writeFiles(source, { Kconfig: lines.join('\n') });
      const { failed, stdout, stderr } = await make(source, 'allyesconfig');
      expect(failed ? stderr : stdout).toMatch(failed ? /Kconfig:\d+/ : /\.config/);
    });
    await fc.assert(property, { numRuns: 300 });
  });
});

describe('macros', () => {
  it('expands variables, functions, the environment and commands', async () => {
    const Kconfig = `
comma := ,
early := $(late)
lazy = $(late)
late := 1
lazy += 2
pair = $(2)$(comma)$(1)
$(info,$(filename):$(lineno))
$(warning-if,y,careful)
config S
\tstring
\tdefault "[$(early)] [$(lazy)] [$(pair,a, b)] [$(GIVEN)] [$(shell,printf 'x\\ny\\n\\n')] [$]"`;
    const { values, stdout, stderr } = await configure(Kconfig, 'olddefconfig', { variables: { GIVEN: 'g' } });
    expect(values.S).toBe('"[] [1 2] [ b,a] [g] [x y] [$]"');
    expect(stdout).toMatch(/^Kconfig:8\n/);
    expect(stderr).toBe('Kconfig:9: careful\n');
  });

  it.each([
    ['$(error-if,y,stop)', 'Kconfig:1: stop'],
    ['X = $(X)\n$(X)', "Kconfig:2: Recursive variable 'X' references itself (eventually)"],
    ['f = $(f,$(1))\n$(f,x)', 'Too deep recursive expansion'],
    ['$(shell,echo a,b)', "too many function arguments passed to 'shell'"],
    ['$(shell,yes)', 'printed more than the limit'],
    [`a := x\n${'a := $(a)$(a)\n'.repeat(40)}`, 'longer than the limit'],
  ])('refuses %j', async (Kconfig, message) => {
    const { failed, stderr } = await configure(Kconfig);
    expect(failed).toBe(true);
    expect(stderr).toContain(message);
  });
});

describe('syntax newer than Linux 6.12', () => {
  it.each([
    ['n', 'n', 'y'],
    ['n', 'm', undefined],
    ['m', 'y', 'm'],
    ['y', 'm', 'y'],
  ])('depends on X if Y, with X=%s and Y=%s', async (x, y, expected) => {
    const Kconfig = `${MODULES}config X\n\tdef_tristate ${x}\nconfig Y\n\tdef_tristate ${y}\nconfig A\n\tdef_tristate y\n\tdepends on X if Y && MODULES\n`;
    expect((await configure(Kconfig)).values.A).toBe(expected);
  });

  it('reads a transitional symbol and never writes it', async () => {
    const Kconfig = 'config NEW\n\tint "new"\n\tdefault OLD\nconfig OLD\n\tint\n\ttransitional\n';
    const { values, stderr } = await configure({ Kconfig, '.config': 'CONFIG_OLD=7\n' });
    expect([values, stderr]).toEqual([{ NEW: '7' }, '']);
  });
});

describe("other projects' syntax", () => {
  it('sources relative, optional, wildcard and unquoted paths', async () => {
    const option = (name) => `config ${name}\n\tdef_bool y\n`;
    const files = {
      Kconfig:
        'source sub/Kconfig\nosource "gone"\nosource "$(UNSET)"\nsource "boards/*/Kconfig"\nsource "$WHERE/Kconfig.x"\n',
      'sub/Kconfig': 'rsource "Kconfig.near"\norsource "*.gone"\n',
      'sub/Kconfig.near': option('NEAR'),
      'sub/Kconfig.x': option('X'),
      'boards/b/Kconfig': option('B'),
      'boards/a/Kconfig': option('A'),
    };
    const { values } = await configure(files, 'olddefconfig', { variables: { WHERE: 'sub' } });
    expect(Object.keys(values)).toEqual(['NEAR', 'A', 'B', 'X']);
  });

  it('takes old options, typed defaults and a prefix', async () => {
    const source = scratch({
      Kconfig: `mainmenu "Old $V"\nconfig V\n\tstring\n\toption env="VERSION"
config LIST\n\tstring\n\toption defconfig_list\n\tdefault "gone"\n\tdefault "base"
config N\n\tdef_hex 0x10\n\t---help---\n\t  Text.\nconfig B\n\tboolean "b"\n`,
      base: 'BR2_B=y\n',
    });
    const options = { output: join(source, 'out'), variables: { VERSION: '2.6', CONFIG_: 'BR2_' } };
    const { read, stdout } = await make(source, 'olddefconfig', options);
    expect(stdout).toContain('using defaults found in base');
    expect(read('.config')).toContain('# Old 2.6\n#\nBR2_N=0x10\nBR2_B=y\n');
  });

  it('takes variables the old way only in a tree that shows its age', async () => {
    const strings = 'config S\n\tstring\n\tdefault "$TARGET $(TOPDIR)/dl $(TARGET) $UNSET"\n';
    const valueAfter = async (start) =>
      (await configure(start + strings, 'olddefconfig', { variables: { TARGET: 'x' } })).values.S;
    expect(await valueAfter('')).toBe('"$TARGET /dl x $UNSET"');
    expect(await valueAfter('osource "gone"\n')).toBe('"x /dl x $UNSET"');
    expect(await valueAfter('config V\n\tstring\n\toption env="TARGET"\n')).toBe('"x $(TOPDIR)/dl x $UNSET"');
  });

  const choices = `${MODULES}choice BUS\n\ttristate "bus"\nconfig A\n\ttristate "a"\nconfig B\n\ttristate "b"\nendchoice
choice\n\tprompt "extra"\n\toptional\nconfig C\n\tbool "c"\nconfig C_TUNED\n\tbool "tuned"\n\tdepends on C\n\tdefault y\nendchoice
choice BUS\n\tdefault B\nendchoice\n`;

  it.each([
    ['olddefconfig', '', { A: 'n', B: 'n' }],
    ['olddefconfig', 'CONFIG_A=m\nCONFIG_B=m\nCONFIG_C=y\n', { A: 'm', B: 'm', C: 'y', C_TUNED: 'y' }],
    ['olddefconfig', 'CONFIG_A=y\n', { A: 'y', B: 'n' }],
    ['allyesconfig', '', { A: 'n', B: 'y', C: 'y', C_TUNED: 'y' }],
    ['allmodconfig', '', { A: 'm', B: 'm', C: 'y', C_TUNED: 'y' }],
  ])('has named, tristate and optional choices: %s from %j', async (target, config, expected) => {
    const source = scratch({ Kconfig: choices, '.config': config });
    const full = (await make(source, target)).read('.config');
    expect((await configure({ Kconfig: choices, '.config': full })).values).toEqual({ MODULES: 'y', ...expected });
    await make(source, 'savedefconfig');
    expect((await make(source, 'defconfig')).read('.config')).toBe(full);
  });
});
