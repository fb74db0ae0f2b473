// What a bus says of a device, and the one thing that udev does with it here: loading a driver by its MODALIAS.
import type { kobj_uevent_env } from 'linux/device_types';
import { MAJOR, MINOR } from 'linux/kdev_t';
import { request_module } from '../../module/kmod';
import { call_driver, run_in_background } from './callback';
import type { Device } from './registry';

const MODALIAS = 'MODALIAS=';

/** Its `NAME=value` lines. */
export async function uevent_of({ dev, name, bus, driver, membership }: Device): Promise<string[]> {
  if (membership?.devt)
    return [`MAJOR=${MAJOR(membership.devt)}`, `MINOR=${MINOR(membership.devt)}`, `DEVNAME=${name}`];
  const env: kobj_uevent_env = { envp: driver ? [`DRIVER=${driver.drv.name}`] : [] };
  if (!bus) return env.envp;
  const describe = (): number => bus.type.uevent?.(dev, env) ?? 0;
  const error = await call_driver(bus.owner, `the uevent of bus ${bus.type.name}`, describe, -1);
  return error ? [] : env.envp;
}

export async function request_driver(device: Device): Promise<void> {
  const alias = (await uevent_of(device)).find((line) => line.startsWith(MODALIAS));
  if (alias) run_in_background('udevd', () => request_module('%s', alias.slice(MODALIAS.length)));
}
