// The kernel's record of each bus, driver and device that is registered. What a module hands in stays its own plain
// object; the record adds who registered it and where, and what it is bound to.
import type { bus_type, device, device_driver } from 'linux/device_types';
import type { ModuleOwner } from 'linux/module_owner';
import type { Published } from 'linux/publish';
import type { StackTrace } from '../../debug/stacktrace';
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

export interface Device extends Origin {
  readonly dev: device;
  readonly name: string;
  readonly bus: Bus | undefined;
  readonly kobj: kobject;
  /** Held around every probe, remove and error handler, so that no two of them overlap. */
  readonly lock: SleepingLock;
  /** Set from before the probe until after the remove. */
  driver: Driver | null;
  /** Set once it is being unregistered: no driver may take it any more. */
  dead: boolean;
}

export const buses = new Map<bus_type, Bus>();
export const drivers = new Map<device_driver, Driver>();
export const devices = new Map<device, Device>();
