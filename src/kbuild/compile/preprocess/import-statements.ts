// What an import or a re-export asks for when its file runs.
import type { Node } from 'oxc-parser';
import { fail } from '../../../ground/diagnostic.ts';
import { exportedName } from '../../../ground/syntax-tree.ts';
import type { Source } from '../source-tree.ts';
import type { Survey } from './survey.ts';
import { type ImportOrExport, importedName, NAMESPACE } from './symbol-references.ts';

/** Undefined for a statement that tsc would leave out, as it does an import whose names are not used as values. */
export function valuesTaken(statement: ImportOrExport, source: Source, survey: Survey): string[] | undefined {
  if (statement.type === 'ExportAllDeclaration') return [NAMESPACE];
  const names = statement.specifiers.flatMap((specifier) => {
    if (specifier.type === 'ExportSpecifier') return exportedName(specifier.local);
    return survey.usedNames.has(specifier.local.name)
      ? importedName(specifier)
      : [...(survey.usedMembers.get(specifier.local.name) ?? [])];
  });
  const isForEffect = /^import\s*['"]/.test(source.text.slice(statement.start, statement.end));
  return names.length > 0 || isForEffect ? names : undefined;
}

export function importsOnlyTypes(statement: Node): boolean {
  if ('importKind' in statement && statement.importKind === 'type') return true;
  if ('exportKind' in statement && statement.exportKind === 'type') return true;
  return 'specifiers' in statement && statement.specifiers.length > 0 && statement.specifiers.every(importsOnlyTypes);
}

export function refuseCommonJs(statement: Node, source: Source): void {
  const node = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
  const isRequire =
    node?.type === 'TSImportEqualsDeclaration' &&
    node.moduleReference.type === 'TSExternalModuleReference' &&
    node.importKind !== 'type';
  if (!isRequire && node?.type !== 'TSExportAssignment') return;
  fail("a module's files are ES modules, with no require() and no 'export ='", {
    location: source.locate(statement),
    fix: isRequire ? "write import name from '...', or import * as name" : 'write export default',
  });
}
