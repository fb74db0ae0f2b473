// A .ko or a vmlinux: the sections that kmod expects of a Linux module, around JavaScript. docs/formats.md has the
// layout. Loading needs only the code and the symbols, so the rest is decoded when it is first asked for.
import { ABSOLUTE, type ElfSymbol, packRecords, readElf, records, writeElf } from './elf.ts';
import { FormatError } from './format-error.ts';
import { type ModinfoEntry, readModinfo, writeModinfo } from './modinfo.ts';
import { nameAt, StringTable } from './string-table.ts';
import type { TypeDescription } from './type-description.ts';
import { readTypeTable } from './type-table.ts';
import { decodeUtf8, encodeUtf8 } from './utf8.ts';

export interface ExportedSymbol {
  name: string;
  /** Unsigned; 0 without CONFIG_MODVERSIONS. */
  crc: number;
  gplOnly: boolean;
  /** Empty if it is in none. */
  namespace: string;
}

export interface SymbolVersion {
  name: string;
  crc: number;
}

/** All that modpost decides about an image. It is plain data. */
export interface ModuleMetadata {
  modinfo: ModinfoEntry[];
  exports: ExportedSymbol[];
  undefinedSymbols: string[];
  /** What each symbol that it uses was built against. Absent in vmlinux, and without CONFIG_MODVERSIONS. */
  versions?: SymbolVersion[];
  /** A type table of its exports and of the symbols in `versions`. */
  types: string;
}

export interface ModuleBody {
  /** An expression whose value is an ImageFactory. */
  code: string;
  /** JSON. */
  sourceMap: string;
  /** In vmlinux: the gzipped .config. */
  config?: Uint8Array;
}

export interface ModuleFile {
  modinfo: readonly ModinfoEntry[];
  exports: ReadonlyMap<string, ExportedSymbol>;
  undefinedSymbols: readonly string[];
  /** The CRC that it expects of each symbol, `module_layout` among them. Undefined if it has no `__versions`. */
  versions: ReadonlyMap<string, number> | undefined;
  /** In vmlinux: the bytes of /proc/config.gz. */
  config: Uint8Array | undefined;
  code(): string;
  /** JSON. Undefined once the module is stripped. */
  sourceMap(): string | undefined;
  /** The type that it exports a symbol with, or was built to expect. Undefined if it does not say. */
  typeOf(symbol: string): TypeDescription | undefined;
}

/** The longest name, in bytes, of a module or of a versioned symbol. */
export const MAX_NAME_LENGTH = 55;

/** What a compressed module may expand to. */
export const MAX_MODULE_BYTES = 256 << 20;

const SOURCE_MAP = '.debug_sourcemap';
const TYPES = '.tkbuild.types';
const CONFIG = '.ikconfig';

const VERSION = { crc: 0, name: 8, size: 64 };
const KSYM = { name: 0, namespace: 4, crc: 8, flags: 12, size: 16 };
const KSYM_GPL_ONLY = 1;

export function writeModuleFile(metadata: ModuleMetadata, { code, sourceMap, config }: ModuleBody): Uint8Array {
  const sections = new Map([
    ['.text', encodeUtf8(code)],
    ['.modinfo', writeModinfo(metadata.modinfo)],
    ...exportSections(metadata.exports),
  ]);
  if (metadata.versions) sections.set('__versions', packVersions(metadata.versions));
  if (config) sections.set(CONFIG, config);
  sections.set(TYPES, encodeUtf8(metadata.types)).set(SOURCE_MAP, encodeUtf8(sourceMap));
  return writeElf(sections, symbolTable(metadata));
}

/**
 * Throws a FormatError whose message is the reason to print after `Invalid module format`. A host can give a quicker
 * `decode` for the code and the source map.
 */
export function readModuleFile(
  bytes: Uint8Array,
  decode: (utf8: Uint8Array) => string = decodeUtf8,
  isKnownWhole = false,
): ModuleFile {
  const { sections, undefinedSymbols } = readElf(bytes, isKnownWhole);
  const code = sections.get('.text');
  const modinfo = sections.get('.modinfo');
  if (!code || !modinfo) throw new FormatError('it is an object file, not a linked module');
  const versions = sections.get('__versions');
  const sourceMap = sections.get(SOURCE_MAP);
  const types = once(() => readTypeTable(decodeUtf8(sections.get(TYPES) ?? new Uint8Array())));
  return {
    modinfo: readModinfo(modinfo),
    exports: readExports(sections),
    undefinedSymbols: undefinedSymbols(),
    versions: versions && readVersions(versions),
    config: sections.get(CONFIG),
    code: once(() => decode(code)),
    sourceMap: once(() => sourceMap && decode(sourceMap)),
    typeOf(symbol) {
      try {
        return types().get(symbol);
      } catch (thrown) {
        // Types only explain a refusal. Without them the refusal still stands.
        if (thrown instanceof FormatError) return undefined;
        throw thrown;
      }
    },
  };
}

/** The same module without its source map. */
export function stripModuleFile(bytes: Uint8Array): Uint8Array {
  const { sections, symbols } = readElf(bytes);
  sections.delete(SOURCE_MAP);
  return writeElf(sections, symbols());
}

function symbolTable({ exports, undefinedSymbols }: ModuleMetadata): ElfSymbol[] {
  return [
    ...exports.flatMap(({ name, crc }) => [
      { name, section: '.text' },
      { name: `__crc_${name}`, section: ABSOLUTE, value: crc },
    ]),
    ...undefinedSymbols.map((name) => ({ name })),
  ];
}

function exportSections(exports: readonly ExportedSymbol[]): [string, Uint8Array][] {
  if (exports.length === 0) return [];
  const strings = new StringTable();
  const table = packRecords(exports, KSYM.size, (to, { name, namespace, crc, gplOnly }) => {
    to.setUint32(KSYM.name, strings.add(name), true);
    to.setUint32(KSYM.namespace, strings.add(namespace), true);
    to.setUint32(KSYM.crc, crc, true);
    to.setUint32(KSYM.flags, gplOnly ? KSYM_GPL_ONLY : 0, true);
  });
  return [
    ['__ksymtab', table],
    ['__ksymtab_strings', strings.bytes()],
  ];
}

function readExports(sections: ReadonlyMap<string, Uint8Array>): Map<string, ExportedSymbol> {
  const exports = new Map<string, ExportedSymbol>();
  const strings = sections.get('__ksymtab_strings') ?? new Uint8Array();
  for (const entry of records(sections.get('__ksymtab') ?? new Uint8Array(), KSYM.size, '__ksymtab')) {
    const name = nameAt(strings, entry.getUint32(KSYM.name, true));
    exports.set(name, {
      name,
      crc: entry.getUint32(KSYM.crc, true),
      gplOnly: (entry.getUint32(KSYM.flags, true) & KSYM_GPL_ONLY) !== 0,
      namespace: nameAt(strings, entry.getUint32(KSYM.namespace, true)),
    });
  }
  return exports;
}

function packVersions(versions: readonly SymbolVersion[]): Uint8Array {
  return packRecords(versions, VERSION.size, (to, { name, crc }) => {
    to.setUint32(VERSION.crc, crc, true);
    nameField(to).set(encodeUtf8(name));
  });
}

function readVersions(section: Uint8Array): Map<string, number> {
  return new Map(
    records(section, VERSION.size, '__versions').map((entry) => [
      nameAt(nameField(entry), 0),
      entry.getUint32(VERSION.crc, true),
    ]),
  );
}

function nameField(entry: DataView): Uint8Array {
  return new Uint8Array(entry.buffer, entry.byteOffset + VERSION.name, VERSION.size - VERSION.name);
}

function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => {
    result ??= { value: compute() };
    return result.value;
  };
}
