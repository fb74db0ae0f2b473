// What a bus says of a device, and the one thing that udev does with it here: loading a driver by its MODALIAS.
import type { kobj_uevent_env } from 'linux/device_types';
import { MAJOR, MINOR } from 'linux/kdev_t';
import { request_module } from '../../module/kmod';
import { call_driver, run_in_background } from './callback';
import { type Device, type_of } from './registry';

const MODALIAS = 'MODALIAS=';

/** Its `NAME=value` lines. */
export async function uevent_of({ dev, bus, driver, membership, owner }: Device): Promise<string[]> {
  const env: kobj_uevent_env = { envp: [] };
  if (membership?.devt) {
    const { devt, devname } = membership;
    env.envp.push(`MAJOR=${MAJOR(devt)}`, `MINOR=${MINOR(devt)}`, `DEVNAME=${devname}`);
  }
  const { name, uevent } = type_of(dev);
  if (name) env.envp.push(`DEVTYPE=${name}`);
  if (driver) env.envp.push(`DRIVER=${driver.drv.name}`);
  const subsystem = bus ?? membership?.class;
  if (!subsystem) return env.envp;
  const describe = (): number =>
    (bus ? bus.type.uevent?.(dev, env) : membership?.class.type.dev_uevent?.(dev, env)) ?? 0;
  const what = `the uevent of ${bus ? 'bus' : 'class'} ${subsystem.type.name}`;
  if (await call_driver(subsystem.owner, what, describe, -1)) return [];
  return uevent && (await call_driver(owner, 'the uevent of a device_type', () => uevent(dev, env), -1))
    ? []
    : env.envp;
}

export async function request_driver(device: Device): Promise<void> {
  if (!device.bus) return;
  const alias = (await uevent_of(device)).find((line) => line.startsWith(MODALIAS));
  if (alias) run_in_background('udevd', () => request_module('%s', alias.slice(MODALIAS.length)));
}
