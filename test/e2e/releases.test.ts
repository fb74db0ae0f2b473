// What earlier releases stored keeps working. Each archive is the ./kernel that a release made, less its objects and state.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { run, tkbuild, tkemu } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';

const releases = join(repository, 'test/fixtures/releases');
const lines = (path) => readFileSync(path, 'utf8').split('\n');

describe.each(readdirSync(releases))('the build directory in %s', (archive) => {
  function unpacked() {
    const cwd = scratch();
    expect(run('tar', ['-xzf', join(releases, archive), '--no-same-owner'], { cwd }).status).toBe(0);
    return cwd;
  }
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
    expect(tkemu(['-c', useModules], { cwd })).toMatchObject(succeeds);
  });
});
