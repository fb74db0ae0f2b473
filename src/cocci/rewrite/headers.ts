// Which header to import a name from. The include path is only read when a rewrite needs a name that its file lacks.
import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { parseSync } from 'oxc-parser';
import { declaredNames, exportedName } from '../../ground/syntax-tree.ts';
import { isAbsence } from '../../ground/system-error.ts';
import { readText } from '../../ground/text.ts';

interface Export {
  /** As an import spells it: `linux/slab`. */
  header: string;
  isType: boolean;
}

interface Header {
  /** Whether each name is only a type. */
  names: Map<string, boolean>;
  /** The headers that it has `export *` of. */
  reexported: string[];
}

export class Headers {
  private readonly directories: readonly string[];
  private index?: Map<string, Header>;

  constructor(directories: readonly string[]) {
    this.directories = directories;
  }

  /** Prefers a header that the file has `imported` already, and then the one with the shortest name. */
  find(name: string, imported: readonly string[]): Export | undefined {
    this.index ??= new Map(this.directories.toReversed().flatMap(readHeaders));
    const others = [...this.index.keys()].sort((a, b) => a.length - b.length || a.localeCompare(b));
    for (const header of [...imported, ...others]) {
      const isType = this.lookUp(name, header, imported.includes(header) ? new Set() : undefined);
      if (isType !== undefined) return { header, isType };
    }
    return undefined;
  }

  /** Follows `export *` only if given a set to record its way in. */
  private lookUp(name: string, specifier: string, seen?: Set<string>): boolean | undefined {
    const header = seen?.has(specifier) ? undefined : this.index?.get(specifier);
    seen?.add(specifier);
    const inherited = (seen && header?.reexported.map((other) => this.lookUp(name, other, seen))) ?? [];
    return header?.names.get(name) ?? inherited.find((isType) => isType !== undefined);
  }
}

function readHeaders(directory: string): [string, Header][] {
  return listFiles(directory)
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))
    .map((file) => [file.slice(0, -'.ts'.length), parseHeader(file, readText(join(directory, file)) ?? '')]);
}

function parseHeader(file: string, text: string): Header {
  const header: Header = { names: new Map(), reexported: [] };
  const add = (name: string, isType: boolean): unknown =>
    header.names.set(name, isType && header.names.get(name) !== false);
  for (const node of parseSync(file, text).program.body) {
    if (node.type === 'ExportAllDeclaration') {
      const { value } = node.source;
      header.reexported.push(value.startsWith('.') ? posix.join(posix.dirname(file), value) : value);
    } else if (node.type === 'ExportNamedDeclaration') {
      const { declaration, specifiers, exportKind } = node;
      for (const name of declaredNames(declaration)) add(name, false);
      if (declaration?.type === 'TSInterfaceDeclaration' || declaration?.type === 'TSTypeAliasDeclaration')
        add(declaration.id.name, true);
      for (const specifier of specifiers)
        add(exportedName(specifier.exported), exportKind === 'type' || specifier.exportKind === 'type');
    }
  }
  return header;
}

function listFiles(directory: string): string[] {
  try {
    return readdirSync(directory, { recursive: true, encoding: 'utf8' });
  } catch (thrown) {
    if (isAbsence(thrown)) return [];
    throw thrown;
  }
}
