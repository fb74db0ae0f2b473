import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readModuleFile } from '../../../src/formats/module-file.ts';
import { against, functionOf, image, outputsOf, runModpost, VMLINUX } from '../../support/images.ts';

const external = against([VMLINUX]);
const inTree = (...modules) => runModpost([VMLINUX, ...modules]).text;
const modinfoOf = (bytes) => readModuleFile(bytes).modinfo.map(({ tag, value }) => `${tag}=${value}`);

describe('what it writes', () => {
  const provider = image('lib/my-lib', { exports: [{ name: 'get', gplOnly: true, description: functionOf('a: 1') }] });
  const user = image('my-user', { uses: ['printk', 'get', 'printk'], info: { version: '1.0' } });

  it("gives a module Linux's .modinfo, and the CRC and type of all that it uses", () => {
    const outputs = outputsOf([VMLINUX, provider, user]);
    expect(modinfoOf(outputs['my-user.ko'])).toEqual([
      'license=GPL',
      'version=1.0',
      'srcversion=0123456789ABCDEF0123456',
      'depends=my-lib',
      'intree=Y',
      'name=my_user',
      'vermagic=6.12.0-test modversions ',
    ]);
    const file = readModuleFile(outputs['my-user.ko']);
    expect(file.undefinedSymbols).toEqual(['printk', 'get']);
    expect([...file.versions.keys()]).toEqual(['printk', 'get', 'module_layout']);
    expect(file.versions.get('get')).toBe(functionOf('a: 1').crc);
    expect(file.typeOf('get')).toEqual(functionOf('a: 1'));
  });

  it("lists only an external build's own exports, and takes the kernel's types from beside its Module.symvers", () => {
    const outputs = outputsOf([provider, user], external);
    expect(outputs['Module.symvers']).toMatch(/^0x[0-9a-f]{8}\tget\tlib\/my-lib\tEXPORT_SYMBOL_GPL\t\n$/);
    expect(modinfoOf(outputs['lib/my-lib.ko']).join(' ')).not.toMatch(/intree|srcversion/);
    expect(readModuleFile(outputs['my-user.ko']).typeOf('printk')).toEqual(functionOf(''));
  });

  it('has CRCs of zero and no __versions without CONFIG_MODVERSIONS', () => {
    const outputs = outputsOf([VMLINUX, provider, user], { config: {} });
    expect(outputs['Module.symvers']).toMatch(/^(0x00000000\t.*\n){3}$/);
    expect(readModuleFile(outputs['my-user.ko']).versions).toBeUndefined();
  });

  it("leaves a module's bytes alone when an export that it does not use changes", () => {
    const changed = { ...VMLINUX, exports: [...image('vmlinux', { exports: ['new'] }).exports, ...VMLINUX.exports] };
    expect(outputsOf([changed, provider, user])['my-user.ko']).toEqual(
      outputsOf([VMLINUX, provider, user])['my-user.ko'],
    );
  });

  it('describes vmlinux and its built-in modules', () => {
    const outputs = outputsOf([
      { ...VMLINUX, modinfo: image('drivers/my-disk', { info: { alias: 'block' } }).modinfo },
    ]);
    expect(outputs['modules.builtin']).toBe('kernel/drivers/my-disk.ko\n');
    expect(Buffer.from(outputs['modules.builtin.modinfo']).toString()).toBe(
      'my_disk.license=GPL\0my_disk.file=drivers/my-disk\0my_disk.alias=block\0',
    );
    expect(outputs['System.map']).toContain('0000000000000000 T printk\n');
    expect(gunzipSync(readModuleFile(outputs.vmlinux).config).toString()).toBe('CONFIG_X=y\n');
  });
});

describe('an undefined symbol', () => {
  const fixFor = (use, files) =>
    runModpost([image('m', { uses: [use] })], against([VMLINUX], files)).diagnostics[0].fix;

  it("is Linux's error, with the import and the fix", () => {
    expect(inTree(image('a/m', { uses: [{ name: 'f', source: 'a/sub/more.ts' }] }))).toBe(
      `ERROR: modpost: "f" [a/m.ko] undefined!
  /m/a/m.ts:7: note: used here
  fix: if its file belongs in this module, add sub/more.o to m-y;
       if not, add EXPORT_SYMBOL(f) to /m/a/sub/more.ts
`,
    );
  });

  it("names the Module.symvers of another build's module", () => {
    const files = { '/my lib/src/core.ts': 'EXPORT_SYMBOL_GPL(f);', '/my lib/Module.symvers': '' };
    expect(fixFor({ name: 'f', source: '../my lib/src/core.ts' }, files)).toMatch(
      /^build .*KBUILD_EXTRA_SYMBOLS='\/my lib\/Module.symvers'$/,
    );
    expect(fixFor({ name: 'f', source: '../lib/core.ts' })).toMatch(/^add EXPORT_SYMBOL\(f\).*=\/lib\/Module.symvers$/);
    expect(fixFor('frobnicate')).toContain('KBUILD_EXTRA_SYMBOLS');
  });

  it('tells a misspelling, a file that is not built and a private symbol of the kernel apart', () => {
    expect(fixFor('prnitk')).toBe("did you mean 'printk'?");
    expect(fixFor({ name: 'f', source: 'x.ts' }, { '/m/x.ts': 'EXPORT_SYMBOL(f);' })).toContain('is not built');
    expect(fixFor({ name: 'f', source: 'mm/slub.ts', kernel: true })).toContain('this kernel does not export it');
  });

  it('is a warning under KBUILD_MODPOST_WARN, and stays undefined in the module', () => {
    const file = readModuleFile(outputsOf([image('m', { uses: ['f'] })], { ...external, warnOnly: true })['m.ko']);
    expect([file.undefinedSymbols, [...file.versions.keys()]]).toEqual([['f'], ['module_layout']]);
  });

  it('is reported ten times at most', () => {
    const text = inTree(image('m', { uses: Array.from({ length: 13 }, (_, i) => `f${i}`) }));
    expect(text.match(/undefined!/g)).toHaveLength(10);
    expect(text).toContain('WARNING: modpost: suppressed 3 unresolved symbol warnings');
  });

  it('in vmlinux cannot come from a module, whatever KBUILD_MODPOST_WARN says', () => {
    const { text } = runModpost([image('vmlinux', { uses: ['f'] }), image('m', { exports: ['f'] })], {
      warnOnly: true,
    });
    expect(text).toMatch(/^ERROR: modpost: "f" \[vmlinux\] undefined!.*built-in code cannot use m.ko/s);
  });
});

describe('the symbols of other builds', () => {
  const user = image('m', { uses: ['printk', 'get'] });
  const extra = (text) => ({
    ...against([VMLINUX], { '/x/Module.symvers': text }),
    extraSymvers: ['/x/Module.symvers'],
  });

  it.each([
    ['as written', '0x00000007\tget\t/x/lib\tEXPORT_SYMBOL\t\n'],
    ['as Notepad saves them', Buffer.from('\ufeff0x00000007\tget\t/x/lib\tEXPORT_SYMBOL\t\r\n', 'utf16le')],
  ])('come from KBUILD_EXTRA_SYMBOLS, %s', (_, text) => {
    const module = outputsOf([user], extra(text))['m.ko'];
    expect(readModuleFile(module).versions.get('get')).toBe(7);
    expect(modinfoOf(module)).toContain('depends=lib');
  });

  it('make one message if they are missing or damaged', () => {
    expect(runModpost([user], { ...external, files: {} }).text).toMatch(
      /^ERROR: modpost: \/k\/Module.symvers is missing.*\n {2}fix: .*\n$/,
    );
    expect(runModpost([user], { ...external, files: { '/k/Module.symvers': '' } }).diagnostics).toHaveLength(1);
    expect(runModpost([user], { ...external, extraSymvers: ['/x/gone'] }).text).toMatch(
      /^ERROR: modpost: KBUILD_EXTRA_SYMBOLS names \/x\/gone, which does not exist\n {2}fix: .*\n$/,
    );
    expect(runModpost([user], extra('\nnonsense\n')).text).toMatch(/^\/x\/Module.symvers:2: error: parse error/);
  });

  it("may be replaced, but not vmlinux's", () => {
    const kernel = against([VMLINUX, image('old', { exports: ['get'] })]);
    expect(runModpost([image('new', { exports: ['get'] })], kernel).text).toBe('');
    expect(runModpost([image('new', { exports: ['printk'] })], kernel).text).toContain(
      "ERROR: modpost: new: 'printk' exported twice. Previous export was in vmlinux\n",
    );
  });
});

describe("a module's own declare", () => {
  const user = (parameters) => image('m', { uses: ['printk', { name: 'printk', seen: functionOf(parameters) }] });

  it.each([{ CONFIG_MODVERSIONS: true }, {}])('must match the export, with %j', (config) => {
    expect(runModpost([VMLINUX, user('')], { config }).text).toBe('');
    expect(runModpost([VMLINUX, user('level: 1')], { config }).text).toMatch(
      /^ERROR: modpost: "printk" \[m.ko\] is declared differently.*printk: parameter 'level: 1' removed/s,
    );
  });

  it('is checked by its CRC where the types are missing', () => {
    const files = { '/k/Module.symvers': external.files['/k/Module.symvers'] };
    expect(runModpost([user('')], { ...external, files }).text).toBe('');
    expect(runModpost([user('a: 1')], { ...external, files }).text).toContain('left no Module.symtypes');
  });
});

describe('it refuses', () => {
  const library = image('lib', {
    exports: [{ name: 'gpl', gplOnly: true }, ...['one', 'two'].map((name) => ({ name, namespace: 'NS' }))],
  });

  // biome-ignore format: a table, one row a line
  it.each([
    ["b: 'f' exported twice. Previous export was in a.ko", 'rename', [image('a', { exports: ['f'] }), image('b', { exports: ['f'] })]],
    ["GPL-incompatible module m.ko uses GPL-only symbol 'gpl'", "'MIT'", [library, image('m', { uses: ['gpl'], info: { license: ['GPL', 'MIT'] } })]],
    ['module m uses symbol one from namespace NS, but does not import it.', "MODULE_IMPORT_NS('NS');", [library, image('d/m', { uses: ['one', 'two'] })]],
    ['missing MODULE_LICENSE() in m.o', "MODULE_LICENSE('GPL');", [library, image('m', { uses: ['gpl'], info: { license: [] } })]],
    [`module name is too long [${'m'.repeat(56)}.ko]`, '55 bytes', [image('m'.repeat(55)), image('m'.repeat(56))]],
    [`too long symbol "${'é'.repeat(28)}" [m.ko]`, '55 bytes', [image('m', { exports: ['f'.repeat(55), 'é'.repeat(28)] })]],
    ['the namespace of "f" is not one word [m.ko]', 'write', [image('m', { exports: [{ name: 'f', namespace: 'a\tb' }] })]],
    ['the following would cause module name conflict: a/x-y.ko b/x_y.ko', "'x_y'", [image('a/x-y'), image('b/x_y')]],
    ['Cycle detected: a -> b -> a', 'merge', [image('top', { uses: ['f'] }), image('a', { exports: ['f'], uses: ['g'] }), image('b', { exports: ['g'], uses: ['f'] })]],
  ])('%s', (message, fix, modules) => {
    expect(runModpost([VMLINUX, ...modules]).diagnostics).toMatchObject([
      { severity: 'error', tool: 'modpost', message, fix: expect.stringContaining(fix) },
    ]);
  });

  it("a module with the kernel's name", () => {
    expect(runModpost([image('vmlinux')], external).text).toContain("a module cannot be named 'vmlinux'");
  });

  it('none of that when the module is in order', () => {
    const info = { license: 'Dual MIT/GPL', import_ns: 'NS' };
    expect(inTree(library, image('m', { uses: ['gpl', 'one'], info }))).toBe('');
  });

  it.each([
    ['GPLv2', 'GPL v2'],
    ['GPL-2.0-only', 'GPL v2'],
    ['gpl', 'GPL'],
    ['MIT/GPL', 'Dual MIT/GPL'],
    ['LGPL', undefined],
    ['GPL v3', undefined],
    ['Proprietary', undefined],
  ])('no licence, but takes %s for %s', (license, meant) => {
    const { diagnostics } = runModpost([VMLINUX, image('m', { info: { license } })]);
    expect(diagnostics).toMatchObject(meant ? [{ severity: 'warning', fix: `did you mean '${meant}'?` }] : []);
  });

  it('less, or more, when asked', () => {
    const config = { CONFIG_MODULE_ALLOW_MISSING_NAMESPACE_IMPORTS: true };
    expect(runModpost([VMLINUX, library, image('m', { uses: ['one'] })], { config }).text).toMatch(/^WARNING/);
    expect(runModpost([image('m')], { ...external, extraWarnings: true }).text).toMatch(
      /^WARNING: modpost: missing MODULE_DESCRIPTION\(\) in m.o/,
    );
  });
});
