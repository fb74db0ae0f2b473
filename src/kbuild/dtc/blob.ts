// Writing a flattened device tree, laid out as dtc lays one out.
import {
  FDT_BEGIN_NODE,
  FDT_END,
  FDT_END_NODE,
  FDT_HEADER_BYTES,
  FDT_MAGIC,
  FDT_PROP,
  FDT_VERSION,
  type FdtNode,
} from '../../formats/fdt.h.ts';
import { cell, terminated } from './tree.ts';

const OLDEST_READER = 16;

export function writeFdt(root: FdtNode, reserved: readonly [bigint, bigint][]): Buffer {
  const parts: Uint8Array[] = [];
  const offsets = new Map<string, number>();
  let strings = '';

  const padded = (bytes: Uint8Array): unknown => parts.push(bytes, Buffer.alloc(-bytes.length & 3));
  /** A name that ends an earlier one shares its bytes. */
  const offsetOf = (name: string): number => {
    if (!offsets.has(name)) {
      for (let start = 0; start < name.length; start++)
        if (!offsets.has(name.slice(start))) offsets.set(name.slice(start), strings.length + start);
      strings += `${name}\0`;
    }
    return offsets.get(name) as number;
  };
  const add = ({ name, properties, children }: FdtNode): void => {
    parts.push(cell(FDT_BEGIN_NODE));
    padded(terminated(name));
    for (const [property, value] of properties) {
      parts.push(cell(FDT_PROP), cell(value.length), cell(offsetOf(property)));
      padded(value);
    }
    for (const child of children) add(child);
    parts.push(cell(FDT_END_NODE));
  };
  add(root);
  const structure = Buffer.concat([...parts, cell(FDT_END)]);

  const reservations = Buffer.alloc(16 * (reserved.length + 1));
  for (const [index, value] of reserved.flat().entries()) reservations.writeBigUInt64BE(value, 8 * index);
  const structureAt = FDT_HEADER_BYTES + reservations.length;
  const stringsAt = structureAt + structure.length;
  const header = [
    FDT_MAGIC,
    stringsAt + strings.length,
    structureAt,
    stringsAt,
    FDT_HEADER_BYTES,
    FDT_VERSION,
    OLDEST_READER,
    0,
    strings.length,
    structure.length,
  ];
  return Buffer.concat([...header.map(cell), reservations, structure, Buffer.from(strings)]);
}
