// Turns each value that a file takes from another unit, or only declares, into a constant that holds a marker:
// `import { kfree } from './slub'` becomes `const kfree = __symbol(7)`. The bundler then drops the unused ones like any
// other dead declaration, and those that survive are the object's undefined symbols.
import type { Node, Span } from 'oxc-parser';
import { declaredNames, exportedName } from '../../../ground/syntax-tree.ts';
import type { Origin } from '../object-file.ts';
import type { Source } from '../source-tree.ts';
import { literal } from './constants.ts';
import type { Edits } from './edits.ts';

export const MARKER = '__symbol';
/** The name of a reference made by `import * as`. */
export const NAMESPACE = '*';

/** Where a value comes from. A `declare` has none of these. */
export interface Target {
  /** A source file, without `.ts`. */
  stem?: string;
  header?: { readonly source: Source; readonly instance: string };
  bundled?: Origin['bundled'];
}

export interface SymbolReference {
  name: string;
  target: Target;
  file: Source;
  span: Span;
}

export type ImportOrExport = Extract<
  Node,
  { type: 'ImportDeclaration' | 'ExportNamedDeclaration' | 'ExportAllDeclaration' }
>;

export class SymbolMarker {
  /** The names that it has marked so far, but for those of packages and headers. */
  readonly symbols: string[] = [];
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
  replaceImport(statement: ImportOrExport, target: Target, starNames: () => string[]): void {
    const pieces = [';'];
    if (statement.type === 'ExportAllDeclaration') {
      if (statement.exported)
        pieces.push(this.#reexport(NAMESPACE, exportedName(statement.exported), target, statement));
      else for (const name of starNames()) pieces.push(this.#reexport(name, name, target, statement));
    } else {
      for (const specifier of statement.specifiers) {
        if (specifier.type !== 'ExportSpecifier') {
          pieces.push(this.constant(specifier.local.name, importedName(specifier), target, specifier));
        } else if (specifier.exportKind !== 'type') {
          pieces.push(
            this.#reexport(exportedName(specifier.local), exportedName(specifier.exported), target, specifier),
          );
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
    const constants = names.map((name) => keyword + this.constant(name, name, {}, statement));
    this.#edits.replace(statement, `;${constants.join('')}`);
  }

  #reexport(name: string, as: string, target: Target, span: Span): string {
    const local = `__reexport${this.#reexports++}`;
    return `${this.constant(local, name, target, span)}export{${local} as ${literal(as)}};`;
  }

  /** The declaration of `local` as the marker of what `target` calls `name`. */
  constant(local: string, name: string, target: Target, { start, end }: Span): string {
    const index = this.#table.push({ name, target, file: this.#file, span: { start, end } }) - 1;
    if (!target.bundled && !target.header) this.symbols.push(name);
    // The number depends on what else is being built. Padded, it cannot move a column of the source map.
    return `const ${local}=/*@__PURE__*/${MARKER}(${String(index).padStart(8)});`;
  }
}

export function importedName(specifier: Extract<Node, { type: 'ImportDeclaration' }>['specifiers'][number]): string {
  if (specifier.type === 'ImportSpecifier') return exportedName(specifier.imported);
  return specifier.type === 'ImportDefaultSpecifier' ? 'default' : NAMESPACE;
}
