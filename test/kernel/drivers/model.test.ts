import { expect, it } from 'vitest';
import { build } from '../../../src/kbuild/index.ts';
import { scratch } from '../../support/files.ts';
import { kernel } from '../../support/kernel.ts';
import { modules, SCHEDULES, session } from './fixtures.ts';

const LOAD = 'insmod toybus.ko; insmod toys.ko';
const add = (...names) => names.map((name) => `echo ${name} > /sys/devices/toys/add`).join('; ');
const DRIVERS = '/sys/bus/toy/drivers';

it('binds whichever comes first, and undoes in order: remove, resources last first, release', async () => {
  const { stdout, log, reports } = await session(`
    insmod toybus.ko; ${add('plain0')}; insmod toys.ko; ${add('plain1', 'nobody')}
    ls -l ${DRIVERS}/plain /sys/bus/toy/devices | grep -o '[^ ]* -> .*'; cat /sys/bus/toy/devices/plain1/uevent
    rmmod toys; ls /sys/devices/toys/plain0; rmmod toybus; ls /sys/bus`);
  expect(stdout.split('\n')).toEqual([
    'module -> ../../../../module/toys',
    'plain0 -> ../../../../devices/toys/plain0',
    'plain1 -> ../../../../devices/toys/plain1',
    ...['nobody', 'plain0', 'plain1'].map((name) => `${name} -> ../../../devices/toys/${name}`),
    ...['DRIVER=plain', 'MODALIAS=toy:plain1', 'subsystem', 'uevent', 'pci', 'platform', ''],
  ]);
  expect(log.filter((line) => /^>|remove/.test(line))).toEqual([
    ...['plain1', 'plain0'].flatMap((name) => [`plain ${name}: remove`, '> second', '> first']),
    ...['nobody', 'plain1', 'plain0', 'toys'].map((name) => `> release ${name}`),
  ]);
  expect(reports).toEqual([]);
});

it('releases what a probe set up when it fails or oopses, and calls no remove', async () => {
  const { log, said, reports } = await session(
    `${LOAD}; ${add('failing', 'oopsing')}; ! ls /sys/devices/toys/*/driver; rmmod toys`,
  );
  expect(said).toEqual(['undone', 'undone']);
  expect(log.filter((line) => line.startsWith('failing'))).toEqual([
    'failing failing: error -EIO: no luck',
    'failing failing: probe with driver failing failed with error -5',
  ]);
  expect(reports).toEqual([expect.stringContaining('NULL pointer dereference')]);
});

it.for(SCHEDULES)('tries a deferred probe again once another device is bound (%o)', async (schedule) => {
  const deferred = 'cat /sys/kernel/debug/devices_deferred';
  const { stdout, reports } = await session(
    `insmod toybus.ko; ${add('needy', 'parent')}; insmod toys.ko; sleep 1; ${deferred} | grep needy
    ${add('clock')}; sleep 1; ${deferred}; ls ${DRIVERS}/needy | grep needy; rmmod toys toybus; ${deferred}`,
    schedule,
  );
  expect([stdout, reports]).toEqual(['needy\tneedy: no clock\nparent\t\nneedy\n', []]);
});

it.for(SCHEDULES)('waits for a sleeping attribute before it frees what that uses (%o)', async (schedule) => {
  const { stdout, reports } = await session(
    `${LOAD}; ${add('plain0')}; cat /sys/devices/toys/plain0/slow &
    sleep 10ms; echo plain0 > ${DRIVERS}/plain/unbind; wait || true; ! cat /sys/devices/toys/plain0/slow`,
    schedule,
  );
  expect([stdout, reports]).toEqual(['data\n', []]);
});

it('binds and unbinds by hand', async () => {
  const { stderr, stdout } =
    await session(`${LOAD}; echo 0 > /sys/bus/toy/drivers_autoprobe; ${add('plain0', 'failing')}
    cd ${DRIVERS}; ! echo plain0 > plain/unbind; ! echo plain0 > clock/bind; ! echo failing > failing/bind
    echo plain0 > plain/bind; ! echo plain0 > plain/bind; echo plain0 > plain/unbind
    echo plain0 > ../drivers_probe; ls plain; ! ${add('plain0')}`);
  expect(stderr.match(/(?<=write error: ).*/g)).toEqual([
    'No such device',
    'No such device',
    'Input/output error',
    'Device or resource busy',
    'File exists',
  ]);
  expect(stdout).toBe('bind\nmodule\nplain0\nunbind\n');
});

it("loads a driver by the alias that a module's own bus gives", async () => {
  const root = scratch();
  await build({
    directory: await kernel(),
    targets: ['modules_install'],
    variables: { M: modules.directory, INSTALL_MOD_PATH: root },
  });
  const { stdout } = await session(`modprobe toybus; ${add('plain0')}; cat /sys/devices/toys/plain0/slow`, { root });
  expect(stdout).toBe('data\n');
});

it("unbinds another module's driver from a device that was left behind", async () => {
  const { log, reports } = await session(
    `${LOAD}; insmod orphan.ko; rmmod orphan; sleep 1; ! ls /sys/devices/plain5; rmmod toys toybus`,
  );
  expect(reports).toEqual(['BUG: module orphan was unloaded with device plain5 registered']);
  expect(log).toContain('plain plain5: remove');
});
