// The kernel's record of each bus, class, driver and device that is registered. What a module hands in stays its own
// plain object; the record adds who registered it and where, and what it is bound to.
import type { bus_type, device, device_class, device_driver, device_type } from 'linux/device_types';
import type { dev_t } from 'linux/kdev_t';
import type { ModuleOwner } from 'linux/module_owner';
import type { Published } from 'linux/publish';
import type { StackTrace } from '../../core/stacktrace';
import type { Dentry } from '../../fs/dcache';
import type { kobject } from '../../fs/kobject';
import type { SleepingLock } from '../../locking/sleeping-lock';

/** Who set something up, and where: what the report needs if it is left behind. */
export interface Origin {
  readonly owner: ModuleOwner | null;
  readonly site: StackTrace | null;
}

export type Files = Record<string, Published>;

/** What a built-in bus adds to its own directory, and to those of its drivers and devices. */
export interface BusFiles {
  bus(): Files;
  driver(driver: Driver): Files;
  device(dev: device): Files;
}

export interface Bus extends Origin {
  readonly type: bus_type;
  readonly files?: BusFiles;
  /** In the order of registration, which is the order in which they are tried. */
  readonly drivers: Set<Driver>;
  readonly devices: Set<Device>;
  /** Whether new devices and drivers are matched without being asked. */
  autoprobe: boolean;
}

export interface Driver extends Origin {
  readonly drv: device_driver;
  readonly bus: Bus;
  /** The call that unregisters it, for the report of one that is left behind. */
  readonly undo: string;
}

export interface Class extends Origin {
  readonly type: device_class;
  readonly undo: string;
}

/** What a device of a class has beyond any other. */
export interface Membership {
  readonly class: Class;
  readonly devt: dev_t;
  /** Its entry in /dev, if it has a number. */
  node?: Dentry;
  /** The path of that below /dev, and its mode if the class has set one. */
  readonly devname: string;
  readonly devmode: number;
}

export interface Device extends Origin {
  readonly dev: device;
  readonly name: string;
  readonly bus: Bus | undefined;
  readonly membership: Membership | undefined;
  readonly kobj: kobject;
  readonly undo: string;
  /** Held around every probe, remove and error handler, so that no two of them overlap. */
  readonly lock: SleepingLock;
  /** Set from before the probe until after the remove. */
  driver: Driver | null;
  /** Set once it is being unregistered: no driver may take it any more. */
  dead: boolean;
}

export const buses = new Map<bus_type, Bus>();
export const classes = new Map<device_class, Class>();
export const drivers = new Map<device_driver, Driver>();
export const devices = new Map<device, Device>();

/** The devices of a class, but for those on their way out. */
export function members_of(cls: device_class): Device[] {
  return [...devices.values()].filter(({ membership, dead }) => membership?.class.type === cls && !dead);
}

export const BUILT_IN: Origin = { owner: null, site: null };

/** A module may keep something else in `type`, so only what fits a `device_type` counts. */
export function type_of({ type }: device): device_type {
  if (!type || typeof type !== 'object') return {};
  const { name, groups, uevent, devnode, release } = type as device_type;
  const method = <F extends (...args: never[]) => unknown>(fn: F | undefined): F | undefined =>
    typeof fn === 'function' ? (fn.bind(type) as F) : undefined;
  return {
    name: typeof name === 'string' ? name : undefined,
    groups: Array.isArray(groups) ? groups : undefined,
    uevent: method(uevent),
    devnode: method(devnode),
    release: method(release),
  };
}
