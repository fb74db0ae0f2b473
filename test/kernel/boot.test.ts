import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { beforeAll, expect, it } from 'vitest';
import { CodeCache } from '../../src/emulator/machine/code-cache.ts';
import { loadKernel, Machine } from '../../src/emulator/machine/machine.ts';
import { scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';

let image;
beforeAll(async () => {
  image = loadKernel(join(await kernel(), 'vmlinux'));
});

/** Boots the real kernel with its tables changed, as if other objects had been linked into it. */
function bootWith(change) {
  const instantiate = (host) => {
    const instance = image.instantiate(host);
    change(instance.sections, instance.exports);
    return instance;
  };
  return Machine.boot({ ...image, instantiate });
}

it('runs initcalls by level and then in link order, waits for each, and goes on after failures', async () => {
  // Only the functions of the kernel's own realm can be tasks.
  const define = image.realm.evaluate(
    new Script(`({ printk, msleep, BUG }) => [
      ['late', function last() { return printk('last') * 0; }],
      ['device', async function slow() { await msleep(100); return printk('slow') * 0; }],
      ['device', function crashes() { BUG(); }],
      ['device', function fails() { return -19; }],
      ['core', function first() { return printk('first') * 0; }],
    ]`),
  );
  const machine = await bootWith((sections, exports) => {
    for (const [level, value] of define(exports)) {
      sections.set(`initcall.${level}`, [...(sections.get(`initcall.${level}`) ?? []), { modname: 'test', value }]);
    }
  });
  const lines = machine.log.map(({ text }) => text).filter((text) => /^(first|slow|last|initcall|Oops)/.test(text));
  expect(lines).toEqual(['first', 'slow', 'Oops: 0000 [#1] PREEMPT SMP', 'initcall fails returned -19', 'last']);
});

it('answers -ENOSYS to a system call that is newer than the kernel', async () => {
  expect(await (await Machine.boot(image)).process('sh').call_from_the_future()).toBe(-38);
});

it('refuses a kernel whose boot protocol is newer than its own', async () => {
  const booting = bootWith((sections) => sections.get('entry')[0].value.protocol++);
  await expect(booting).rejects.toThrow('it was built by a newer tkbuild');
});

it('keeps bytecode beside vmlinux, and ignores it once it is stale or damaged', () => {
  const vmlinux = join(scratch(), 'vmlinux');
  copyFileSync(image.path, vmlinux);
  loadKernel(vmlinux).saveBytecode();
  const saved = join(vmlinux, '../.vmlinux.bytecode');
  const bytes = readFileSync(saved);
  const stamp = bytes.toString('latin1', 0, 200).split(/\s/).slice(3, 6).join(' ');
  expect(new CodeCache(vmlinux, stamp).read().length).toBeGreaterThan(1000);
  expect(new CodeCache(vmlinux, 'rebuilt').read()).toBeUndefined();
  const byAnotherNode = Buffer.from(bytes.toString('latin1').replace(process.version, 'v20.19.9'), 'latin1');
  for (const damaged of [bytes.subarray(0, -1), Buffer.from(bytes).fill(0, 4096, 8192), byAnotherNode]) {
    writeFileSync(saved, damaged);
    expect(new CodeCache(vmlinux, stamp).read()).toBeUndefined();
  }
});
