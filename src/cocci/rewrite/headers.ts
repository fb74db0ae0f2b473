// Which header to import a name from. The include path is only read when a rewrite needs a name that its file lacks.
import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { parseSync } from 'oxc-parser';
import { isAbsence } from '../../ground/system-error.ts';
import { readText } from '../../ground/text.ts';
import { boundIdentifiers, child, type Node } from '../code/syntax.ts';

export interface Export {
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
    .map((file) => {
      const header: Header = { names: new Map(), reexported: [] };
      const { program } = parseSync(file, readText(join(directory, file)) ?? '');
      for (const node of program.body) {
        if (node.type === 'ExportAllDeclaration') {
          const { value } = node.source;
          header.reexported.push(value.startsWith('.') ? posix.join(posix.dirname(file), value) : value);
        } else if (node.type === 'ExportNamedDeclaration') {
          const isTypeDeclaration = /^TS(Interface|TypeAlias)/.test(node.declaration?.type ?? '');
          for (const name of node.declaration ? declaredNames(node.declaration) : []) {
            header.names.set(name, isTypeDeclaration && header.names.get(name) !== false);
          }
          for (const { exported, exportKind } of node.specifiers) {
            if (exported.type === 'Identifier')
              header.names.set(exported.name, node.exportKind === 'type' || exportKind === 'type');
          }
        }
      }
      return [file.slice(0, -'.ts'.length), header];
    });
}

/** The names that a node itself brings into scope. */
export function declaredNames(node: Node): string[] {
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(declaredNames);
  const targets = ['id', 'params', 'param', 'local'].flatMap((role) => child(node, role));
  return node.type === 'ExportSpecifier'
    ? []
    : targets.flatMap((target) => (target ? boundIdentifiers(target) : [])).map(({ name }) => name);
}

function listFiles(directory: string): string[] {
  try {
    return readdirSync(directory, { recursive: true, encoding: 'utf8' });
  } catch (thrown) {
    if (isAbsence(thrown)) return [];
    throw thrown;
  }
}
