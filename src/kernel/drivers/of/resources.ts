// What a node's `reg` and `interrupts` come to, and the other lists in which a phandle is followed by its own cells.
import { EINVAL, ENOENT, ENXIO, EPROBE_DEFER } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { IORESOURCE_MEM, type resource } from 'linux/ioport_types';
import { NR_IRQS } from 'linux/irqreturn';
import type { device_node } from 'linux/of_types';
import { pr_err } from 'linux/printk';
import { type Node, node_with } from './tree';

export interface Specifier {
  readonly provider: Node;
  readonly cells: number[];
}

/** By `compatible`: what turns an interrupt controller's cells into a line, or a negative errno. */
export const irq_domains = new Map<string, (cells: number[]) => number>([
  ['tkemu,intc', ([irq]) => (irq > 0 && irq < NR_IRQS ? irq : -EINVAL)],
]);

/** An entry of such a list, whose length its provider's `count` property gives; or a negative errno. */
export function specifier_of(node: Node, property: string, count: string, index: number): Specifier | number {
  const cells = node.cells(property);
  for (let at = 0, entry = 0; at < cells.length; entry++) {
    const phandle = cells[at++];
    const provider = node_with(phandle);
    const length = phandle ? provider?.cell(count) : 0;
    if (length === undefined || at + length > cells.length) {
      const fault = !provider
        ? `no node has phandle ${phandle}`
        : length === undefined
          ? `${provider.path} has no ${count}`
          : `${provider.path} takes ${length} cells`;
      pr_err('OF: %s: bad %s: %s\n', node.path, property, fault);
      return -EINVAL;
    }
    if (entry === index) return provider ? { provider, cells: cells.slice(at, at + length) } : -ENOENT;
    at += length;
  }
  return -ENOENT;
}

/** The line of a node's interrupt, `-ENXIO` if it has no such, or another negative errno. */
export function __of_irq_get(of_node: device_node, index: number): number {
  const node = of_node as Node;
  const found = node.properties.has('interrupts-extended')
    ? specifier_of(node, 'interrupts-extended', '#interrupt-cells', index)
    : plain_interrupt(node, index);
  if (typeof found === 'number') return found === -ENOENT ? -ENXIO : found;
  const domain = irq_domains.get(found.provider.strings('compatible')[0]);
  if (!domain) return -EPROBE_DEFER;
  const irq = domain(found.cells);
  if (irq < 0) pr_err('OF: %s: %s has no interrupt <%s>\n', node.path, found.provider.path, found.cells.join(' '));
  return irq;
}
EXPORT_SYMBOL_GPL(__of_irq_get);

function plain_interrupt(node: Node, index: number): Specifier | number {
  const cells = node.cells('interrupts');
  if (cells.length === 0) return -ENOENT;
  const seen = new Set<Node>();
  for (let at: Node | null | undefined = node; at && !seen.has(at); ) {
    seen.add(at);
    at = at.properties.has('interrupt-parent') ? node_with(at.cell('interrupt-parent') ?? 0) : at.parent;
    const length = at?.cell('#interrupt-cells');
    if (!at || !length) continue;
    if (cells.length % length === 0) {
      const own = cells.slice(index * length, (index + 1) * length);
      return index >= 0 && own.length > 0 ? { provider: at, cells: own } : -ENOENT;
    }
    pr_err('OF: %s: bad interrupts: %s takes %d cells for each\n', node.path, at.path, length);
    return -EINVAL;
  }
  pr_err('OF: %s: its interrupt-parent is no interrupt controller\n', node.path);
  return -EINVAL;
}

/** The entries of its `reg` that are physical addresses. */
export function __of_addresses(of_node: device_node): resource[] {
  const node = of_node as Node;
  const bus = node.parent;
  if (!bus || size_cells(bus) === 0) return [];
  const names = node.strings('reg-names');
  return rows(node.cells('reg'), [address_cells(bus), size_cells(bus)]).flatMap(([address, size], index) => {
    const start = translate(bus, address);
    return start === undefined
      ? []
      : { start, end: start + size - 1, flags: IORESOURCE_MEM, name: names[index] ?? node.full_name };
  });
}
EXPORT_SYMBOL_GPL(__of_addresses);

/** From an address on a bus to the CPU's, through each `ranges` above it. */
function translate(bus: Node, address: number): number | undefined {
  const { parent } = bus;
  if (!parent) return address;
  if (bus.properties.get('ranges')?.length === 0) return translate(parent, address);
  const ranges = rows(bus.cells('ranges'), [address_cells(bus), address_cells(parent), size_cells(bus)]);
  const range = ranges.find(([start, , size]) => address >= start && address < start + size);
  return range && translate(parent, address - range[0] + range[1]);
}

/** A table whose columns are numbers of so many cells each. */
function rows(cells: number[], widths: number[]): number[][] {
  const width = widths.reduce((sum, one) => sum + one);
  const next = (count: number): number => cells.splice(0, count).reduce((sum, cell) => sum * 2 ** 32 + cell, 0);
  return Array.from({ length: width ? Math.floor(cells.length / width) : 0 }, () => widths.map(next));
}

function address_cells(bus: Node): number {
  return bus.cell('#address-cells') ?? (bus.parent ? address_cells(bus.parent) : 1);
}

function size_cells(bus: Node): number {
  return bus.cell('#size-cells') ?? (bus.parent ? size_cells(bus.parent) : 1);
}
