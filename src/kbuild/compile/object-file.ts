// The .o file. Its .text is the JavaScript of one or more units, one for each source file, with a placeholder wherever
// it uses a symbol. The linker overwrites the placeholders and joins the units; it never parses them.
import { readElf, writeElf } from '../../formats/elf.ts';
import { FormatError } from '../../formats/format-error.ts';
import type { TypeDescription } from '../../formats/type-description.ts';
import { readTypeTable, writeTypeTable } from '../../formats/type-table.ts';

export interface Unit {
  /** The source file, relative to its tree. */
  source: string;
  sourceHash: string;
  modname: string;
  /** The body of a function. It ends in a newline. */
  code: string;
  /** The code only declares: see restartable.ts. */
  isRestartable?: true;
  sourceMap: { sources: string[]; mappings: string };
  references: Reference[];
  /** The offset of each placeholder in `code`, and the index of its reference, in order of offset. */
  relocations: [offset: number, reference: number][];
  /** What the file exports in TypeScript's sense: what other files of the same image can import. */
  definitions: Definition[];
  /** Its EXPORT_SYMBOL statements. */
  exports: { name: string; gplOnly: boolean; namespace: string; line: number }[];
  modinfo: { tag: string; value: string; line: number }[];
  /** The type of one of its exports or `declared` references. */
  describe(name: string): TypeDescription | undefined;
}

export interface Reference {
  name: string;
  /** The source file that it was imported from, relative to its tree and without `.ts`. */
  from?: string;
  /** The line that imports it. A symbol that the compiler adds has none. */
  line?: number;
  /** It came from a `declare`, whose type the unit describes. */
  declared?: true;
  /** It came from the kernel's headers, into a module: nothing in that module can be what it means. */
  kernel?: true;
  /** The top level uses it, so its file has to run first. */
  eager?: true;
}

export type Definition =
  /** A function is there before the unit runs; a variable is read anew at every use. */
  | { kind: 'function' | 'variable'; name: string; local: string }
  /** `offset` is the place in `code` from which it has its value. A fixed one keeps that through a restart. */
  | { kind: 'constant'; name: string; local: string; offset: number; isFixed?: true }
  /** A re-export. */
  | { kind: 'alias'; name: string; reference: number };

/** The linker's own variables start with this, and a symbol's with one `$`. */
export const LINKER_PREFIX = '$$';
/** Each unit's count of loop iterations left until it calls the watchdog. */
export const FUEL = `${LINKER_PREFIX}fuel`;
/** What a restartable unit hands its steps to. */
export const STEP = `${LINKER_PREFIX}step`;

/** As wide as anything that the linker puts in its place (`$$.name`, `$name()`), so that no column moves. */
export function placeholder(name: string): string {
  return `$${name.replace(/[^\w$]/g, '_')}  `;
}

type StoredUnit = Omit<Unit, 'code' | 'sourceMap' | 'describe'> & { length: number };

export function writeObjectFile(units: readonly Unit[]): Uint8Array {
  const types = units.flatMap((unit, index) =>
    describedSymbols(unit).map(([name, type]) => [`${index} ${name}`, type] as const),
  );
  const defined = units.flatMap(({ definitions }) => definitions.map(({ name }) => name));
  const used = new Set(units.flatMap(({ references }) => references.map(({ name }) => name)));
  for (const name of defined) used.delete(name);
  return writeElf(
    new Map([
      ['.text', Buffer.from(units.map(({ code }) => code).join(''))],
      ['.tkbuild.units', Buffer.from(JSON.stringify(units.map(storedForm)))],
      ['.tkbuild.maps', Buffer.from(JSON.stringify(units.map(({ sourceMap }) => sourceMap)))],
      ['.tkbuild.types', Buffer.from(writeTypeTable(types))],
    ]),
    [...defined.map((name) => ({ name, section: '.text' })), ...[...used].map((name) => ({ name }))],
  );
}

/** Field by field: an object that is made with `...rest` is several times slower to make, to use and to write. */
function storedForm(unit: Unit): StoredUnit {
  const { source, sourceHash, modname, isRestartable, references, relocations, definitions, exports, modinfo } = unit;
  const { length } = unit.code;
  return { source, sourceHash, modname, isRestartable, references, relocations, definitions, exports, modinfo, length };
}

/** Throws a FormatError for anything but an intact .o file. */
export function readObjectFile(bytes: Uint8Array): Unit[] {
  const { sections } = readElf(bytes);
  const textOf = (name: string): string => {
    const section = sections.get(name);
    if (!section) throw new FormatError(`it is not an object file: it has no ${name}`);
    return Buffer.from(section.buffer, section.byteOffset, section.length).toString();
  };
  const stored: StoredUnit[] = JSON.parse(textOf('.tkbuild.units'));
  const maps: Unit['sourceMap'][] = JSON.parse(textOf('.tkbuild.maps'));
  const text = textOf('.text');
  let types: ReturnType<typeof readTypeTable> | undefined;
  let end = 0;
  return stored.map((unit, index) => {
    const { length } = unit;
    end += length;
    const describe = (name: string): TypeDescription | undefined => {
      types ??= readTypeTable(textOf('.tkbuild.types'));
      return types.get(`${index} ${name}`);
    };
    const sourceMap = maps[index] as Unit['sourceMap'];
    return Object.assign(unit, { code: text.slice(end - length, end), sourceMap, describe });
  });
}

function describedSymbols({ exports, references, describe }: Unit): [string, TypeDescription][] {
  return [...exports, ...references.filter(({ declared }) => declared)].flatMap(({ name }) => {
    const type = describe(name);
    return type ? [[name, type] as [string, TypeDescription]] : [];
  });
}
