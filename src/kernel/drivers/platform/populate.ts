// The platform devices that the device tree describes: each available node with a `compatible`, under the root or under a
// `simple-bus`.
import { add_device, device_unregister } from '../base/device';
import { BUILT_IN } from '../base/registry';
import { reconfigurers } from '../of/match';
import { __of_addresses } from '../of/resources';
import { type Node, root_node } from '../of/tree';
import type { platform_device } from './bus';
import { put_on_bus } from './device';

const BUSES = ['simple-bus', 'simple-mfd'];

/** Parents first. */
const populated = new Map<Node, platform_device>();

reconfigurers.add(async () => {
  const wanted = described_under(root_node());
  for (const [node, { dev }] of [...populated].reverse()) {
    if (wanted.includes(node)) continue;
    populated.delete(node);
    await device_unregister(dev);
  }
  for (const node of wanted) if (!populated.has(node)) await populate(node);
});

function described_under(bus: Node): Node[] {
  return bus.children.flatMap((node) => {
    const compatible = node.strings('compatible');
    if (compatible.length === 0 || !node.is_available) return [];
    const below = compatible.some((name) => BUSES.includes(name)) ? described_under(node) : [];
    return node.is_built_in ? below : [node, ...below];
  });
}

async function populate(node: Node): Promise<void> {
  const parent = populated.get(node.parent as Node)?.dev;
  const name = name_of(node);
  const pdev = { name, id: -1, resource: __of_addresses(node), dev: { of_node: node, parent, release() {} } };
  put_on_bus(pdev, name);
  if ((await add_device(pdev.dev, BUILT_IN)) === 0) populated.set(node, pdev);
}

/** `<address>.<name>`, or else the names of its ancestors, up to one that has an address, and its own. */
function name_of(node: Node): string {
  const [first] = __of_addresses(node);
  if (first) return `${first.start.toString(16)}.${node.name}`;
  return node.parent?.parent ? `${name_of(node.parent)}:${node.full_name}` : node.full_name;
}
