// The kernel's headers, and the headers of its own files, are copied into each importer as far as that uses them.
import type { Node } from 'oxc-parser';
import { fail } from '../../../ground/diagnostic.ts';
import { isFunction, withoutTypes } from '../../../ground/syntax-tree.ts';
import type { Source } from '../source-tree.ts';
import { type Constants, literal } from './constants.ts';
import type { Edits } from './edits.ts';

/** A copied header's constants cost an importer nothing unless it uses them, whatever their initialisers call. */
export function makeRemovable(statement: Node, source: Source, constants: Constants, edits: Edits): void {
  const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
  if (declaration?.type !== 'VariableDeclaration' || declaration.declare) return;
  if (declaration !== statement && declaration.kind !== 'const') {
    fail("a header of the kernel's cannot export a variable: each importer would get a copy of its own", {
      location: source.locate(declaration),
      fix: "define it in a source file, and re-export it here: export { name } from './file';",
    });
  }
  for (const { init } of declaration.declarations) {
    if (!init || isFunction(withoutTypes(init)) || init.type === 'Literal') continue;
    const known = constants.valueOf(init);
    if (known) edits.replace(init, literal(known.value));
    else {
      edits.insert(init.start, '/*@__PURE__*/(()=>(');
      edits.insert(init.end, '))()');
    }
  }
}

/** `makeRemovable` sees to a variable's initialiser. */
export function onlyDeclares(statement: Node): boolean {
  if (statement.type === 'ExportNamedDeclaration') return !statement.declaration || onlyDeclares(statement.declaration);
  if (statement.type === 'VariableDeclaration')
    return statement.declarations.every(({ id }) => id.type === 'Identifier');
  return /^(Import|ExportAll|Function|TSTypeAlias|TSInterface)Declaration$|^TSDeclareFunction$/.test(statement.type);
}
