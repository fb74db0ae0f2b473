// /sys/bus, /sys/class, and the links and files that every device has. All of it is listed from the records when someone
// looks, so binding and unbinding have no links to keep in step. A directory is kept only once it has an attribute.
import { EAGAIN, ENODEV, EPROBE_DEFER } from 'linux/errno';
import { MAJOR, MINOR } from 'linux/kdev_t';
import type { kobject } from 'linux/kobject_types';
import type { device_node } from 'linux/of_types';
import { type Link, type Listing, publish, type TextFile } from 'linux/publish';
import { kobject_directory, permanent_kobject } from '../../fs/kobject';
import { components, kernel_directory } from '../../fs/namei';
import { type Holder, hide_groups } from './attributes';
import { device_attach, release_driver, try_to_bind } from './bind';
import {
  type Bus,
  buses,
  type Class,
  classes,
  type Device,
  type Driver,
  devices,
  type Files,
  type Membership,
  members_of,
} from './registry';
import { uevent_of } from './uevent';

publish('/sys/bus', () => Object.fromEntries([...buses.values()].map((bus) => [bus.type.name, () => bus_files(bus)])));
publish('/sys/class', () =>
  Object.fromEntries([...classes.values()].map((cls) => [cls.type.name, () => class_files(cls)])),
);

export function bus_holder(bus: Bus): Holder {
  return { kind: 'bus', name: bus.type.name, subject: bus.type, kobj: kept(bus_path(bus), () => bus_files(bus)) };
}

export function driver_holder(driver: Driver): Holder {
  const { bus, drv } = driver;
  bus_holder(bus);
  kept(`${bus_path(bus)}/drivers`, () => drivers_of(bus));
  return { kind: 'driver', name: drv.name, subject: drv, kobj: kept(driver_path(driver), () => driver_files(driver)) };
}

export function class_holder(cls: Class): Holder {
  return { kind: 'class', name: cls.type.name, subject: cls.type, kobj: kept(class_path(cls), () => class_files(cls)) };
}

/** Removes the directory of a bus, a driver or a class, with its attributes. */
export function remove_holder(holder: Holder): void {
  hide_groups((group) => group.holder.subject === holder.subject);
  kobject_directory(holder.kobj).remove();
}

function kept(path: string, listing: Listing): kobject {
  const { listings } = kernel_directory(path);
  if (listings.length === 0) listings.push(listing);
  return permanent_kobject(path);
}

/** Empty for the root. */
export function node_path({ parent, full_name }: device_node): string {
  return parent ? `${node_path(parent)}/${full_name}` : '';
}

export function device_files(device: Device): Files {
  const { dev, bus, driver, membership } = device;
  const here = path_of(device);
  return {
    uevent: { show: async () => (await uevent_of(device)).map((line) => `${line}\n`).join('') },
    ...(bus && { subsystem: link(here, bus_path(bus)) }),
    ...(driver && { driver: link(here, driver_path(driver)) }),
    ...(dev.of_node && { of_node: link(here, `/sys/firmware/devicetree/base${node_path(dev.of_node)}`) }),
    ...bus?.files?.device(dev),
    ...(membership && member_files(device, membership)),
  };
}

function member_files(device: Device, { class: cls, devt }: Membership): Files {
  const here = path_of(device);
  const parent = device.dev.parent && devices.get(device.dev.parent);
  return {
    subsystem: link(here, class_path(cls)),
    ...(parent && { device: link(here, path_of(parent)) }),
    ...(devt !== 0 && { dev: { show: () => `${MAJOR(devt)}:${MINOR(devt)}\n` } }),
  };
}

function class_files(cls: Class): Files {
  return device_links(class_path(cls), members_of(cls.type));
}

function bus_files(bus: Bus): Files {
  return {
    devices: () => device_links(`${bus_path(bus)}/devices`, [...bus.devices]),
    drivers: () => drivers_of(bus),
    drivers_autoprobe: {
      show: () => `${Number(bus.autoprobe)}\n`,
      store(text) {
        bus.autoprobe = !text.startsWith('0');
        return 0;
      },
    },
    drivers_probe: taking_a_device(bus, async (device) => {
      await device_attach(device);
      return 0;
    }),
    ...bus.files?.bus(),
  };
}

function drivers_of(bus: Bus): Files {
  return Object.fromEntries([...bus.drivers].map((driver) => [driver.drv.name, () => driver_files(driver)]));
}

function driver_files(driver: Driver): Files {
  const { bus, drv, owner } = driver;
  const here = driver_path(driver);
  const bound = [...bus.devices].filter((device) => device.driver === driver);
  return {
    ...device_links(here, bound),
    ...(owner && { module: link(here, `/sys/module/${owner.name}`) }),
    ...(drv.suppress_bind_attrs ? {} : bind_files(driver)),
    ...bus.files?.driver(driver),
  };
}

function bind_files(driver: Driver): Files {
  return {
    bind: taking_a_device(driver.bus, async (device) => {
      const error = await try_to_bind(device, driver);
      return error === -EPROBE_DEFER ? -EAGAIN : error;
    }),
    unbind: taking_a_device(driver.bus, async (device) => ((await release_driver(device, driver)) ? 0 : -ENODEV)),
  };
}

/** A file to which a device's name is written. */
function taking_a_device(bus: Bus, action: (device: Device) => Promise<number>): TextFile {
  return {
    store(name) {
      const device = [...bus.devices].find((candidate) => candidate.name === name);
      return device ? action(device) : -ENODEV;
    },
  };
}

function device_links(from: string, targets: Device[]): Files {
  return Object.fromEntries(targets.map((device) => [device.name, link(from, path_of(device))]));
}

/** Nearly all of these links lead to another branch of /sys, so they go by way of the top. */
function link(from: string, to: string): Link {
  return { target: '../'.repeat(components(from).length - 1) + to.slice('/sys/'.length) };
}

function path_of({ kobj }: Device): string {
  return kobject_directory(kobj).path;
}

function bus_path({ type }: Bus): string {
  return `/sys/bus/${type.name}`;
}

function class_path({ type }: Class): string {
  return `/sys/class/${type.name}`;
}

function driver_path({ bus, drv }: Driver): string {
  return `${bus_path(bus)}/drivers/${drv.name}`;
}
