// Overlays. A blob's own phandles are moved above the tree's, its references to the tree's labels are filled in, and each
// fragment is merged into its target. Every change is noted, so that a failure or a removal can undo it.
import { cellAt, type FdtNode, readFdt } from '../../../formats/fdt.h';
import { Node, node_at, node_with, root_node, string_value } from './tree';

export interface Overlay {
  readonly name: string;
  readonly undo: (() => void)[];
  /** The nodes that it added, and the properties that it set in others, by path. */
  readonly made: Set<string>;
  /** The nodes that it refers to or merges into, and the properties that it set. */
  readonly used: Set<string>;
}

/** Why an overlay is refused. */
export class Refusal {
  constructor(readonly reason: string) {}
}

/** Oldest first. */
const applied: Overlay[] = [];

export function apply_overlay(name: string, blob: Uint8Array): Overlay {
  const read = readFdt(blob);
  const source = typeof read === 'string' ? refuse(read) : node_from(read, null);
  const overlay: Overlay = { name, undo: [], made: new Set(), used: new Set() };
  const fragments = source.children.filter((fragment) => fragment.child('__overlay__'));
  if (fragments.length === 0)
    refuse('it has no fragment, so it is a whole tree: put /plugin/; after /dts-v1/; and use &{/} for the root');
  renumber(source);
  resolve_labels(source, overlay);
  try {
    const targets = new Map<string, Node>();
    for (const fragment of fragments) {
      const target = target_of(fragment);
      targets.set(fragment.full_name, target);
      merge(fragment.child('__overlay__') as Node, target, source, overlay);
    }
    add_labels(source, targets, overlay);
  } catch (thrown) {
    revert(overlay);
    throw thrown;
  }
  applied.push(overlay);
  return overlay;
}

export function remove_overlay(overlay: Overlay): void {
  const index = applied.indexOf(overlay);
  const later = applied.slice(index + 1).findLast(({ used }) => [...overlay.made].some((path) => used.has(path)));
  if (later) refuse(`overlay '${later.name}' stands on it: remove that first`);
  applied.splice(index, 1);
  revert(overlay);
}

function revert({ undo }: Overlay): void {
  for (const step of undo.reverse()) step();
}

function node_from({ name, properties, children }: FdtNode, parent: Node | null): Node {
  const node = new Node(name, parent);
  for (const [property, value] of properties) node.properties.set(property, value);
  for (const child of children) node_from(child, node);
  return node;
}

function renumber(source: Node): void {
  const delta = root_node()
    .subtree()
    .reduce((highest, { phandle }) => Math.max(highest, phandle), 0);
  for (const node of source.subtree()) if (node.phandle) patch(node, 'phandle', 0, (old) => old + delta);
  for_each_local_reference(source, (old) => old + delta);
}

function for_each_local_reference(source: Node, change: (phandle: number) => number): void {
  for (const places of source.child('__local_fixups__')?.subtree() ?? []) {
    const node = node_at(places.path.slice('/__local_fixups__'.length) || '/', source);
    for (const property of places.properties.keys())
      for (const offset of places.cells(property)) patch(node, property, offset, change);
  }
}

function resolve_labels(source: Node, overlay: Overlay): void {
  const fixups = source.child('__fixups__');
  const symbols = node_at('/__symbols__') as Node;
  for (const label of fixups?.properties.keys() ?? []) {
    const [path] = symbols.strings(label);
    const node = path === undefined ? undefined : node_at(path);
    if (!node?.phandle) refuse(`the tree has no label '${label}'; it has ${[...symbols.properties.keys()].join(', ')}`);
    overlay.used.add(node.path);
    for (const place of fixups?.strings(label) ?? []) {
      const [where, property, offset] = place.split(':');
      patch(node_at(where, source), property, Number(offset), () => node.phandle);
    }
  }
}

function patch(node: Node | undefined, property: string, offset: number, change: (old: number) => number): void {
  const value = node?.properties.get(property);
  if (!value || !(Number.isInteger(offset) && offset >= 0 && offset + 4 <= value.length))
    refuse(`a reference in its property '${property}' is damaged`);
  new DataView(value.buffer, value.byteOffset).setUint32(offset, change(cellAt(value, offset)));
}

function target_of(fragment: Node): Node {
  const [path] = fragment.strings('target-path');
  const phandle = fragment.cell('target');
  if (phandle !== undefined)
    return node_with(phandle) ?? refuse(`the target of ${fragment.full_name} is not in the tree`);
  if (path === undefined) refuse(`${fragment.full_name} has no target and no target-path`);
  return node_at(path) ?? refuse(`the tree has no node ${path}`);
}

/** The values are shared with the source, so a reference that is patched later is patched in the tree too. */
function merge(from: Node, into: Node, source: Node, overlay: Overlay): void {
  overlay.used.add(into.path);
  for (const [property, value] of from.properties) {
    if (property !== 'phandle' || !into.phandle) set_property(into, property, value, overlay);
    else for_each_local_reference(source, (old) => (old === from.phandle ? into.phandle : old));
  }
  for (const child of from.children) {
    let node = into.children.find(({ full_name }) => full_name === child.full_name);
    if (!node) {
      const added = new Node(child.full_name, into);
      overlay.made.add(added.path);
      overlay.undo.push(() => into.children.splice(into.children.indexOf(added), 1));
      node = added;
    }
    merge(child, node, source, overlay);
  }
}

/** A node that the overlay added keeps its properties for good, since its driver's `remove` is still to come. */
function set_property(node: Node, property: string, value: Uint8Array, overlay: Overlay): void {
  const old = node.properties.get(property);
  node.properties.set(property, value);
  overlay.made.add(`${node.path}:${property}`);
  overlay.used.add(`${node.path}:${property}`);
  if (!overlay.made.has(node.path))
    overlay.undo.push(() => (old ? node.properties.set(property, old) : node.properties.delete(property)));
}

/** An overlay that was built with `-@` has labels for later ones. */
function add_labels(source: Node, targets: Map<string, Node>, overlay: Overlay): void {
  const labels = source.child('__symbols__');
  for (const label of labels?.properties.keys() ?? []) {
    const [, fragment = '', rest = ''] = /^\/([^/]+)\/__overlay__(\/.*)?$/.exec(labels?.strings(label)[0] ?? '') ?? [];
    const target = targets.get(fragment);
    if (!target) continue;
    const symbols = node_at('/__symbols__') as Node;
    if (symbols.properties.has(label)) refuse(`the tree has a label '${label}' already`);
    set_property(symbols, label, string_value((target.parent ? target.path : '') + rest || '/'), overlay);
  }
}

function refuse(reason: string): never {
  throw new Refusal(reason);
}
