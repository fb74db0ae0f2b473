import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { matchesWildcard } from '../../../src/ground/wildcard.ts';
import { build } from '../../../src/kbuild/index.ts';
import { lacks, run } from '../../support/commands.ts';
import { scratch } from '../../support/files.ts';
import { kernel } from '../../support/kernel.ts';
import { moduleSource } from '../../support/module-source.ts';
import { modules, session } from './fixtures.ts';

const ALIASES = [
  'pci:v00000001d00000001sv*sd*bc*sc*i*',
  'pci:v00000001d00000002sv00000ABCsd*bc*sc*i*',
  'pci:v00000002d*sv*sd00000002bc*sc*i*',
  'pci:v*d*sv*sd*bc02sc00i*',
  'pci:v00000ABCd*sv*sd*bc0Csc03i30*',
];

it('shows an empty bus until a card is added', async () => {
  const { stdout, log } = await session('lspci; ls /sys/bus/pci/devices; cat /proc/iomem; ! ls /sys/devices/pci*');
  expect([stdout, log]).toEqual(['', []]);
});

it('has configuration space with fixed bits, BARs that can be sized, and registers that the shell shares', async () => {
  const { said, stdout, reports } = await session(
    'pci add 8:8 bar0=0 bar2=64K; pci poke 1 2 0 0xcafe; insmod config.ko; pci peek 1 2 12; rmmod config',
  );
  expect(said).toEqual([
    'registers cafe 77 1122 1122334455667788',
    'again -EBUSY, absent -EINVAL',
    ...['00 00080008', '04 00000547', '14 00000000', '18 ffff0000', '40 ffffffff'],
    ...['moved ffffffff', 'restored cafe 6', 'bad 87 87'],
  ]);
  expect([stdout, reports]).toEqual(['0x11223344\n', []]);
});

it('takes new IDs, and forgets and finds a card through /sys', async () => {
  const { log, stdout } = await session(`insmod matcher.ko; pci add 9:9; cd /sys/bus/pci
    ! echo 9 > drivers/matcher/new_id; ! echo 9 9 0 0 0 0 3 > drivers/matcher/new_id; echo 9 9 0 0 0 0 2 > drivers/matcher/new_id
    echo 1 > devices/0000:00:01.0/remove; lspci | wc -l; echo 1 > rescan; lspci -nk | grep -c matcher`);
  expect(stdout).toBe('0\n1\n');
  expect(log.filter((line) => line.startsWith('matcher 0000'))).toEqual(
    Array(2).fill('matcher 0000:00:01.0: driver_data 2'),
  );
});

it.for([
  ['pci plug', "unknown action 'plug'"],
  ['pci remove', 'usage: pci remove ADDRESS'],
  ['pci remove 2', 'there is no card at 2'],
  ['pci remove 01:00.0', "invalid address '01:00.0'"],
  ['pci add edu', "invalid IDs 'edu'"],
  ['pci add ffff:1', 'no card has vendor ffff'],
  ['pci add 1:1 slot=1', 'there is a card at 0000:00:01.0 already'],
  ['pci add 1:1 bar6=4K', "unknown setting 'bar6=4K'"],
  ['pci add 1:1 bar0=3K', "invalid BAR size '3K'"],
  ['pci add 1:1 class=2', "invalid class '2'"],
  ['pci error 1 bad', "unknown severity 'bad'"],
  ['pci peek 1 0 4093', 'offset 4093 is outside BAR 0'],
  ['pci poke 1 1 0 0', 'has no BAR 1'],
  ['pci poke 1 0 0 0x100000000', 'invalid number'],
  ['pci freeze 1; pci add 1:1 slot=1.1', 'is frozen or has failed'],
  ['pci error 1 permanent; pci error 1', 'has failed for good'],
  ['for i in $(seq 31); do pci add 1:1; done', 'every slot is taken'],
  ['for i in $(seq 16); do pci add 1:1 bar0=64M; done', 'no address space left'],
  ['lspci -s x', "invalid filter 'x'"],
])('refuses %s', async ([command, message]) => {
  const machine = await modules.boot({ memory: 32 << 20 });
  const { status, stderr, reports } = await machine.run(`pci add 1:1; ${command}`);
  expect([status, stderr, reports]).toEqual([1, expect.stringContaining(message), []]);
  machine.dispose();
});

it.skipIf(lacks('lspci', 'pciutils'))("prints what pciutils' lspci makes of the same configuration space", async () => {
  const cards =
    'pci add 1234:11e8; pci add 8086:100e class=0200 rev=3 slot=1f.7; pci add 1b36:d class=0c0330 slot=1f.1';
  const dump = join(scratch({ dump: (await session(`${cards}; lspci -x`)).stdout }), 'dump');
  for (const options of ['-n', '-nx', '-nD', '-n -s 1f', '-n -s .7', '-n -s 0:1f.1', '-n -d 8086:', '-n -d :d']) {
    const { stdout } = run('lspci', ['-F', dump, ...options.split(' ')]);
    expect(stdout).toMatch(/^(0000:)?00:/);
    expect((await session(`${cards}; lspci ${options}`)).stdout, options).toBe(stdout);
  }
});

it('shows the BARs and the driver, and all ones from a frozen slot', async () => {
  const { stdout } = await session('pci add 1234:11e8; lspci -v; pci freeze 1; lspci -x | grep -c "^.0:\\( ff\\)*$"');
  expect(stdout).toBe(`00:01.0 Unclassified device [00ff]: Device 1234:11e8 (rev 10)
\tSubsystem: Device 1af4:1100
\tFlags: fast devsel, IRQ 17
\tMemory at c0000000 (32-bit, non-prefetchable) [size=1M]
\tKernel driver in use: edu
\tKernel modules: edu

4
`);
});

it.skipIf(lacks('depmod', 'kmod'))("gives aliases that Debian's modinfo, depmod and modprobe understand", async () => {
  expect(run('modinfo', ['-F', 'alias', join(modules.directory, 'matcher.ko')]).stdout).toBe(`${ALIASES.join('\n')}\n`);
  const root = scratch();
  await build({
    directory: await kernel(),
    targets: ['modules_install'],
    variables: { M: modules.directory, INSTALL_MOD_PATH: root },
  });
  const script = 'uname -r; pci add abc:5 class=0c0330; cat /sys/bus/pci/devices/*/modalias; lsmod | grep -o matcher';
  const [release, modalias, loaded] = (await session(script, { root })).stdout.split('\n');
  expect(run('depmod', ['-b', root, release]).status).toBe(0);
  expect(run('modprobe', ['-d', root, '-S', release, '-R', modalias]).stdout).toBe(`${loaded}\n`);
});

it('binds just the cards whose modalias an alias matches', async () => {
  const machine = await modules.boot({ memory: 32 << 20 });
  await machine.run('insmod matcher.ko');
  const id = fc.constantFrom('1', '2', 'abc');
  const kind = fc.constantFrom('020000', '020001', '028000', '0c0330', '0c0320');
  const outcomes = new Set();
  const property = fc.asyncProperty(id, id, id, id, kind, async (vendor, device, subvendor, subdevice, code) => {
    const plug = `pci add ${vendor}:${device} subsystem=${subvendor}:${subdevice} class=${code}`;
    const { stdout } = await machine.run(`${plug}; cat /sys/bus/pci/devices/*/uevent; pci remove 1`);
    const isBound = stdout.includes('DRIVER=matcher');
    outcomes.add(isBound);
    return isBound === ALIASES.some((alias) => matchesWildcard(alias, /MODALIAS=(.*)/.exec(stdout)[1]));
  });
  await fc.assert(property, { numRuns: 60 });
  expect(outcomes.size).toBe(2);
  machine.dispose();
});

it('refuses a table that it cannot turn into aliases', async () => {
  const tables = [
    ['[PCI_DEVICE(1, 1)].concat()', 'must be a constant array'],
    ['[{}, PCI_DEVICE(1, 1)]', 'entry 1 of the device table has no vendor, subvendor or class_mask'],
    ['[{ device: 1 }]', 'so it ends the table'],
    ['[PCI_DEVICE(1, 1), PCI_DEVICE(0x12345, 1)]', 'entry 2 of the device table has vendor 0x12345'],
    ['[PCI_DEVICE(1.5, 1)]', 'has a vendor that is not a constant 32-bit integer'],
    ['[PCI_DEVICE_CLASS(0x020000, 0xfff000)]', 'class_mask that no alias can express'],
  ];
  const sources = [...tables.map(([table]) => `'pci', ${table}`), "'usb' as 'pci', []"];
  const M = scratch({
    Kbuild: sources.map((_, i) => `obj-m += m${i}.o\n`).join(''),
    ...Object.fromEntries(sources.map((args, i) => [`m${i}.ts`, moduleSource(`MODULE_DEVICE_TABLE(${args});`)])),
  });
  const { diagnostics } = await build({ directory: await kernel(), variables: { M }, keepGoing: true });
  const about = (i) =>
    diagnostics
      .filter(({ location }) => location?.file.endsWith(`m${i}.ts`) && location.line === 1)
      .map(({ message }) => message)
      .join();
  expect(sources.map((_, i) => about(i))).toEqual(
    [...tables.map(([, message]) => message), "knows no bus 'usb'"].map((text) => expect.stringContaining(text)),
  );
});
