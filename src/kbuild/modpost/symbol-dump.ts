// What another build exports: its Module.symvers, and the types in the Module.symtypes beside it.
import { FormatError } from '../../formats/format-error.ts';
import { readSymvers, type SymversEntry } from '../../formats/symvers.ts';
import type { TypeDescription } from '../../formats/type-description.ts';
import { readTypeTable, type TypeTable } from '../../formats/type-table.ts';
import { fail } from '../../ground/diagnostic.ts';
import { decodeText } from '../../ground/text.ts';
import type { Disk } from '../compile/contract.ts';

export interface DumpedSymbol extends SymversEntry {
  /** Undefined if its build left no types, or left those of another version of it. */
  description(): TypeDescription | undefined;
}

/** Undefined if there is no such file. */
export function readSymbolDump(disk: Disk, symversPath: string): DumpedSymbol[] | undefined {
  const bytes = disk.read(symversPath);
  if (!bytes) return undefined;
  const typesPath = `${symversPath.replace(/\.symvers$/, '')}.symtypes`;
  let types: TypeTable | undefined;

  function describe({ name, crc }: SymversEntry): TypeDescription | undefined {
    if (!types) {
      const typeBytes = disk.read(typesPath);
      types = typeBytes ? readTypeTable(decodeText(typeBytes)) : new Map();
    }
    const description = types.get(name);
    return crc === 0 || crc === description?.crc ? description : undefined;
  }

  return inFile(symversPath, () => readSymvers(decodeText(bytes))).map((entry) => ({
    ...entry,
    description: () => inFile(typesPath, () => describe(entry)),
  }));
}

function inFile<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (thrown) {
    if (!(thrown instanceof FormatError)) throw thrown;
    fail(`parse error in symbol dump file: ${thrown.message}`, {
      location: { file, line: thrown.line },
      fix: 'rebuild the kernel or the modules that it describes',
    });
  }
}
