// Turns each value that a file takes from a source file, or only declares, into a constant that holds a marker:
// `import { kfree } from './slub'` becomes `const kfree = __symbol(7)`. The bundler then drops the unused ones like any
// other dead declaration, and those that survive are the object's undefined symbols.
import type { Node, Span } from 'oxc-parser';
import { declaredNames, exportedName } from '../../../ground/syntax-tree.ts';
import type { Source } from '../source-tree.ts';
import { literal } from './constants.ts';
import type { Edits } from './edits.ts';

export const MARKER = '__symbol';
/** The name of a reference made by `import * as`. */
export const NAMESPACE = '*';

export interface SymbolReference {
  name: string;
  /** The source file that it was imported from, without `.ts`. A `declare` has none. */
  stem?: string;
  file: Source;
  span: Span;
}

type ImportOrExport = Extract<Node, { type: 'ImportDeclaration' | 'ExportNamedDeclaration' | 'ExportAllDeclaration' }>;

export class SymbolMarker {
  readonly #file: Source;
  readonly #edits: Edits;
  readonly #table: SymbolReference[];
  readonly #declared = new Set<string>();
  #reexports = 0;

  /** Each marker's number is an index into `table`, which this appends to. */
  constructor(file: Source, edits: Edits, table: SymbolReference[]) {
    this.#file = file;
    this.#edits = edits;
    this.#table = table;
  }

  /** `starNames` is asked only for a plain `export *`. */
  replaceImport(statement: ImportOrExport, stem: string, starNames: () => string[]): void {
    const pieces = [';'];
    if (statement.type === 'ExportAllDeclaration') {
      if (statement.exported) pieces.push(this.#reexport(NAMESPACE, exportedName(statement.exported), stem, statement));
      else for (const name of starNames()) pieces.push(this.#reexport(name, name, stem, statement));
    } else {
      for (const specifier of statement.specifiers) {
        if (specifier.type !== 'ExportSpecifier') {
          pieces.push(this.#constant(specifier.local.name, importedName(specifier), stem, specifier));
        } else if (specifier.exportKind !== 'type') {
          pieces.push(this.#reexport(exportedName(specifier.local), exportedName(specifier.exported), stem, specifier));
        }
      }
    }
    this.#edits.replace(statement, pieces.join(''));
  }

  /** For a statement that is, or exports, a `declare`d function, class or variable. */
  replaceDeclaration(statement: Node): void {
    const keyword = statement.type === 'ExportNamedDeclaration' ? 'export ' : '';
    // Overloads declare one name several times.
    const names = declaredNames(statement).filter((name) => !this.#declared.has(name));
    for (const name of names) this.#declared.add(name);
    const constants = names.map((name) => keyword + this.#constant(name, name, undefined, statement));
    this.#edits.replace(statement, `;${constants.join('')}`);
  }

  #reexport(name: string, as: string, stem: string, span: Span): string {
    const local = `__reexport${this.#reexports++}`;
    return `${this.#constant(local, name, stem, span)}export{${local} as ${literal(as)}};`;
  }

  #constant(local: string, name: string, stem: string | undefined, { start, end }: Span): string {
    const index = this.#table.push({ name, stem, file: this.#file, span: { start, end } }) - 1;
    // The number depends on what else is being built. Padded, it cannot move a column of the source map.
    return `const ${local}=/*@__PURE__*/${MARKER}(${String(index).padStart(8)});`;
  }
}

export function importedName(specifier: Extract<Node, { type: 'ImportDeclaration' }>['specifiers'][number]): string {
  if (specifier.type === 'ImportSpecifier') return exportedName(specifier.imported);
  return specifier.type === 'ImportDefaultSpecifier' ? 'default' : NAMESPACE;
}
