// The tables that say which devices a driver is for.

/** In place of an ID, matches every one. */
export const PCI_ANY_ID = 0xffffffff;

/** Which PCI devices match. An ID that is left out matches any. An entry with nothing in it ends the table, as in C. */
export interface pci_device_id {
  readonly vendor?: number;
  readonly device?: number;
  readonly subvendor?: number;
  readonly subdevice?: number;
  /** The base class, the subclass and the programming interface, a byte each. */
  readonly class?: number;
  /** The bits of `class` that must agree. */
  readonly class_mask?: number;
  /** For the driver's own use. */
  readonly driver_data?: number;
}

/** Which nodes of the device tree match. An entry with nothing in it ends the table. */
export interface of_device_id {
  /** One of the strings of the node's `compatible` property. */
  readonly compatible?: string;
  /** The node's name, without its unit address. */
  readonly name?: string;
  /** For the driver's own use: see `device_get_match_data`. */
  readonly data?: unknown;
}

/** Which platform devices match, by name. An entry with no name ends the table. */
export interface platform_device_id {
  readonly name?: string;
  readonly driver_data?: unknown;
}

/** Which I2C clients match, by name. An entry with no name ends the table. */
export interface i2c_device_id {
  readonly name?: string;
  readonly driver_data?: unknown;
}

interface device_ids {
  pci: pci_device_id;
  of: of_device_id;
  platform: platform_device_id;
  i2c: i2c_device_id;
}

/**
 * A top-level statement that gives the module an alias for each entry, so that plugging such a device in loads it. The
 * table must be a constant.
 */
export declare function MODULE_DEVICE_TABLE<B extends keyof device_ids>(bus: B, table: readonly device_ids[B][]): void;
