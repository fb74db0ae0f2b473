import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch, writeFiles } from '../support/files.ts';
import { configure, make, valuesIn } from './support.ts';

const remembering = { KCONFIG_PROBE_CACHE: '1' };

/** A tree whose one probe goes through a script, a program on PATH and a data file. `runs` counts them. */
function probedTree() {
  const log = join(scratch({ runs: '' }), 'runs');
  const source = scratch({
    Kconfig: 'config V\n\tint\n\tdefault $(shell,sh $(srctree)/probe.sh)\n',
    'probe.sh': 'tool\n',
    // The log's name is spelt in pieces, or the probe would name a file that it changes.
    'bin/tool': `#!/bin/sh\nprintf x >> ${log.slice(0, -2)}""ns\necho $(( $(cat data) + \${EXTRA:-0} ))\n`,
    data: '1',
  });
  chmodSync(join(source, 'bin/tool'), 0o755);
  const PATH = `${source}/early:${source}/bin:${process.env.PATH}`;
  const ask = async (variables) =>
    valuesIn((await make(source, 'alldefconfig', { variables: { PATH, ...variables } })).read('.config')).V;
  return { source, ask, runs: () => readFileSync(log, 'utf8').length };
}

describe('remembered answers', () => {
  it('asks once, unless the switch is off or the tree has not vouched for its commands', async () => {
    const { ask, runs } = probedTree();
    expect([await ask(remembering), await ask(remembering), runs()]).toEqual(['1', '1', 1]);
    expect([await ask({ KCONFIG_PROBE_CACHE: '0' }), await ask({}), runs()]).toEqual(['1', '1', 3]);
  });

  it.each([
    ['the command', { Kconfig: 'config V\n\tint\n\tdefault $(shell,echo 2)\n' }, {}],
    ['the environment', {}, { EXTRA: '1' }],
    ['a script that it names', { 'probe.sh': 'echo 2\n' }, {}],
    ['a program that the script names', { 'bin/tool': '#!/bin/sh\necho 2\n' }, {}],
    ['a file that the program names', { data: '2' }, {}],
    ['which program comes first on PATH', { 'early/tool': '#!/bin/sh\necho 2\n' }, {}],
  ])('forgets after a change of %s', async (_, files, variables) => {
    const { source, ask } = probedTree();
    expect(await ask(remembering)).toBe('1');
    writeFiles(source, files);
    for (const name of Object.keys(files)) chmodSync(join(source, name), 0o755);
    expect(await ask({ ...remembering, ...variables })).toBe('2');
  });

  it.each([
    ['is cut short', (text) => text.slice(0, -9)],
    ['has an altered answer', (text) => text.replace('"1', '"7')],
  ])('passes over a cache that %s', async (_, damage) => {
    const { source, ask, runs } = probedTree();
    await ask(remembering);
    const name = '.kconfig-probes.json';
    writeFiles(source, { [name]: damage(readFileSync(join(source, name), 'utf8')) });
    expect([await ask(remembering), runs()]).toEqual(['1', 2]);
  });
});

describe('running ahead of the probes', () => {
  it('reads the files again when an answer is no plain constant, and says everything once', async () => {
    const Kconfig = `$(info,once)
config A\n\tdef_bool $(shell,echo y)
config $(shell,echo B)\n\tdef_bool $(shell,echo A) $(shell,true)
config C\n\tdef_bool $(shell,echo B)\n`;
    const { values, stdout } = await configure(Kconfig, 'alldefconfig', { variables: remembering });
    expect(values).toEqual({ A: 'y', B: 'y', C: 'y' });
    expect(stdout.match(/once/g)).toHaveLength(1);
  });

  it("keeps an unknown tree's commands in order", async () => {
    const Kconfig =
      'config A\n\tdef_bool $(shell,sleep 0.1; echo y > made; echo y)\nconfig B\n\tdef_bool $(shell,cat made)\n';
    expect((await configure(Kconfig)).values).toEqual({ A: 'y', B: 'y' });
  });
});

describe("a tree shaped like Linux's", () => {
  const files = {
    Makefile: 'VERSION = 6\nPATCHLEVEL = 12\nSUBLEVEL = 3\nEXTRAVERSION = -rc1\n',
    Kconfig: `mainmenu "Linux/$(ARCH) $(KERNELVERSION) Kernel Configuration"
config TOOLS\n\tdef_string "$(SRCARCH) $(CC) $(LD)"\nconfig A\n\tbool "a"\nconfig B\n\tbool "b"\n`,
    'arch/sparc/Kconfig': '',
    'arch/sparc/Makefile': 'both_defconfig:\n\t$(call merge_into_defconfig,sparc64_defconfig,b)\n',
    'arch/sparc/configs/sparc64_defconfig': 'CONFIG_A=y\n',
    'arch/sparc/configs/b.config': 'CONFIG_B=y\n',
  };
  const linux = (variables) => ({ kind: 'linux', variables: { ARCH: 'sparc64', ...variables } });

  it('warns when .config is for another architecture and ARCH is not given', async () => {
    const tree = { ...files, 'arch/sh/Kconfig': '', '.config': '# Linux/sparc64 6.12.3 Kernel Configuration\n' };
    const warnings = async (variables) => (await configure(tree, 'savedefconfig', { kind: 'linux', variables })).stderr;
    expect(await warnings({ SUBARCH: 'sh' })).toMatch(/^.*is for sparc64, .* read as sh: pass ARCH=sparc64\n$/);
    expect(await warnings({ SUBARCH: 'sparc' })).toBe('');
    expect(await warnings({ ARCH: 'sh' })).toBe('');
  });

  it('points the way from a prefix with no dash, and from a target that only Linux has', async () => {
    const { stderr } = await configure(files, 'xconfig', linux({ CROSS_COMPILE: 'sun' }));
    expect(stderr).toMatch(/write CROSS_COMPILE=sun-\n.*menuconfig/s);
  });

  it("gets its Makefile's variables and its architecture's targets", async () => {
    const { values, read } = await configure(files, 'defconfig', linux({ CROSS_COMPILE: 'sun-', LD: 'gold' }));
    expect(read('.config')).toContain('# Linux/sparc64 6.12.3-rc1 Kernel Configuration');
    expect(values).toEqual({ TOOLS: '"sparc sun-gcc gold"', A: 'y', B: 'n' });
    expect((await configure(files, 'both_defconfig', linux())).values).toMatchObject({ A: 'y', B: 'y' });
    expect((await configure(files, 'defconfig', linux({ ARCH: 'sprac' }))).stderr).toContain("did you mean 'sparc'?");
  });
});
