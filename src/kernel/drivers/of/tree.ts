// The live device tree. The board's own part is made when something first looks at it, and overlays add to that.
import type { device_node } from 'linux/of_types';
import { cellAt } from '../../../formats/fdt.h';
import { decodeUtf8, encodeUtf8 } from '../../../formats/utf8';
import { node_path } from '../base/sysfs';

export class Node implements device_node {
  readonly name: string;
  readonly properties = new Map<string, Uint8Array>();
  children: Node[] = [];
  /** Whether it stands for a part of the board that needs no driver. */
  is_built_in = false;

  constructor(
    readonly full_name: string,
    readonly parent: Node | null,
  ) {
    this.name = full_name.split('@')[0];
    parent?.children.push(this);
  }

  get phandle(): number {
    return this.cell('phandle') ?? 0;
  }

  get path(): string {
    return node_path(this) || '/';
  }

  get is_available(): boolean {
    return ['okay', 'ok', undefined].includes(this.strings('status')[0]);
  }

  cell(property: string): number | undefined {
    return this.cells(property)[0];
  }

  cells(property: string): number[] {
    const value = this.properties.get(property) ?? new Uint8Array();
    return Array.from({ length: value.length >> 2 }, (_, index) => cellAt(value, 4 * index));
  }

  strings(property: string): string[] {
    return decodeUtf8(this.properties.get(property) ?? new Uint8Array())
      .split('\0')
      .slice(0, -1);
  }

  /** Without an `@` in the name, a child with any unit address will do. */
  child(name: string): Node | undefined {
    return (
      this.children.find((child) => child.full_name === name) ?? this.children.find((child) => child.name === name)
    );
  }

  /** It and all below it, parents first. */
  subtree(): Node[] {
    return [this, ...this.children.flatMap((child) => child.subtree())];
  }
}

export function string_value(text: string): Uint8Array {
  return encodeUtf8(`${text}\0`);
}

let root: Node | undefined;

export function root_node(): Node {
  root ??= describe_board();
  return root;
}

/** A path that does not start with `/` starts with an alias. */
export function node_at(path: string, top: Node = root_node()): Node | undefined {
  const [first, ...names] = path.split('/');
  const [aliased] = first ? (top.child('aliases')?.strings(first) ?? []) : ['/'];
  if (!aliased?.startsWith('/')) return undefined;
  const steps = [...aliased.split('/'), ...names].filter(Boolean);
  return steps.reduce<Node | undefined>((node, name) => node?.child(name), top);
}

export function node_with(phandle: number): Node | undefined {
  return phandle
    ? root_node()
        .subtree()
        .find((node) => node.phandle === phandle)
    : undefined;
}

function describe_board(): Node {
  const labels: Record<string, string> = {};
  let phandles = 0;
  const add = (
    parent: Node | null,
    name: string,
    names: string[],
    properties: Record<string, string | number | null>,
  ): Node => {
    const node = new Node(name, parent);
    node.is_built_in = true;
    for (const label of names) labels[label] = node.path;
    for (const [property, value] of Object.entries({ ...properties, ...(names.length > 0 && { phandle: ++phandles }) }))
      node.properties.set(
        property,
        typeof value === 'string' ? string_value(value) : Uint8Array.from(value === null ? [] : [0, 0, 0, value]),
      );
    return node;
  };
  const one_cell_each = { '#address-cells': 1, '#size-cells': 1 };
  const top = add(null, '', [], { model: 'tkemu', compatible: 'tkemu,board', ...one_cell_each, 'interrupt-parent': 1 });
  add(top, 'interrupt-controller', ['intc'], {
    compatible: 'tkemu,intc',
    'interrupt-controller': null,
    '#interrupt-cells': 1,
  });
  add(top, 'soc', ['soc'], { compatible: 'simple-bus', ...one_cell_each, ranges: null });
  if (CONFIG_GPIOLIB) {
    const controller = {
      'gpio-controller': null,
      '#gpio-cells': 2,
      'interrupt-controller': null,
      '#interrupt-cells': 2,
    };
    add(top, 'gpio', ['gpio', 'gpio0'], { compatible: 'tkemu,gpio', ...controller });
  }
  add(top, 'i2c', ['i2c1', 'i2c_arm'], { compatible: 'tkemu,i2c', '#address-cells': 1, '#size-cells': 0 });
  add(top, 'aliases', [], { i2c1: '/i2c' });
  add(top, '__symbols__', [], labels);
  return top;
}
