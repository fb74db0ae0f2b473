// What the linker knows of an image, and all that modpost needs. It is plain data.
import type { ModinfoEntry } from '../../formats/modinfo.ts';
import type { TypeDescription } from '../../formats/type-description.ts';
import { readTypeTable, writeTypeTable } from '../../formats/type-table.ts';
import type { SourceLine } from '../compile/contract.ts';

export interface ImageFacts {
  /** `vmlinux`, or the module's path from the top of the build without `.ko`: `provider/counter`. */
  name: string;
  /** In link order. A name that is exported twice is here twice. */
  exports: ExportFact[];
  /** What no object of the image defines, each name once for every object that uses it. */
  undefinedSymbols: UndefinedFact[];
  /** Its calls of `symbol_get` that say what type they expect. */
  lookups: (UndefinedFact & { seen: TypeDescription })[];
  /** Its `declare const`s that no `-D` gave a value. */
  unsetMacros: { name: string; at: SourceLine }[];
  /** The variables of headers that it has an instance of. */
  headerVariables: HeaderVariable[];
  /** In link order: MODULE_* calls, `parm`, `parmtype` and the aliases of device tables. */
  modinfo: ModinfoFact[];
  /** Hex digits, at least 24, that change with the text of the image's own sources and with nothing else. */
  sourceHash: string;
}

interface ExportFact {
  name: string;
  gplOnly: boolean;
  /** Empty if it is in none. */
  namespace: string;
  description: TypeDescription;
  /** The EXPORT_SYMBOL statement. */
  at: SourceLine;
}

export interface UndefinedFact {
  name: string;
  /** The import. A symbol that the compiler adds has none. */
  at?: SourceLine;
  /** The source file that the import led to, relative like `at.file`. A `declare` leads to none. */
  source?: string;
  /** Whether it came from the kernel's headers. `source` is then a file of the kernel's tree. */
  kernel?: boolean;
  /** The type that the code was compiled against, and where that is written. */
  seen?: TypeDescription;
  seenAt?: SourceLine;
  /** Why `seen` is missing, or may differ from the export's type although nothing is wrong. */
  doubt?: string;
  /** Set if `source` has code of its own for the name: whether it exports that, and whether a Kbuild file names it. */
  definition?: { isExported: boolean; isListed: boolean };
}

export interface HeaderVariable {
  name: string;
  at: SourceLine;
  /** Whether the image can tell its instance from another's, which it cannot with a table that it only reads. */
  isState: boolean;
  /** Whether the header is one that other modules include. */
  isPublic: boolean;
}

export interface ModinfoFact extends ModinfoEntry {
  /** KBUILD_MODNAME of the object. */
  modname: string;
  at: SourceLine;
}

/** As JSON. The exports' types go in one table: written out in full, a kernel's are ten times as long. */
export function writeFacts(facts: ImageFacts): string {
  if (facts.exports.length === 0) return JSON.stringify(facts);
  const types = writeTypeTable(facts.exports.map(({ description }, index) => [String(index), description]));
  return JSON.stringify({ ...facts, exports: facts.exports.map((one) => ({ ...one, description: undefined })), types });
}

export function readFacts(text: string): ImageFacts {
  const facts: ImageFacts & { types?: string } = JSON.parse(text);
  const table = facts.types && readTypeTable(facts.types);
  if (table)
    for (const [index, one] of facts.exports.entries()) one.description = table.get(String(index)) as TypeDescription;
  return facts;
}

export const VMLINUX = 'vmlinux';

/** `vmlinux` or `provider/counter.ko`. */
export function imageFile(name: string): string {
  return name === VMLINUX ? name : `${name}.ko`;
}
