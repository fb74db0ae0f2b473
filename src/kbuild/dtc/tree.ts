// A device tree while it is being compiled. What is deleted stays in its list, because it gets its old place back if it is
// defined again, and the order is part of the output.
import type { Token } from './tokens.ts';

/** `&label` or `&{/path}`: in a list of cells it stands for a phandle, and elsewhere for a path. */
export interface Reference {
  target: string;
  isPhandle: boolean;
  at: Token;
}

export interface Property {
  name: string;
  parts: (Uint8Array | Reference)[];
  at?: Token;
  isDeleted?: boolean;
}

export interface TreeNode {
  name: string;
  labels: string[];
  properties: Property[];
  children: TreeNode[];
  at?: Token;
  isDeleted?: boolean;
  /** `/omit-if-no-ref/`. */
  isOptional?: boolean;
}

export interface Tree {
  root: TreeNode;
  isOverlay: boolean;
  /** `/memreserve/`: an address and a size. */
  reserved: [bigint, bigint][];
}

export function newNode(name: string, at?: Token): TreeNode {
  return { name, labels: [], properties: [], children: [], at };
}

export function addLabel(node: TreeNode, label: string): void {
  if (!node.labels.includes(label)) node.labels.unshift(label);
}

export function mergeInto(old: TreeNode, added: TreeNode): void {
  old.isDeleted = false;
  for (const label of added.labels) addLabel(old, label);
  for (const property of added.properties) {
    const index = old.properties.findIndex(({ name }) => name === property.name);
    if (index >= 0) old.properties[index] = property;
    else if (!property.isDeleted) old.properties.push(property);
  }
  for (const child of added.children) {
    const namesake = old.children.find(({ name }) => name === child.name);
    if (namesake && child.isDeleted) deleteNode(namesake);
    else if (namesake) mergeInto(namesake, child);
    else if (!child.isDeleted) old.children.push(child);
  }
}

export function deleteNode(node: TreeNode): void {
  node.isDeleted = true;
  node.labels = [];
  for (const property of node.properties) property.isDeleted = true;
  for (const child of node.children) deleteNode(child);
}

/** Every node that is not deleted, parents first, with its path. */
export function pathsOf(node: TreeNode, path = '/', paths = new Map<TreeNode, string>()): Map<TreeNode, string> {
  paths.set(node, path);
  for (const child of node.children)
    if (!child.isDeleted) pathsOf(child, `${path === '/' ? '' : path}/${child.name}`, paths);
  return paths;
}

/** By a path, a label, or a label and a path below it. */
export function findNode(
  root: TreeNode,
  target: string,
  labelled = (label: string) => withLabel(root, label),
): TreeNode | undefined {
  const [label, ...names] = target.split('/');
  return names
    .filter(Boolean)
    .reduce(
      (node, name) => node?.children.find((child) => child.name === name && !child.isDeleted),
      label ? labelled(label) : root,
    );
}

function withLabel(node: TreeNode, label: string): TreeNode | undefined {
  if (node.labels.includes(label)) return node;
  for (const child of node.children) {
    const found = withLabel(child, label);
    if (found) return found;
  }
  return undefined;
}

export function cell(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

export function terminated(text: string): Buffer {
  return Buffer.from(`${text}\0`);
}
