// Module.symvers: one line for each exported symbol.
import { FormatError } from './format-error.ts';
import type { ExportedSymbol } from './module-file.ts';
import { contentLines, joinLines, type Line } from './text-lines.ts';
import { formatCrc } from './type-description.ts';

export interface SymversEntry extends ExportedSymbol {
  /** `vmlinux`, or the module's path without `.ko`. */
  module: string;
}

const EXPORT_KIND = /^EXPORT_(UNUSED_)?SYMBOL(_GPL(_FUTURE)?)?$/;

export function writeSymvers(entries: readonly SymversEntry[]): string {
  return joinLines(
    entries.map(({ crc, name, module, gplOnly, namespace }) =>
      [formatCrc(crc), name, module, gplOnly ? 'EXPORT_SYMBOL_GPL' : 'EXPORT_SYMBOL', namespace].join('\t'),
    ),
  );
}

/** Also reads the older forms, which end after the module or after the kind of export. */
export function readSymvers(text: string): SymversEntry[] {
  return contentLines(text).map(readEntry);
}

function readEntry({ text, number }: Line): SymversEntry {
  // An editor may have turned the tabs into spaces. Where they remain, a module's path may hold spaces.
  const columns = text.includes('\t') ? text.split('\t').map((column) => column.trim()) : text.split(/\s+/);
  const [crc = '', name, module, kind = 'EXPORT_SYMBOL', namespace = ''] = columns;
  if (!name || !module || columns.length > 5) {
    throw new FormatError('expected a CRC, a symbol, a module, a kind of export and a namespace, between tabs', number);
  }
  if (!/^0x[0-9a-f]{1,8}$/i.test(crc)) throw new FormatError(`'${crc}' is not a CRC such as 0x1234abcd`, number);
  if (!EXPORT_KIND.test(kind)) {
    throw new FormatError(`'${kind}' is neither EXPORT_SYMBOL nor EXPORT_SYMBOL_GPL`, number);
  }
  return { name, crc: Number(crc), module, gplOnly: kind.endsWith('_GPL'), namespace };
}
