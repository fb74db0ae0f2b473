// Which driver is for which node, and how a bus hears that the tree has changed.
import type { kobj_uevent_env } from 'linux/device_types';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { of_device_id } from 'linux/mod_devicetable';
import type { device_node } from 'linux/of_types';
import type { Node } from './tree';

/** The entry for the earliest, and so the most exact, of the node's `compatible` strings. */
export function __of_match_node(table: readonly of_device_id[], of_node: device_node): of_device_id | null {
  const node = of_node as Node;
  const end = table.findIndex(({ compatible, name }) => !compatible && !name);
  const entries = table.slice(0, end < 0 ? table.length : end).filter(({ name }) => !name || name === node.name);
  const wanted = [...node.strings('compatible').map((text) => text.toLowerCase()), ''];
  return (
    wanted.flatMap((text) => entries.filter(({ compatible = '' }) => compatible.toLowerCase() === text))[0] ?? null
  );
}
EXPORT_SYMBOL_GPL(__of_match_node);

export function __of_device_uevent(of_node: device_node, { envp }: kobj_uevent_env): void {
  const node = of_node as Node;
  const compatible = node.strings('compatible');
  const type = node.strings('device_type')[0] ?? '(null)';
  envp.push(
    `OF_NAME=${node.name}`,
    `OF_FULLNAME=${node.path}`,
    ...compatible.map((text, index) => `OF_COMPATIBLE_${index}=${text}`),
    `OF_COMPATIBLE_N=${compatible.length}`,
    `MODALIAS=of:N${node.name}T${type}${compatible.map((text) => `C${text.replaceAll(' ', '_')}`).join('')}`,
  );
}
EXPORT_SYMBOL_GPL(__of_device_uevent);

/** Each makes its bus's devices agree with the tree. */
export const reconfigurers = new Set<() => Promise<void>>();

export function __of_reconfig_notifier(reconfigure: () => Promise<void>, is_wanted: boolean): void {
  if (is_wanted) reconfigurers.add(reconfigure);
  else reconfigurers.delete(reconfigure);
}
EXPORT_SYMBOL_GPL(__of_reconfig_notifier);
