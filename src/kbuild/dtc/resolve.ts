// From a parsed tree to one that can be written: names are checked, references become phandles and paths, and the nodes
// that an overlay is applied by are added.
import { FDT_MAX_DEPTH, type FdtNode } from '../../formats/fdt.h.ts';
import { fail } from '../../ground/diagnostic.ts';
import { unknownTarget } from './parser.ts';
import { locationOf, refuse, type Token } from './tokens.ts';
import {
  cell,
  deleteNode,
  findNode,
  newNode,
  type Property,
  pathsOf,
  type Reference,
  type Tree,
  type TreeNode,
  terminated,
} from './tree.ts';

const UNRESOLVED = 0xffffffff;
const LONGEST_NAME = 255;

/** With `hasSymbols`, the tree lists its labels, for overlays to refer to. */
export function resolveTree(tree: Tree, hasSymbols: boolean): FdtNode {
  const resolver = new Resolver(tree);
  resolver.resolveReferences(hasSymbols);
  if (hasSymbols) resolver.addSymbols();
  if (tree.isOverlay) resolver.addFixups();
  return resolver.finished(tree.root);
}

class Resolver {
  private readonly paths: Map<TreeNode, string>;
  private readonly labelled = new Map<string, TreeNode>();
  private readonly phandles = new Map<TreeNode, number>();
  private readonly taken = new Set<number>();
  private readonly targets = new Map<Reference, TreeNode>();
  private nextPhandle = 1;

  constructor(private readonly tree: Tree) {
    this.paths = pathsOf(tree.root);
    for (const [node, path] of this.paths) {
      if (path.split('/').length > FDT_MAX_DEPTH)
        refuse(node.at as Token, `nodes are nested deeper than the limit of ${FDT_MAX_DEPTH}`);
      node.properties = node.properties.filter((property) => !property.isDeleted && !repeatsName(property, node));
      checkNames('property', node.properties, /^[\w,.+*#?-]+$/);
      checkNames(
        'node',
        node.children.filter(({ isDeleted }) => !isDeleted),
        /^[\w,.+-]*(@[\w,.+-]*)?$/,
      );
      for (const label of node.labels) {
        const other = this.labelled.get(label);
        if (other)
          refuse(
            node.at as Token,
            `the label '${label}' is on both ${this.paths.get(other)} and ${path}`,
            'rename one',
          );
        this.labelled.set(label, node);
      }
      this.noteOwnPhandle(node);
    }
  }

  resolveReferences(keepsLabelled: boolean): void {
    const references = [...this.paths.keys()].flatMap(({ properties }) =>
      properties.flatMap(({ parts }) => parts.filter(isReference)),
    );
    for (const reference of references) {
      const target = findNode(this.tree.root, reference.target, (label) => this.labelled.get(label));
      if (target) this.targets.set(reference, target);
      if (target && reference.isPhandle) this.phandleOf(target);
      if (!target && !(this.tree.isOverlay && reference.isPhandle && !reference.target.includes('/')))
        unknownTarget(reference, this.tree);
    }
    const wanted = new Set(this.targets.values());
    for (const node of this.paths.keys())
      if (node.isOptional && !wanted.has(node) && !(keepsLabelled && node.labels.length > 0)) deleteNode(node);
  }

  addSymbols(): void {
    for (const [node, path] of pathsOf(this.tree.root)) {
      for (const label of node.labels) {
        const { properties } = childOf(this.tree.root, '__symbols__');
        if (!properties.some(({ name }) => name === label)) properties.push({ name: label, parts: [terminated(path)] });
        this.phandleOf(node);
      }
    }
  }

  /** Where the overlay refers to the base tree, and then where it refers to itself. */
  addFixups(): void {
    const { root } = this.tree;
    const uses = [...pathsOf(root)].flatMap(([{ properties }, path]) =>
      properties.flatMap(({ name, parts }) => {
        let end = 0;
        return parts.flatMap((part) => {
          const offset = end;
          end += this.bytesOf(part).length;
          return isReference(part) && part.isPhandle ? { path, name, offset, reference: part } : [];
        });
      }),
    );
    for (const { path, name, offset, reference } of uses)
      if (!this.targets.has(reference))
        append(childOf(root, '__fixups__'), reference.target, terminated(`${path}:${name}:${offset}`));
    for (const { path, name, offset, reference } of uses)
      if (this.targets.has(reference))
        append(['__local_fixups__', ...path.split('/').filter(Boolean)].reduce(childOf, root), name, cell(offset));
  }

  finished({ name, properties, children }: TreeNode): FdtNode {
    return {
      name,
      properties: new Map(
        properties.map(({ name, parts }) => [name, Buffer.concat(parts.map((part) => this.bytesOf(part)))]),
      ),
      children: children.filter(({ isDeleted }) => !isDeleted).map((child) => this.finished(child)),
    };
  }

  private bytesOf(part: Uint8Array | Reference): Uint8Array {
    if (!isReference(part)) return part;
    const target = this.targets.get(part);
    if (!target) return cell(UNRESOLVED);
    return part.isPhandle ? cell(this.phandles.get(target) as number) : terminated(this.paths.get(target) as string);
  }

  private phandleOf(node: TreeNode): void {
    if (this.phandles.has(node)) return;
    while (this.taken.has(this.nextPhandle)) this.nextPhandle++;
    const phandle = this.nextPhandle++;
    this.phandles.set(node, phandle);
    if (!node.properties.some(({ name }) => name === 'phandle'))
      node.properties.push({ name: 'phandle', parts: [cell(phandle)] });
  }

  private noteOwnPhandle(node: TreeNode): void {
    const property =
      node.properties.find(({ name }) => name === 'phandle') ??
      node.properties.find(({ name }) => name === 'linux,phandle');
    if (!property || property.parts.some(isReference)) return;
    const bytes = Buffer.concat(property.parts as Uint8Array[]);
    const phandle = bytes.length === 4 ? bytes.readUInt32BE() : 0;
    if (phandle === 0 || phandle === UNRESOLVED || this.taken.has(phandle))
      refuse(
        property.at as Token,
        'a phandle must be one cell, from 1 to 0xfffffffe, that no other node has',
        'leave it out, and refer to the node by a label',
      );
    this.phandles.set(node, phandle);
    this.taken.add(phandle);
  }
}

function isReference(part: Uint8Array | Reference): part is Reference {
  return 'target' in part;
}

/** A `name` property is from an old version of the format, and may only say what the node's name does. */
function repeatsName({ name, parts, at }: Property, node: TreeNode): boolean {
  if (name !== 'name') return false;
  if (
    !parts.some(isReference) &&
    terminated(node.name.split('@')[0] as string).equals(Buffer.concat(parts as Uint8Array[]))
  )
    return true;
  refuse(at as Token, "the property 'name' can only be the node's own name", "call it something else, such as 'label'");
}

function checkNames(kind: string, entries: readonly { name: string; at?: Token }[], pattern: RegExp): void {
  const seen = new Map<string, Token | undefined>();
  for (const { name, at } of entries) {
    if (!pattern.test(name) || /^\.\.?$/.test(name))
      refuse(at as Token, `'${name}' cannot be the name of a ${kind}`, 'use letters, digits and , . _ + -');
    if (name.length > LONGEST_NAME) refuse(at as Token, `this name is longer than the limit of ${LONGEST_NAME}`);
    const first = seen.get(name);
    if (first)
      fail(`the ${kind} '${name}' is defined twice here`, {
        location: at && locationOf(at),
        notes: [{ message: 'the first is here', location: locationOf(first) }],
        fix: 'keep one',
      });
    seen.set(name, at);
  }
}

function childOf(parent: TreeNode, name: string): TreeNode {
  const found = parent.children.find((child) => child.name === name && !child.isDeleted);
  return found ?? (parent.children[parent.children.push(newNode(name)) - 1] as TreeNode);
}

function append({ properties }: TreeNode, name: string, bytes: Uint8Array): void {
  const found = properties.find((property) => property.name === name);
  if (found) found.parts.push(bytes);
  else properties.push({ name, parts: [bytes] });
}
