// The .o file. Its .text is the JavaScript of one or more units, one for each source file and header, with a placeholder
// wherever it uses a symbol. The linker overwrites the placeholders and joins the units; it never parses them.
import { readElf, writeElf } from '../../formats/elf.ts';
import { FormatError } from '../../formats/format-error.ts';
import type { TypeDescription } from '../../formats/type-description.ts';
import { readTypeTable, writeTypeTable } from '../../formats/type-table.ts';
import type { SourceLine } from './contract.ts';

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
  /** The type of one of its exports, or of a `declared` reference or a lookup by its `typeKey`. */
  describe(key: string): TypeDescription | undefined;
  /** Set in a header's unit. Every importer's object has a copy, and an image keeps one of each instance. */
  header?: { instance: string; importer: string /** The symbols that it re-exports or declares. */; offers: string[] };
  /** It holds an image's packages: see inspect/supplement.ts. */
  isSupplement?: true;
  /** In the order written. The kernel's own units, and those of the first release, have none and run after what they use. */
  imports?: ImportEdge[];
  /** Its top-level statements, if it is a header or imports any of the module's files. */
  pieces?: Piece[];
  /** Its uses of globals that the kernel lacks, each with the index of its top-level statement. */
  missingGlobals?: {
    name: string;
    piece: number;
    isEager: boolean;
    isTested: boolean;
    isProperty?: true;
    at: SourceLine;
  }[];
  /** What it assigns to as `globalThis.name`. */
  ownGlobals?: string[];
  /** Its calls of `symbol_get`. */
  lookups?: { name: string; declared: SourceLine }[];
  /** Its `declare const`s that no `-D` gave a value. */
  unsetMacros?: { name: string; at: SourceLine }[];
  /** Which of `module_init` and `module_exit` it calls. */
  registers?: string[];
  /** Its `init_module` and `cleanup_module`, each with the call that it stands for and the table that it then goes in. */
  entryPoints?: { name: string; macro: string; section: string; line: number; isUsed: boolean }[];
}

/** What an import leads to. With none of these it is a `declare`. */
export interface Origin {
  /** A source file, relative to its tree and without `.ts`. */
  from?: string;
  /** The instance of a header. */
  header?: string;
  /** An npm package or a JSON file, with the file that it is looked for from. */
  bundled?: { specifier: string; importer: string };
}

export interface ImportEdge extends Origin {
  line: number;
  /** What is taken from it, which may turn out to be only types. None if it is imported for its effect. */
  names: string[];
}

export interface Piece {
  declares: string[];
  /** Only in a header: its offsets in `code`. */
  span?: [start: number, end: number];
  /** A function is there before the unit runs. A statement runs for its effect, and so may an initialiser. */
  kind?: 'function' | 'statement' | 'initializer';
  /** The top-level names and the references that it mentions, each with its `USE` bits. */
  uses: [target: string | number, how: number][];
  /** Only in a header. `data` is state only if something changes it, or asks whether a value is an instance of it. */
  holds?: { what: 'state' | 'data'; name: string; line: number };
}

/** When a piece reads or calls something: as it runs, or once the function or class that it declares is called. */
export const USE = { reads: 1, calls: 2, readsIfCalled: 4, callsIfCalled: 8, changes: 16 };

export interface Reference extends Origin {
  /** `*` is all that a file exports, as one object. */
  name: string;
  /** The line that imports it. A symbol that the compiler adds has none. */
  line?: number;
  /** It came from this `declare`, whose type the unit describes. The first release did not say where. */
  declared?: SourceLine | true;
  /** It came from the kernel's headers, into a module: nothing in that module can be what it means. */
  kernel?: true;
  /** The top level uses it, so its file has to run first. */
  eager?: true;
}

export type Definition = {
  /** In an image's supplement: the `requestKey` of the references that it answers. */
  request?: string;
  /** The file does not say `export`: an EXPORT_SYMBOL or the name made it a definition. */
  isHidden?: true;
  /** JavaScript for a const enum, which is there from the start as a function is. */
  constEnum?: string;
  /** The function of its unit that reads a variable and tells the kernel so. */
  getter?: string;
  /** The `name` of a function that the bundler has renamed. */
  ownName?: string;
} /** A function is there before the unit runs; a variable is read anew at every use. */ & (
  | { kind: 'function' | 'variable'; name: string; local: string }
  /** `offset` is the place in `code` from which it has its value. A fixed one keeps that through a restart. */
  | { kind: 'constant'; name: string; local: string; offset: number; isFixed?: true }
  /** A re-export. */
  | { kind: 'alias'; name: string; reference: number }
);

export function requestKey({ name, from, bundled }: Reference): string {
  return JSON.stringify([name, bundled ?? from]);
}

/** The name of the definition of an entry point, which its file need not export. */
export function entryName(name: string): string {
  return `entry ${name}`;
}

export function typeKey({ name, declared }: Pick<Reference, 'name' | 'declared'>): string {
  return typeof declared === 'object' ? `${name} ${declared.file}:${declared.line}` : name;
}

/** The linker's own variables start with this, and a symbol's with one `$`. */
export const LINKER_PREFIX = '$$';
/** Each unit's count of loop iterations left until it calls the watchdog. */
export const FUEL = `${LINKER_PREFIX}fuel`;
/** What a restartable unit hands its steps to. */
export const STEP = `${LINKER_PREFIX}step`;

/** Gives a function back the name that the bundler changed. */
export const RENAME = `${LINKER_PREFIX}name`;

/** The handler of a namespace object's proxy. Even listing an export reads it, and so throws if its file has not run yet. */
export const NAMESPACE_TRAPS =
  '{ getOwnPropertyDescriptor: (all, name) => (all[name], Reflect.getOwnPropertyDescriptor(all, name)) }';

/** As wide as anything that the linker puts in its place (`$$.name`, `$name()`), so that no column moves. */
export function placeholder(name: string): string {
  return `$${name.replace(/[^\w$]/g, '_')}  `;
}

type StoredUnit = Omit<Unit, 'code' | 'sourceMap' | 'describe'> & { length: number };

export function writeObjectFile(units: readonly Unit[]): Uint8Array {
  const types = units.flatMap((unit, index) =>
    describedSymbols(unit).map(([name, type]) => [`${index} ${name}`, type] as const),
  );
  const sources = units.filter(({ header }) => !header);
  const defined = sources.flatMap(({ definitions }) => definitions.map(({ name }) => name));
  const symbols = sources.flatMap(({ references }) => references.filter((one) => !one.header && !one.bundled));
  const used = new Set(symbols.map(({ name }) => name));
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
  const {
    header,
    isSupplement,
    imports,
    pieces,
    missingGlobals,
    ownGlobals,
    lookups,
    unsetMacros,
    registers,
    entryPoints,
  } = unit;
  const { length } = unit.code;
  // biome-ignore format: a list of names
  return {
    source, sourceHash, modname, isRestartable, references, relocations, definitions, exports, modinfo, length,
    header, isSupplement, imports, pieces, missingGlobals, ownGlobals, lookups, unsetMacros, registers, entryPoints,
  };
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

function describedSymbols({ exports, references, lookups = [], describe }: Unit): [string, TypeDescription][] {
  return [...exports, ...references.filter(({ declared }) => declared), ...lookups].map(typeKey).flatMap((key) => {
    const type = describe(key);
    return type ? [[key, type] as [string, TypeDescription]] : [];
  });
}
