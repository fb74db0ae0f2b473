// The least overlay that gives a platform driver a device, for a module that comes with none.
import {
  FDT_BEGIN_NODE,
  FDT_END,
  FDT_END_NODE,
  FDT_HEADER_BYTES,
  FDT_MAGIC,
  FDT_PROP,
  FDT_VERSION,
} from '../../formats/fdt.h.ts';

const PROPERTY_NAMES = 'target-path\0compatible\0interrupts\0';
const OLDEST_READER = 16;
/** The list of reserved memory, which is empty. */
const RESERVATIONS = [0, 0, 0, 0];

/** A node under the root, with an interrupt and no registers. */
export function overlayFor(name: string, compatible: string, irq: number): Buffer {
  const node = (title: string, ...content: Buffer[]): Buffer =>
    Buffer.concat([cells(FDT_BEGIN_NODE), padded(Buffer.from(`${title}\0`)), ...content, cells(FDT_END_NODE)]);
  const property = (key: string, value: Buffer): Buffer =>
    Buffer.concat([cells(FDT_PROP, value.length, PROPERTY_NAMES.indexOf(key)), padded(value)]);
  const device = node(name, property('compatible', Buffer.from(`${compatible}\0`)), property('interrupts', cells(irq)));
  const fragment = node('fragment@0', property('target-path', Buffer.from('/\0')), node('__overlay__', device));
  const tree = Buffer.concat([node('', fragment), cells(FDT_END)]);

  const treeAt = FDT_HEADER_BYTES + 4 * RESERVATIONS.length;
  const namesAt = treeAt + tree.length;
  const header = cells(
    ...[FDT_MAGIC, namesAt + PROPERTY_NAMES.length, treeAt, namesAt, FDT_HEADER_BYTES],
    ...[FDT_VERSION, OLDEST_READER, 0, PROPERTY_NAMES.length, tree.length, ...RESERVATIONS],
  );
  return Buffer.concat([header, tree, Buffer.from(PROPERTY_NAMES)]);
}

function cells(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, 4 * index);
  return bytes;
}

function padded(bytes: Buffer): Buffer {
  return Buffer.concat([bytes], (bytes.length + 3) & ~3);
}
