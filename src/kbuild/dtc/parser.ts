// The device tree language. Each definition after the first is merged into the tree as it is read; in an overlay, one for
// a node of the base tree becomes a fragment.
import { FDT_MAX_DEPTH } from '../../formats/fdt.h.ts';
import { didYouMean } from '../../ground/spelling.ts';
import type { Cursor } from './cursor.ts';
import { Expressions, unescaped } from './expression.ts';
import { refuse, type Token } from './tokens.ts';
import {
  addLabel,
  deleteNode,
  findNode,
  mergeInto,
  newNode,
  type Property,
  pathsOf,
  type Reference,
  type Tree,
  type TreeNode,
  terminated,
} from './tree.ts';

const LABEL = /([A-Za-z_]\w*):/y;
const NAME = /\\?([\w,.+*#?@-]+)/y;
const REFERENCE = /&(?:([A-Za-z_]\w*)|\{([\w,.+*#?@/-]+)\})/y;
const STRING = /"((?:[^"\\]|\\[\s\S])*)"/y;
const MAX_ENTRIES = 5000;

export class Parser {
  private readonly numbers: Expressions;
  private readonly tree: Tree = { root: newNode(''), isOverlay: false, reserved: [] };
  private fragments = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly readBinary: (name: string, at: Token) => Uint8Array,
  ) {
    this.numbers = new Expressions(cursor, 'unsigned');
  }

  parse(): Tree {
    const { cursor, tree } = this;
    if (!cursor.sees('/dts-v1/')) cursor.expected('/dts-v1/;', 'a device tree starts with that line');
    while (cursor.take('/dts-v1/')) {
      cursor.need(';');
      if (!cursor.take('/plugin/')) continue;
      cursor.need(';');
      tree.isOverlay = true;
    }
    while (cursor.match(/(?:\w+: ?)*\/memreserve\//y)) {
      tree.reserved.push([this.numbers.primary(), this.numbers.primary()]);
      cursor.need(';');
    }
    if (cursor.match(/\/(?= ?\{)/y)) tree.root = this.body('', cursor.token(), 1);
    else this.definition();
    while (!cursor.isAtEnd()) this.definition();
    return tree;
  }

  private definition(): void {
    const { cursor } = this;
    const { root, isOverlay } = this.tree;
    const keyword = cursor.match(/\/(delete-node|omit-if-no-ref)\//y)?.[1];
    const labels = keyword ? [] : this.labels();
    const at = cursor.token();
    if (!keyword && labels.length === 0 && cursor.match(/\/(?= ?\{)/y)) {
      mergeInto(root, this.body('', at, 1));
      return;
    }
    const reference =
      this.reference(true) ??
      cursor.expected(
        keyword ? '&label' : "'/ {' or '&label {'",
        cursor.sees('}') ? "there is one '};' too many" : undefined,
      );
    const isForBase = isOverlay && !keyword && labels.length === 0;
    const found = isForBase && reference.target.startsWith('/') ? undefined : findNode(root, reference.target);
    if (!found && isForBase) {
      this.addFragment(reference, this.body('__overlay__', at, 3));
      return;
    }
    const target = found ?? unknownTarget(reference, this.tree);
    if (keyword) cursor.need(';');
    if (keyword === 'delete-node') deleteNode(target);
    else if (keyword) target.isOptional = true;
    else {
      for (const label of labels) addLabel(target, label);
      mergeInto(target, this.body(target.name, at, 1));
    }
  }

  private addFragment(reference: Reference, contents: TreeNode): void {
    const { target, at } = reference;
    const property = target.startsWith('/')
      ? { name: 'target-path', parts: [terminated(target)] }
      : { name: 'target', parts: [reference] };
    this.tree.root.children.push({
      ...newNode(`fragment@${this.fragments++}`, at),
      properties: [property],
      children: [contents],
    });
  }

  private body(name: string, at: Token, depth: number): TreeNode {
    const { cursor } = this;
    if (depth > FDT_MAX_DEPTH) refuse(at, `nodes are nested deeper than the limit of ${FDT_MAX_DEPTH}`);
    const node = newNode(name, at);
    cursor.need('{');
    while (!cursor.take('}')) {
      if (cursor.isAtEnd()) refuse(at, 'this node is never closed', "end it with '};'");
      if (node.properties.length + node.children.length >= MAX_ENTRIES)
        refuse(at, `this node has more than the limit of ${MAX_ENTRIES} properties and children`);
      this.entry(node, depth);
    }
    cursor.need(';');
    return node;
  }

  private entry(node: TreeNode, depth: number): void {
    const { cursor } = this;
    const labels = this.labels();
    const isOptional = cursor.take('/omit-if-no-ref/');
    labels.push(...this.labels());
    const deletes = cursor.match(/\/delete-(node|property)\//y)?.[1];
    const at = cursor.token();
    const name =
      cursor.match(NAME)?.[1] ??
      cursor.expected(
        "a property, a node or '}'",
        cursor.sees('&') ? 'a node is amended at the top level, outside any other' : undefined,
      );
    if (deletes === 'node' || (!deletes && cursor.sees('{'))) {
      if (deletes) cursor.need(';');
      const child = deletes ? { ...newNode(name, at), isDeleted: true } : this.body(name, at, depth + 1);
      for (const label of deletes ? [] : labels.reverse()) addLabel(child, label);
      node.children.push({ ...child, isOptional });
      return;
    }
    const parts = !deletes && cursor.take('=') ? this.value() : [];
    cursor.need(';');
    if (node.children.length > 0) refuse(at, 'properties must come before subnodes', `move '${name}' up`);
    node.properties.push({ name, parts, at, isDeleted: deletes !== undefined });
  }

  private value(): Property['parts'] {
    const { cursor } = this;
    const parts: Property['parts'] = [];
    do {
      this.labels();
      const text = cursor.match(STRING)?.[1];
      if (text !== undefined) parts.push(unescaped(text), Buffer.of(0));
      else if (cursor.sees('<') || cursor.sees('/bits/')) this.cells(parts);
      else if (cursor.take('[')) parts.push(this.bytes());
      else if (cursor.take('/incbin/')) parts.push(this.binary());
      else if (cursor.sees('"'))
        refuse(cursor.token(), 'this string is never closed', 'end it with " on the same line');
      else
        parts.push(this.reference(false) ?? cursor.expected('a value', 'write a "string", <cells>, [bytes] or &label'));
      this.labels();
    } while (cursor.take(','));
    return parts;
  }

  private cells(parts: Property['parts']): void {
    const { cursor } = this;
    const opening = cursor.place();
    const bits = cursor.take('/bits/') ? this.numbers.primary() : 32n;
    if (![8n, 16n, 32n, 64n].includes(bits)) refuse(cursor.token(opening), '/bits/ must be 8, 16, 32 or 64');
    cursor.need('<');
    for (this.labels(); !cursor.take('>'); this.labels()) {
      const start = cursor.place();
      if (cursor.sees(';')) cursor.expected("'>'");
      const reference = this.reference(true);
      if (reference && bits !== 32n) refuse(reference.at, 'a reference needs a cell of 32 bits');
      if (reference) {
        parts.push(reference);
        continue;
      }
      const value = this.numbers.primary();
      // A negative number has all its upper bits set.
      if (![0n, -1n].includes(BigInt.asIntN(64, value) >> bits) && bits < 64n)
        refuse(
          cursor.token(start),
          `0x${value.toString(16)} does not fit in a cell of ${bits} bits`,
          'split it into two cells, or use /bits/ 64',
        );
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64BE(value);
      parts.push(bytes.subarray(8 - Number(bits) / 8));
    }
  }

  private bytes(): Uint8Array {
    const { cursor } = this;
    let digits = '';
    for (this.labels(); !cursor.take(']'); this.labels())
      digits +=
        cursor.match(/[\da-f]{2}/iy)?.[0] ??
        cursor.expected("two hexadecimal digits or ']'", 'write bytes without 0x: [0a ff]');
    return Buffer.from(digits, 'hex');
  }

  private binary(): Uint8Array {
    const { cursor } = this;
    cursor.need('(');
    const at = cursor.token();
    let bytes = this.readBinary(cursor.match(STRING)?.[1] ?? cursor.expected('the name of a file, in quotes'), at);
    if (cursor.take(',')) {
      const start = Number(this.numbers.primary());
      cursor.need(',');
      bytes = bytes.subarray(start, start + Number(this.numbers.primary()));
    }
    cursor.need(')');
    return bytes;
  }

  private reference(isPhandle: boolean): Reference | undefined {
    const start = this.cursor.place();
    const [, label, path] = this.cursor.match(REFERENCE) ?? [];
    const target = label ?? path;
    return target ? { target, isPhandle, at: this.cursor.token(start + 1) } : undefined;
  }

  private labels(): string[] {
    const labels = [];
    for (let match = this.cursor.match(LABEL); match; match = this.cursor.match(LABEL)) labels.push(match[1] as string);
    return labels;
  }
}

export function unknownTarget({ target, at }: Reference, { root, isOverlay }: Tree): never {
  const labels = [...pathsOf(root).keys()].flatMap((node) => node.labels);
  const otherwise = isOverlay
    ? 'an overlay can name a node of the base tree only by its label, in <cells> or as a target'
    : 'if this is an overlay, put /plugin/; after /dts-v1/;';
  refuse(
    at,
    `there is no ${target.startsWith('/') ? 'node' : 'label'} '${target}'`,
    didYouMean(target, labels) ?? otherwise,
  );
}
