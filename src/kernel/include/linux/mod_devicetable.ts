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

/**
 * A top-level statement that gives the module an alias for each entry, so that plugging such a device in loads it. The
 * table must be a constant.
 */
export declare function MODULE_DEVICE_TABLE(bus: 'pci', table: readonly pci_device_id[]): void;
