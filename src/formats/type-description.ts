// The type of a symbol, with all that it reaches, as plain data. A CRC is a hash of one, and a mismatch is explained by
// comparing two.

export interface TypeDescription {
  /** Unsigned, never 0. Equal for two descriptions that differ only in what no caller can depend on. */
  crc: number;
  /** The CRC by the rules of the first release, which covered less. Absent in what that release wrote. */
  firstCrc?: number;
  /** The CRC that its users work out from its source file, where it is exported under another. */
  visibleCrc?: number;
  /** In Module.symtypes: the `file:line` of its EXPORT_SYMBOL. */
  place?: string;
  type: TypeNode;
  /** Every named type and constant that `type` reaches, by the `text` of its references. */
  definitions: Definition[];
}

/** An id is the declared name, with `#2`, `#3`... added where two declarations share one. */
export type Definition = readonly [id: string, type: TypeNode];

export interface TypeNode {
  kind: TypeKind;
  text: string;
  parts: TypeNode[];
  /** The name of a parameter or type parameter. It is for messages, and no part of the type. */
  label?: string;
}

/**
 * | kind        | text                                       | parts                                          |
 * |-------------|--------------------------------------------|------------------------------------------------|
 * | `atom`      | `number`, `"on"`, `Promise`, `u32`         |                                                |
 * | `ref`       | the id of a definition                     |                                                |
 * | `form`      | syntax with `$` for each part: `keyof $`   | in order                                       |
 * | `set`       | `\|` or `&`                                | in no order                                    |
 * | `object`    | what its members are called: `field`       | members, in no order                           |
 * | `record`    | the same                                   | members, in order: the fields of a layout      |
 * | `member`    | its name and modifiers: `readonly limit?`  | its type or value                              |
 * | `signature` | empty, or `new` and its modifier           | parameters, then the result                    |
 * | `parameter` | empty, `?`, `...` or `this`                | its type                                       |
 */
export const TYPE_KINDS = [
  'atom',
  'ref',
  'form',
  'set',
  'object',
  'record',
  'member',
  'signature',
  'parameter',
] as const;

export type TypeKind = (typeof TYPE_KINDS)[number];

/** How deep the nodes of one definition may nest. */
export const MAX_TYPE_DEPTH = 400;

/** Whether a file that was compiled against `seen` may be bound to `offered`. */
export function isSameType(seen: TypeDescription, offered: TypeDescription): boolean {
  const isOfFirstRelease = seen.firstCrc === undefined || offered.firstCrc === undefined;
  if (isOfFirstRelease) return (seen.firstCrc ?? seen.crc) === (offered.firstCrc ?? offered.crc);
  return seen.crc === offered.crc || seen.crc === offered.visibleCrc;
}

/** Whether a built module that asks for a CRC other than the export's means this very type, by the first release's rules. */
export function isEarlierCrcOf(crc: number, expected?: TypeDescription, offered?: TypeDescription): boolean {
  if (crc !== offered?.firstCrc) return false;
  return expected?.firstCrc === undefined || expected.visibleCrc === (offered.visibleCrc ?? offered.crc);
}

export function isUnordered({ kind }: TypeNode): boolean {
  return kind === 'set' || kind === 'object';
}

/** The node itself, or what it refers to. */
export function resolveReference(node: TypeNode, definitions: ReadonlyMap<string, TypeNode>): TypeNode {
  let resolved = node;
  // A chain of names longer than the table has gone round in a circle.
  for (let left = definitions.size; left > 0 && resolved.kind === 'ref'; left--) {
    resolved = definitions.get(resolved.text) ?? resolved;
  }
  return resolved;
}

/** The name that a definition was declared with. */
export function declaredName(id: string): string {
  return id.replace(/#\d+$/, '');
}

export function formatCrc(crc: number): string {
  return `0x${crc.toString(16).padStart(8, '0')}`;
}
