// What modules may ask of nodes. Each reference is a claim, so one that is never dropped is reported with its line.
import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import type { device_node } from 'linux/of_types';
import { warn_slowpath_fmt } from '../../core/bug';
import { current_owner } from '../../core/context';
import { claim, unclaim } from '../base/claims';
import { Node, node_at, node_with, root_node } from './tree';

const references = new WeakMap<device_node, { owner: ModuleOwner | null }[]>();

export function __of_node_get(node: device_node): void {
  const held = references.get(node) ?? [];
  const reference = { owner: current_owner };
  references.set(node, held);
  held.push(reference);
  claim(
    current_owner,
    `a reference to node ${(node as Node).path}`,
    'of_node_put()',
    () => held.splice(held.indexOf(reference), 1),
    reference,
  );
}
EXPORT_SYMBOL(__of_node_get);

export function __of_node_put(node: device_node): void {
  const held = references.get(node) ?? [];
  // One module may drop what another has handed to it.
  const [reference] = held.splice(
    held.findLastIndex(({ owner }) => owner === current_owner),
    1,
  );
  if (reference) unclaim(reference);
  else
    warn_slowpath_fmt(false, 'OF: ERROR: bad of_node_put() on %s: no reference to it was taken', (node as Node).path);
}
EXPORT_SYMBOL(__of_node_put);

/** By path or by phandle. It takes no reference. */
export function __of_find_node(key: string | number): device_node | null {
  return (typeof key === 'string' ? node_at(key) : node_with(key)) ?? null;
}
EXPORT_SYMBOL(__of_find_node);

/** A node's children or, for null, all the nodes in order. */
export function __of_nodes(parent: device_node | null): device_node[] {
  return parent ? [...(parent as Node).children] : root_node().subtree();
}
EXPORT_SYMBOL(__of_nodes);

/** A copy of a property's value. */
export function __of_property(node: device_node, name: string): Uint8Array | null {
  return node instanceof Node ? (node.properties.get(name)?.slice() ?? null) : null;
}
EXPORT_SYMBOL(__of_property);

/** The strings of a property that end in a NUL. */
export function __of_strings(node: device_node, name: string): string[] {
  return node instanceof Node ? node.strings(name) : [];
}
EXPORT_SYMBOL(__of_strings);
