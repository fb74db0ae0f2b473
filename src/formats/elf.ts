// The container of every .o, .ko and vmlinux: a little-endian ELF64 relocatable for machine EM_NONE, which binutils and
// kmod read and no real kernel takes. It is laid out as
//
//   ELF header | .note.tkbuild | the caller's sections | .symtab | .strtab | section headers
//
// The note has the format version, the file's size and its checksum. It stays at offset 64 in every version, so a reader
// can refuse a later format, or a damaged file, before it trusts a single offset.
import { FormatError } from './format-error.ts';
import { nameAt, StringTable } from './string-table.ts';
import { encodeUtf8 } from './utf8.ts';

const FORMAT_VERSION = 1;

export interface ElfSymbol {
  name: string;
  /** The name of the section that defines it, or ABSOLUTE. An undefined symbol has none. */
  section?: string;
  /** 32 bits; 0 if absent. */
  value?: number;
}

export const ABSOLUTE = '*ABS*';

export interface ElfFile {
  /** Those given to `writeElf`, in order. They are views of the bytes that were read. */
  sections: Map<string, Uint8Array>;
  symbols(): ElfSymbol[];
  /** The names of those with no section, which in a kernel is one in a thousand. */
  undefinedSymbols(): string[];
}

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
/** ELFCLASS64, ELFDATA2LSB, EV_CURRENT. */
const IDENTITY = [...MAGIC, 2, 1, 1];
const ET_REL = 1;
const EM_NONE = 0;
const MACHINES: Record<number, string> = { 3: 'i386', 40: 'ARM', 62: 'x86-64', 183: 'AArch64', 243: 'RISC-V' };

const HEADER = { type: 16, machine: 18, version: 20, shoff: 40, ehsize: 52, shentsize: 58, shnum: 60, shstrndx: 62 };
const HEADER_SIZE = 64;
const SECTION = { name: 0, type: 4, flags: 8, offset: 24, size: 32, link: 40, info: 44, align: 48, entsize: 56 };
const SECTION_SIZE = 64;
const SYMBOL = { name: 0, info: 4, shndx: 6, value: 8 };
const SYMBOL_SIZE = 24;

/** The note's fixed start: name size 8, description size 12, type 1, and the name. */
const NOTE_START = [8, 0, 0, 0, 12, 0, 0, 0, 1, 0, 0, 0, ...encodeUtf8('tkbuild\0')];
const NOTE = { version: 84, fileSize: 88, checksum: 92, end: 96 };
const BLANK_NOTE = Uint8Array.from({ length: NOTE.end - HEADER_SIZE }, (_, at) => NOTE_START[at] ?? 0);

const SHT = { progbits: 1, symtab: 2, strtab: 3, note: 7 };
const SHF_ALLOC_EXECINSTR = 6;
const SHN_ABS = 0xfff1;
const GLOBAL_NOTYPE = 0x10;
const ALIGNMENT = 8;

/** The null section and the note come before the caller's. */
const FIRST_SECTION = 2;

interface Section {
  name: string;
  data: Uint8Array;
  /** The words of its header that differ from a plain section's. */
  header?: Partial<typeof SECTION>;
}

export function writeElf(contents: ReadonlyMap<string, Uint8Array>, symbols: readonly ElfSymbol[] = []): Uint8Array {
  const names = new StringTable();
  const sections = allSections(contents, symbols, names);
  const tableOffset = sections.reduce((offset, { data }) => offset + aligned(data.length), HEADER_SIZE);
  const bytes = new Uint8Array(tableOffset + (sections.length + 1) * SECTION_SIZE);
  const view = viewOf(bytes);

  let offset = HEADER_SIZE;
  sections.forEach(({ name, data, header }, index) => {
    const at = tableOffset + (index + 1) * SECTION_SIZE;
    view.setUint32(at + SECTION.name, names.add(name), true);
    view.setUint32(at + SECTION.type, header?.type ?? SHT.progbits, true);
    view.setUint32(at + SECTION.flags, header?.flags ?? 0, true);
    view.setUint32(at + SECTION.offset, offset, true);
    view.setUint32(at + SECTION.size, data.length, true);
    view.setUint32(at + SECTION.link, header?.link ?? 0, true);
    view.setUint32(at + SECTION.info, header?.info ?? 0, true);
    view.setUint32(at + SECTION.align, header?.align ?? 1, true);
    view.setUint32(at + SECTION.entsize, header?.entsize ?? 0, true);
    bytes.set(data, offset);
    offset += aligned(data.length);
  });

  bytes.set(IDENTITY);
  view.setUint16(HEADER.type, ET_REL, true);
  view.setUint32(HEADER.version, 1, true);
  view.setUint32(HEADER.shoff, tableOffset, true);
  view.setUint16(HEADER.ehsize, HEADER_SIZE, true);
  view.setUint16(HEADER.shentsize, SECTION_SIZE, true);
  view.setUint16(HEADER.shnum, sections.length + 1, true);
  view.setUint16(HEADER.shstrndx, sections.length, true);
  view.setUint32(NOTE.version, FORMAT_VERSION, true);
  view.setUint32(NOTE.fileSize, bytes.length, true);
  view.setUint32(NOTE.checksum, checksum(view), true);
  return bytes;
}

/** Throws a FormatError that says why, unless these are the very bytes that `writeElf` made, or are known to be. */
export function readElf(bytes: Uint8Array, isKnownWhole = false): ElfFile {
  checkIdentity(bytes);
  if (!isKnownWhole) checkIntegrity(bytes);
  const sections = readSections(bytes);
  const [symtab, strtab] = sections.splice(-2);
  if (!symtab || !strtab) throw new FormatError('it has no symbol table');
  const named = sections.map(({ name, data }) => [nameAt(strtab.data, name), data] as const);
  return {
    sections: new Map(named.slice(FIRST_SECTION)),
    symbols: () =>
      records(symtab.data, SYMBOL_SIZE, '.symtab')
        .slice(1)
        .map((symbol) => {
          const index = symbol.getUint16(SYMBOL.shndx, true);
          return {
            name: nameAt(strtab.data, symbol.getUint32(SYMBOL.name, true)),
            section: index === SHN_ABS ? ABSOLUTE : named[index]?.[0] || undefined,
            value: symbol.getUint32(SYMBOL.value, true),
          };
        }),
    undefinedSymbols: () =>
      records(symtab.data, SYMBOL_SIZE, '.symtab')
        .filter((symbol, index) => index > 0 && symbol.getUint16(SYMBOL.shndx, true) === 0)
        .map((symbol) => nameAt(strtab.data, symbol.getUint32(SYMBOL.name, true))),
  };
}

/** A section that is a table of fixed-size records, as one view for each. */
export function records(section: Uint8Array, size: number, name: string): DataView[] {
  if (section.length % size) throw new FormatError(`section ${name} ends in the middle of an entry`);
  const { buffer, byteOffset } = section;
  return Array.from({ length: section.length / size }, (_, i) => new DataView(buffer, byteOffset + i * size, size));
}

/** The opposite of `records`. */
export function packRecords<T>(items: readonly T[], size: number, fill: (to: DataView, item: T) => void): Uint8Array {
  const bytes = new Uint8Array(items.length * size);
  for (const [index, item] of items.entries()) fill(new DataView(bytes.buffer, index * size, size), item);
  return bytes;
}

function allSections(
  contents: ReadonlyMap<string, Uint8Array>,
  symbols: readonly ElfSymbol[],
  names: StringTable,
): Section[] {
  const sections: Section[] = [{ name: '.note.tkbuild', data: BLANK_NOTE, header: { type: SHT.note, align: 4 } }];
  for (const [name, data] of contents) {
    sections.push({ name, data, header: name === '.text' ? { flags: SHF_ALLOC_EXECINSTR } : {} });
  }
  const symtab = symbolTable(symbols, sections, names);
  const header = { type: SHT.symtab, link: sections.length + 2, info: 1, align: ALIGNMENT, entsize: SYMBOL_SIZE };
  sections.push({ name: '.symtab', data: symtab, header });

  // One table names both the symbols and the sections, itself included.
  for (const { name } of [...sections, { name: '.strtab' }]) names.add(name);
  return [...sections, { name: '.strtab', data: names.bytes(), header: { type: SHT.strtab } }];
}

function symbolTable(symbols: readonly ElfSymbol[], sections: readonly Section[], names: StringTable): Uint8Array {
  const bytes = new Uint8Array((symbols.length + 1) * SYMBOL_SIZE);
  const view = viewOf(bytes);
  symbols.forEach(({ name, section, value = 0 }, index) => {
    const at = (index + 1) * SYMBOL_SIZE;
    const shndx = section === ABSOLUTE ? SHN_ABS : sections.findIndex(({ name }) => name === section) + 1;
    view.setUint32(at + SYMBOL.name, names.add(name), true);
    view.setUint8(at + SYMBOL.info, GLOBAL_NOTYPE);
    view.setUint16(at + SYMBOL.shndx, shndx, true);
    view.setUint32(at + SYMBOL.value, value, true);
  });
  return bytes;
}

function checkIdentity(bytes: Uint8Array): void {
  if (bytes.length === 0) throw new FormatError('the file is empty');
  if (!holds(bytes, 0, MAGIC)) throw new FormatError('it is not an ELF file');
  if (bytes.length < NOTE.end) throw new FormatError(`it is truncated: only ${bytes.length} bytes are left`);
  if (holds(bytes, HEADER_SIZE, NOTE_START)) return;
  const machine = viewOf(bytes).getUint16(HEADER.machine, true);
  if (machine === EM_NONE) throw new FormatError('it is damaged, or was not made by tkbuild: it has no .note.tkbuild');
  throw new FormatError(`it holds ${MACHINES[machine] ?? 'native'} machine code, and was not made by tkbuild`);
}

function checkIntegrity(bytes: Uint8Array): void {
  const view = viewOf(bytes);
  const version = view.getUint32(NOTE.version, true);
  if (version > FORMAT_VERSION) {
    throw new FormatError(`it has format version ${version}, and this tkbuild reads up to version ${FORMAT_VERSION}`);
  }
  const size = view.getUint32(NOTE.fileSize, true);
  if (bytes.length < size) throw new FormatError(`it is truncated: ${bytes.length} of ${size} bytes are left`);
  if (bytes.length > size)
    throw new FormatError(`it is damaged: it has ${bytes.length} bytes, and should have ${size}`);
  if (view.getUint32(NOTE.checksum, true) !== checksum(view)) {
    throw new FormatError('it is damaged: its checksum does not match its contents');
  }
}

function readSections(bytes: Uint8Array): { name: number; data: Uint8Array }[] {
  const table = bytes.subarray(viewOf(bytes).getUint32(HEADER.shoff, true));
  return records(table, SECTION_SIZE, 'headers').map((header) => {
    const start = header.getUint32(SECTION.offset, true);
    const end = start + header.getUint32(SECTION.size, true);
    if (end > bytes.length) throw new FormatError('a section lies outside the file');
    return { name: header.getUint32(SECTION.name, true), data: bytes.subarray(start, end) };
  });
}

/** Each step is one-to-one in the sum and in the word, so damage within any one word always shows. */
function checksum(view: DataView): number {
  let sum = 0;
  for (let at = 0, last = view.byteLength - 4; at <= last; at += 4) {
    const mixed = Math.imul(at === NOTE.checksum ? sum : sum ^ view.getInt32(at, true), 0x9e3779b1 | 0);
    sum = mixed ^ (mixed >>> 15);
  }
  return sum >>> 0;
}

function holds(bytes: Uint8Array, offset: number, expected: readonly number[]): boolean {
  return expected.every((byte, index) => bytes[offset + index] === byte);
}

function aligned(size: number): number {
  return Math.ceil(size / ALIGNMENT) * ALIGNMENT;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
