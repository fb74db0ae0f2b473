// Many symbols' descriptions in one text, with each distinct node stored once. It is the `.tkbuild.types` section and
// the file Module.symtypes. The JSON is
//
//   { "version": 1, "nodes": [[kind, text, [part, ...], label?], ...], "definitions": [[id, node], ...],
//     "symbols": [[name, crc, node, [definition, ...], more?], ...] }
//
// where nodes and definitions are named by index, a node's parts come before it, and `more` is an object with the
// optional fields of a description. A reader that does not know them passes over them.
import { FormatError } from './format-error.ts';
import {
  type Definition,
  MAX_TYPE_DEPTH,
  TYPE_KINDS,
  type TypeDescription,
  type TypeNode,
} from './type-description.ts';

/** A `Map<string, TypeDescription>` is one too. */
export interface TypeTable {
  get(symbol: string): TypeDescription | undefined;
}

const VERSION = 1;

export function writeTypeTable(descriptions: Iterable<readonly [string, TypeDescription]>): string {
  const nodes = new Rows<TypeNode>(({ kind, text, parts, label }): string => {
    let indexes = '';
    for (const part of parts) indexes += `${indexes && ','}${nodes.indexOf(part)}`;
    return `[${TYPE_KINDS.indexOf(kind)},${quoted(text)},[${indexes}]${label === undefined ? '' : `,${quoted(label)}`}]`;
  });
  const definitions = new Rows<Definition>(([id, type]) => `[${quoted(id)},${nodes.indexOf(type)}]`);
  const symbols = Array.from(descriptions, ([name, description]) => [
    name,
    description.crc,
    nodes.indexOf(description.type),
    description.definitions.map((definition) => definitions.indexOf(definition)),
    { firstCrc: description.firstCrc, visibleCrc: description.visibleCrc, place: description.place },
  ]);
  return `{"version":${VERSION},"nodes":${nodes},"definitions":${definitions},"symbols":${JSON.stringify(symbols)}}\n`;
}

/** Builds a symbol's nodes only when it is asked for, so `get` may throw a FormatError too. */
export function readTypeTable(text: string): TypeTable {
  const table = parseJson(text);
  if (typeof table.version === 'number' && table.version > VERSION) {
    throw new FormatError(`it has format version ${table.version}, and this tkbuild reads up to version ${VERSION}`);
  }
  const symbols = new Map(list(table.symbols).map((row) => [list(row)[0], list(row)]));
  const built = new Map<unknown, TypeNode>();

  function node(index: unknown, depth: number): TypeNode {
    const known = built.get(index);
    if (known) return known;
    const [kindIndex, text, parts, label] = rowAt(table.nodes, index);
    const kind = typeof kindIndex === 'number' && TYPE_KINDS[kindIndex];
    if (!kind || typeof text !== 'string' || depth > MAX_TYPE_DEPTH) throw damaged();
    const made: TypeNode = { kind, text, parts: list(parts).map((part) => node(part, depth + 1)) };
    if (typeof label === 'string') made.label = label;
    built.set(index, made);
    return made;
  }

  function definition(index: unknown): Definition {
    const [id, type] = rowAt(table.definitions, index);
    if (typeof id !== 'string') throw damaged();
    return [id, node(type, 0)];
  }

  return {
    get(symbol) {
      const row = symbols.get(symbol);
      if (!row) return undefined;
      const [, crc, type, definitions, more] = row;
      if (typeof crc !== 'number') throw damaged();
      return { ...(more as object), crc, type: node(type, 0), definitions: list(definitions).map(definition) };
    },
  };
}

/** A JSON array under construction, in which equal items share a row. */
class Rows<T> {
  readonly #byItem = new Map<T, number>();
  readonly #byText = new Map<string, number>();
  readonly #toRow: (item: T) => string;

  constructor(toRow: (item: T) => string) {
    this.#toRow = toRow;
  }

  indexOf(item: T): number {
    let index = this.#byItem.get(item);
    if (index === undefined) {
      const text = this.#toRow(item);
      index = this.#byText.get(text) ?? this.#byText.size;
      this.#byText.set(text, index);
      this.#byItem.set(item, index);
    }
    return index;
  }

  toString(): string {
    return `[${[...this.#byText.keys()].join(',')}]`;
  }
}

/** A kernel's table has tens of thousands of short texts, and a call of JSON.stringify is dear. */
function quoted(text: string): string {
  return /^[ !#-[\]-~]*$/.test(text) ? `"${text}"` : JSON.stringify(text);
}

function parseJson(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    throw damaged();
  }
}

function rowAt(rows: unknown, index: unknown): unknown[] {
  return list(typeof index === 'number' ? list(rows)[index] : undefined);
}

function list(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw damaged();
  return value;
}

function damaged(): FormatError {
  return new FormatError('the table of types is damaged');
}
