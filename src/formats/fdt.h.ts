// The flattened device tree, version 17: what a .dtb or a .dtbo holds. All its numbers are big-endian.

export interface FdtNode {
  /** With its unit address. The root's is empty. */
  name: string;
  properties: Map<string, Uint8Array>;
  children: FdtNode[];
}

export const FDT_MAGIC = 0xd00dfeed;
export const FDT_VERSION = 17;
export const FDT_HEADER_BYTES = 40;
export const FDT_BEGIN_NODE = 1;
export const FDT_END_NODE = 2;
export const FDT_PROP = 3;
export const FDT_NOP = 4;
export const FDT_END = 9;

export const FDT_MAX_BYTES = 2 << 20;
export const FDT_MAX_DEPTH = 64;

/** The size that a blob's header gives, or undefined if it does not start as one. */
export function fdtSize(bytes: Uint8Array): number | undefined {
  return bytes.length >= 8 && cellAt(bytes, 0) === FDT_MAGIC ? cellAt(bytes, 4) : undefined;
}

export function cellAt(bytes: Uint8Array, offset: number): number {
  return new DataView(bytes.buffer, bytes.byteOffset).getUint32(offset);
}

/** The root, or what is wrong with the blob. */
export function readFdt(bytes: Uint8Array): FdtNode | string {
  const size = fdtSize(bytes);
  if (size === undefined) return 'it is not a compiled device tree';
  if (size > FDT_MAX_BYTES) return `it is larger than the limit of ${FDT_MAX_BYTES >> 20} MiB`;
  if (size > bytes.length || size < FDT_HEADER_BYTES) return 'it has been cut short';
  if (cellAt(bytes, 20) < 16 || cellAt(bytes, 24) > FDT_VERSION)
    return `its version is ${cellAt(bytes, 20)}, not ${FDT_VERSION}`;

  const blob = bytes.subarray(0, size);
  const top: FdtNode = { name: '', properties: new Map(), children: [] };
  const open = [top];
  const damaged = (at: number): string => `it is damaged at byte ${at}`;
  for (let at = cellAt(blob, 8); ; at = (at + 3) & ~3) {
    const start = at;
    const node = open[open.length - 1] as FdtNode;
    if (at + 4 > size) return damaged(start);
    const token = cellAt(blob, at);
    at += 4;
    if (token === FDT_BEGIN_NODE) {
      const name = nameAt(blob, at);
      if (name === undefined || (node === top ? top.children.length > 0 : !isFileName(name))) return damaged(start);
      if (open.length > FDT_MAX_DEPTH) return `its nodes are nested deeper than the limit of ${FDT_MAX_DEPTH}`;
      const child = { name, properties: new Map(), children: [] };
      node.children.push(child);
      open.push(child);
      at += name.length + 1;
    } else if (token === FDT_PROP) {
      if (at + 8 > size || node === top) return damaged(start);
      const end = at + 8 + cellAt(blob, at);
      const name = nameAt(blob, cellAt(blob, 12) + cellAt(blob, at + 4));
      if (end > size || name === undefined || !isFileName(name)) return damaged(start);
      node.properties.set(name, Uint8Array.from(blob.subarray(at + 8, end)));
      at = end;
    } else if (token === FDT_END_NODE && node !== top) open.pop();
    else if (token === FDT_END && node === top) return top.children[0] ?? damaged(start);
    else if (token !== FDT_NOP) return damaged(start);
  }
}

const LONGEST_NAME = 255;

function nameAt(blob: Uint8Array, offset: number): string | undefined {
  const text = blob.subarray(offset, offset + LONGEST_NAME + 1);
  const length = text.indexOf(0);
  return length < 0 ? undefined : String.fromCharCode(...text.subarray(0, length));
}

function isFileName(name: string): boolean {
  return /^[!-.0-~]+$/.test(name) && name !== '.' && name !== '..';
}
