// What a bus says of a device, and the one thing that udev does with it here: loading a driver by its MODALIAS.
import type { kobj_uevent_env } from 'linux/device_types';
import { request_module } from '../../module/kmod';
import { run_in_background } from './background';
import { call_driver } from './callback';
import type { Device } from './registry';

const MODALIAS = 'MODALIAS=';

/** Its `NAME=value` lines. */
export async function uevent_of({ dev, bus, driver }: Device): Promise<string[]> {
  const env: kobj_uevent_env = { envp: driver ? [`DRIVER=${driver.drv.name}`] : [] };
  if (!bus) return env.envp;
  const error = await call_driver(
    bus.owner,
    `the uevent of bus ${bus.type.name}`,
    () => bus.type.uevent?.(dev, env) ?? 0,
    -1,
  );
  return error ? [] : env.envp;
}

export async function request_driver(device: Device): Promise<void> {
  const alias = (await uevent_of(device)).find((line) => line.startsWith(MODALIAS));
  if (alias) run_in_background('udevd', () => request_module('%s', alias.slice(MODALIAS.length)));
}
