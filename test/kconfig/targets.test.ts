import { existsSync, lstatSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { syncConfig } from '../../src/kconfig/targets.ts';
import { lacks, run } from '../support/commands.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { configure, MODULES, make, valuesIn } from './support.ts';

const Kconfig = `mainmenu "Demo"
${MODULES}menu "Drivers"
config NET
\tbool "Networking"
config WIFI
\ttristate "Wireless */"
\tdepends on NET
\thelp
\t  Radios.
comment "Tuning"
config SIZE
\tint "Size"
\trange 1 8
\tdefault 4
endmenu
config NAME
\tstring "Name"
`;

describe('targets', () => {
  it('writes .config in the form of Linux, keeping the old one', async () => {
    const source = scratch({ Kconfig, 'configs/net_defconfig': 'CONFIG_NET=y\n', '.config': 'old\n' });
    const { read, stdout } = await make(source, 'net_defconfig');
    expect(stdout).toBe('#\n# configuration written to .config\n#\n');
    expect(read('.config').split('\n')).toEqual([
      ...['#', '# Automatically generated file; DO NOT EDIT.', '# Demo', '#', 'CONFIG_MODULES=y'],
      ...['', '#', '# Drivers', '#', 'CONFIG_NET=y', '# CONFIG_WIFI is not set'],
      ...['', '#', '# Tuning', '#', 'CONFIG_SIZE=4', '# end of Drivers', '', 'CONFIG_NAME=""', ''],
    ]);
    expect((await make(source, 'olddefconfig')).stdout).toContain('No change to .config');
    expect(read('.config.old')).toBe('old\n');
    expect((await make(source, 'savedefconfig')).read('defconfig')).toBe('CONFIG_NET=y\n');
  });

  it.each([
    ['allnoconfig', { MODULES: 'n', NET: 'n' }],
    ['allyesconfig', { NET: 'y', WIFI: 'y' }],
    ['allmodconfig', { NET: 'y', WIFI: 'm' }],
    ['alldefconfig', { MODULES: 'y', NET: 'n', SIZE: '4' }],
    ['mod2yesconfig', { WIFI: 'y', SIZE: '2' }],
    ['mod2noconfig', { WIFI: 'n', SIZE: '2' }],
    ['big.config', { WIFI: 'm', SIZE: '8' }],
  ])('%s', async (target, expected) => {
    const files = {
      Kconfig,
      '.config': 'CONFIG_NET=y\nCONFIG_WIFI=m\nCONFIG_SIZE=2\n',
      'configs/big.config': 'CONFIG_SIZE=8\n',
    };
    expect((await configure(files, target)).values).toMatchObject(expected);
  });

  it('honours KCONFIG_ALLCONFIG, KCONFIG_CONFIG and KCONFIG_OVERWRITECONFIG', async () => {
    const source = scratch({ Kconfig, 'allno.config': 'CONFIG_NET=y\n', real: '' });
    symlinkSync('real', join(source, 'link'));
    const variables = { KCONFIG_ALLCONFIG: '1', KCONFIG_CONFIG: 'link', KCONFIG_OVERWRITECONFIG: '1' };
    const { read } = await make(source, 'allnoconfig', { variables });
    expect(valuesIn(read('real'))).toMatchObject({ NET: 'y', WIFI: 'n' });
    expect(lstatSync(join(source, 'link')).isSymbolicLink()).toBe(true);
  });

  it('replaces nothing but a regular file', async () => {
    const source = scratch({ Kconfig });
    run('mkfifo', [join(source, '.config')]);
    expect((await make(source, 'allnoconfig')).stderr).toContain('not a regular file');
    expect(lstatSync(join(source, '.config')).isFIFO()).toBe(true);
  });

  it('repeats a random configuration from its seed, and varies with it', async () => {
    const source = scratch({ Kconfig });
    const draw = async (seed) =>
      (await make(source, 'randconfig', { variables: { KCONFIG_SEED: seed } })).read('.config');
    const drawn = new Set();
    for (let seed = 0; seed < 20; seed++) drawn.add(await draw(String(seed)));
    expect(drawn.size).toBeGreaterThan(3);
    expect(await draw('0x10')).toBe(await draw('16'));
  });

  it('lists and asks about only what is new', async () => {
    const source = scratch({ Kconfig, '.config': 'CONFIG_MODULES=y\nCONFIG_NET=y\nCONFIG_NAME="x"\n' });
    expect((await make(source, 'listnewconfig')).stdout).toBe('CONFIG_WIFI=n\nCONFIG_SIZE=4\n');
    expect((await make(source, 'helpnewconfig')).stdout).toContain('CONFIG_WIFI:\n\nRadios.\nSymbol: WIFI [=n]\n');
    const { stdout, read } = await make(source, 'oldconfig', { answers: 'm\n9\n7\n' });
    expect(stdout).toContain('Networking (NET) [Y/n/?] y\n  Wireless */ (WIFI) [N/m/y/?] (NEW) m\n');
    expect(stdout).toContain('Size (SIZE) [4] (NEW) 9\nSize (SIZE) [4] (NEW) 7\n');
    expect(valuesIn(read('.config'))).toMatchObject({ WIFI: 'm', SIZE: '7', NAME: '"x"' });
  });

  it.each([
    ['nte_defconfig', "did you mean 'net_defconfig'?"],
    ['olddefconfg', "did you mean 'olddefconfig'?"],
    ['syncconfig', 'Configuration file ".config" not found!'],
  ])('explains why %s cannot be made', async (target, message) => {
    expect((await configure({ Kconfig, 'configs/net_defconfig': '' }, target)).stderr).toContain(message);
  });
});

describe('.config as people write it', () => {
  const clean = 'CONFIG_NET=y\n# CONFIG_MODULES is not set\nCONFIG_NAME="é"\n';

  it.each([
    ['CRLF and a BOM', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['trailing blanks and no final newline', (text) => text.trimEnd().replaceAll('\n', ' \t\n\n')],
  ])('reads files with %s as clean ones', async (_, save) => {
    const { read, stderr } = await configure({ Kconfig: save(Kconfig), '.config': save(clean) });
    expect([read('.config'), stderr]).toEqual([(await configure({ Kconfig, '.config': clean })).read('.config'), '']);
  });

  it('refuses a line past the limit', async () => {
    const { stderr } = await configure({ Kconfig, '.config': `\nCONFIG_NAME="${'x'.repeat(1 << 20)}"` });
    expect(stderr).toContain('.config:2: error: the line is longer than the limit');
  });

  it('writes Latin-1 back unharmed', async () => {
    const line = Buffer.from('CONFIG_NAME="caf\xe9"\n', 'latin1');
    const source = scratch({ Kconfig, '.config': line });
    await make(source, 'olddefconfig');
    expect(readFileSync(join(source, '.config')).includes(line)).toBe(true);
  });

  it.each(['#\u00a0CONFIG_NET\u00a0is\u00a0not\u00a0set', '#\tCONFIG_NET is not set', '# CONFIG_NET is  not set'])(
    'reads %j as meant, and warns',
    async (line) => {
      const { values, stderr } = await configure({ Kconfig, '.config': `CONFIG_NET=y\n${line}` });
      expect(values.NET).not.toBe('y');
      expect(stderr).toContain("fix: write '# CONFIG_NET is not set'");
    },
  );

  it.each(['CONFIG_NET = y', 'CONFIG_NET=Y', 'NET=y', 'CONFIG_NET=y # note'])('reads %j as meant', async (line) => {
    expect((await configure({ Kconfig, '.config': line })).values.NET).toBe('y');
  });

  it.each([
    [
      'CONFIG_SIZE=9',
      /\.config:1: warning: CONFIG_SIZE=9 did not take effect: it is 8\n {2}Kconfig:17: note: 9 is outside the range 1 to 8/,
    ],
    ['CONFIG_WIFI=y', /it is n\n {2}Kconfig:11: note: WIFI depends on NET \[=n\]/],
    ['CONFIG_SIZE=big', /\.config:1: warning: symbol value 'big' invalid for SIZE/],
    ['CONFIG_NAME=bare', /between double quotes/],
    ['CONFIG_NET y', /\.config:1: warning: unexpected data/],
  ])('does not drop %j in silence', async (line, message) => {
    expect((await configure({ Kconfig, '.config': line })).stderr).toMatch(message);
  });
});

describe('generated files', () => {
  const awkward = ' a"b\\#c $(error no) \\';
  const config = `CONFIG_NET=y\nCONFIG_WIFI=m\nCONFIG_NAME=${JSON.stringify(awkward)}\n`;
  const sync = (source) =>
    syncConfig(
      { kind: 'tkbuild', source, output: source, variables: {}, environment: {} },
      { print() {}, report() {} },
    );

  it('gives TypeScript every symbol, and reports what it read', async () => {
    const source = scratch({
      Kconfig: `${Kconfig}config HIDDEN\n\thex\nconfig $(WHO)X\n\ttristate\n`,
      '.config': config,
    });
    const reads = await sync(source);
    const read = (name) => readFileSync(join(source, 'include/generated', name), 'utf8');
    const values = { MODULES: true, NET: true, WIFI: 'm', SIZE: 4, NAME: awkward, HIDDEN: 0, X: false };
    const prefixed = Object.fromEntries(Object.entries(values).map(([name, value]) => [`CONFIG_${name}`, value]));
    expect(JSON.parse(read('autoconf.json'))).toEqual({ version: 1, values: prefixed });
    expect(read('autoconf.d.ts')).toContain("/** Wireless *\\/ */\ndeclare const CONFIG_WIFI: 'y' | 'm' | false;\n");
    expect(reads).toMatchObject({
      files: [join(source, 'Kconfig'), join(source, '.config')],
      variables: { WHO: null },
      volatile: false,
    });
  });

  it('touches only what changed', async () => {
    const source = scratch({ Kconfig, '.config': config });
    const files = ['.config', 'include/generated/autoconf.d.ts', 'include/generated/autoconf.json'].map((name) =>
      join(source, name),
    );
    await sync(source);
    writeFiles(source, { '.config': `# mine\n${readFileSync(files[0], 'utf8').replace('SIZE=4', 'SIZE=5')}` });
    const before = files.map((path) => statSync(path).ino);
    await sync(source);
    expect(files.map((path, index) => statSync(path).ino === before[index])).toEqual([true, true, false]);
  });

  it.skipIf(lacks('make', 'make'))('escapes auto.conf so that GNU make reads a string back', async () => {
    const source = scratch({
      Kconfig,
      '.config': config,
      Makefile: 'include include/config/auto.conf\n$(info [$(CONFIG_NAME)])\nall: ;@:\n',
    });
    await sync(source);
    expect(run('make', ['-s'], { cwd: source }).stdout).toBe(`[${awkward}]\n`);
  });

  it('writes autoconf.h for a foreign tree', async () => {
    const source = scratch({ Kconfig, '.config': config });
    const header = (await make(source, 'syncconfig')).read('include/generated/autoconf.h');
    expect(header).toContain(
      `#define CONFIG_WIFI_MODULE 1\n#define CONFIG_SIZE 4\n#define CONFIG_NAME ${JSON.stringify(awkward)}\n`,
    );
    expect(existsSync(join(source, 'include/generated/autoconf.json'))).toBe(false);
  });
});
