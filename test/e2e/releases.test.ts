// What earlier releases stored keeps working. Each archive is the ./kernel that a release made, less its objects and state.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { run, tkbuild, tkemu } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';

const releases = join(repository, 'test/fixtures/releases');
const lines = (path) => readFileSync(path, 'utf8').split('\n');

function unpack(archive) {
  const cwd = scratch();
  expect(run('tar', ['-xzf', join(releases, archive), '--no-same-owner'], { cwd }).status).toBe(0);
  return cwd;
}

describe.each(readdirSync(releases))('the build directory in %s', (archive) => {
  const unpacked = () => unpack(archive);
  const useModules =
    'modprobe consumer; modprobe scratchpad; echo kept > /dev/scratchpad; cat /dev/scratchpad; rmmod scratchpad';
  const succeeds = { status: 0, stdout: expect.stringContaining('kept') };

  it('boots, once and many times', () => {
    const cwd = unpacked();
    expect(tkemu(['-c', useModules], { cwd })).toMatchObject(succeeds);
    expect(tkemu(['--explore', '5', '-j', '1', '-c', useModules], { cwd }).status).toBe(0);
  });

  it('takes a new external module', () => {
    const cwd = unpacked();
    const { status, stdout } = tkbuild(['M=mymod', 'new', 'kunit'], { cwd });
    expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining('passed: 1') });
  });

  it("has modules that load into today's kernel, which exports all that it did with the same CRCs", async () => {
    const [cwd, today] = [unpacked(), await kernel()];
    expect(tkemu(['-C', today, '--root', 'kernel/rootfs', '-c', useModules], { cwd })).toMatchObject(succeeds);
    const exported = new Set(lines(join(today, 'Module.symvers')));
    expect(lines(join(cwd, 'kernel/Module.symvers')).filter((line) => !exported.has(line))).toEqual([]);
  });

  it('is rebuilt with every setting kept', () => {
    const cwd = unpacked();
    const settings = () => lines(join(cwd, 'kernel/.config')).filter((line) => line.includes('CONFIG_'));
    const before = settings();
    expect(tkbuild(['-s', '-C', 'kernel'], { cwd }).status).toBe(0);
    expect(settings()).toEqual(expect.arrayContaining(before));
    // No checker is turned on. CHECK_ and REDZONES have no prompt, and follow from those that were on. The rest are features.
    const added = settings().filter((line) => !before.includes(line));
    expect(
      added.filter(
        (line) =>
          !/^(#|CONFIG_(CHECK_|REDZONES|PLATFORM_BUS|OF\b|OF_|HAS_|SIM_|GPIO|I2C|INPUT|FW_LOADER|DYNAMIC_DEBUG))/.test(
            line,
          ),
      ),
    ).toEqual([]);
    expect(tkemu(['-c', useModules], { cwd })).toMatchObject(succeeds);
  });
});

describe('the external modules that 973e40c built', () => {
  const load = (directory, cwd) =>
    tkemu(['-C', directory, '-c', 'insmod external/p/p.ko; insmod external/c/c.ko'], { cwd });
  const works = { status: 0, stderr: expect.stringContaining('got 6 and 2kB') };
  const quiet = { status: 0, stdout: '', stderr: '' };

  it("keep loading with the provider rebuilt for today's kernel, until its type changes", async () => {
    const [cwd, today] = [unpack('973e40c.tar.gz'), await kernel()];
    cpSync(join(cwd, 'external/p'), join(cwd, 'before'), { recursive: true });
    const install = (name, ...targets) =>
      tkbuild(['-s', '-C', today, `M=external/${name}`, 'INSTALL_MOD_PATH=box', ...targets, 'modules_install'], {
        cwd,
      });
    expect([install('p', 'modules'), install('c')]).toEqual([quiet, quiet]);
    expect(lines(join(cwd, 'external/p/Module.symvers'))).not.toEqual(lines(join(cwd, 'before/Module.symvers')));
    expect(load(today, cwd)).toMatchObject(works);
    expect(tkbuild(['-C', today, 'abidiff', 'OLD=before', 'NEW=external/p'], { cwd }).status).toBe(0);

    const source = join(cwd, 'external/p/p.ts');
    writeFileSync(source, readFileSync(source, 'utf8').replace('1 | 2', '1 | 2 | 4'));
    expect(tkbuild(['-s', '-C', today, 'M=external/p'], { cwd })).toEqual(quiet);
    expect(load(today, cwd).stderr).toContain('disagrees about version of symbol Counter');
  });

  it("keep loading with the provider rebuilt for the release's kernel, whose loader covers less", () => {
    const cwd = unpack('973e40c.tar.gz');
    expect(tkbuild(['-s', 'M=external/p'], { cwd }).stderr).toContain(
      "loader will miss some changes to the type of 'Counter'",
    );
    expect(load('kernel', cwd)).toMatchObject(works);
    expect(tkbuild(['-s', 'M=external/c'], { cwd })).toEqual(quiet);
    expect(load('kernel', cwd)).toMatchObject(works);
  });

  it('serve a rebuilt consumer, and their objects still link', async () => {
    const [cwd, today] = [unpack('973e40c.tar.gz'), await kernel()];
    const consumer = join(cwd, 'external/c');
    cpSync(join(consumer, 'c.o'), join(cwd, 'c.o_shipped'));
    expect(tkbuild(['-s', '-C', today, 'M=external/c'], { cwd })).toEqual(quiet);
    expect(load(today, cwd)).toMatchObject(works);

    expect(tkbuild(['-s', '-C', today, 'M=external/c', 'clean'], { cwd })).toEqual(quiet);
    rmSync(join(consumer, 'c.ts'));
    cpSync(join(cwd, 'c.o_shipped'), join(consumer, 'c.o_shipped'));
    expect(tkbuild(['-s', '-C', today, 'M=external/c'], { cwd })).toEqual(quiet);
    expect(load(today, cwd)).toMatchObject(works);
  });
});
