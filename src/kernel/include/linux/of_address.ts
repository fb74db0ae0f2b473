// A node's registers. A platform driver does better with `devm_platform_ioremap_resource`.
import { EINVAL } from 'linux/errno';
import { ioremap } from 'linux/io';
import { type resource, resource_size } from 'linux/ioport';
import type { node_or_null } from 'linux/of_types';
import type { Ptr } from 'linux/types';
import { __of_addresses } from '../../drivers/of/resources';

/** Fills `out` from an entry of the node's `reg`. Returns 0 or `-EINVAL`. */
export function of_address_to_resource(node: node_or_null, index: number, out: resource): number {
  const found = node && __of_addresses(node)[index];
  if (found) Object.assign(out, found);
  return found ? 0 : -EINVAL;
}

/** Maps an entry of the node's `reg`, for `iounmap` to undo. @fails NULL */
export function of_iomap(node: node_or_null, index: number): Ptr {
  const found = node && __of_addresses(node)[index];
  return found ? ioremap(found.start, resource_size(found)) : 0;
}
