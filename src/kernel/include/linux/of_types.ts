// The types behind linux/of, which is the header to import.
import type { Nullable } from 'linux/layout_types';

/** A node of the device tree. */
export interface device_node {
  /** Without its unit address: `led`. */
  readonly name: string;
  /** With it: `led@4`. */
  readonly full_name: string;
  readonly parent: device_node | null;
  /** The number by which other nodes refer to it, or 0. */
  readonly phandle: number;
}

/** A node as an argument. NULL, like the `of_node` of a device that has none, has no properties and no children. */
export type node_or_null = Nullable<device_node> | undefined;
