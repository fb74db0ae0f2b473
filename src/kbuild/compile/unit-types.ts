// The types that a unit records: those of its exports, of what it only declares, and of what it looks up by name.
import type { CallExpression } from 'oxc-parser';
import type { TypeDescription } from '../../formats/type-description.ts';
import { DiagnosticError, warning } from '../../ground/diagnostic.ts';
import { constantValue } from './genksyms/constant-value.ts';
import { describeSymbol, findSymbol, type Subject } from './genksyms/describe-symbol.ts';
import { evaluatorFor } from './genksyms/evaluator.ts';
import { dottedName, scopeOf } from './genksyms/scopes.ts';
import { typeKey, type Unit } from './object-file.ts';
import type { Source } from './source-tree.ts';
import type { Translation } from './translation.ts';

/** Looking for augmentations opens every file that is imported. So that is left to the image, unless a type is a global. */
export function describeExport(name: string, file: Source, translation: Translation): TypeDescription {
  const entity = findSymbol(name, file, translation);
  try {
    return describeSymbol(name, entity, translation);
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    return describeWhole(name, entity, translation);
  }
}

export function describeWhole(name: string, subject: Subject, translation: Translation): TypeDescription {
  return describeSymbol(name, subject, translation, translation.augmentersOf(subject.scope.file.path));
}

/** A call of `symbol_get`, if it names its symbol and gives a type that says something. */
export function lookupOf(
  call: CallExpression,
  types: Map<string, TypeDescription>,
  translation: Translation,
): NonNullable<Unit['lookups']>[number] | undefined {
  const { source } = translation.entry;
  const [type] = call.typeArguments?.params ?? [];
  const name = call.arguments[0] && constantValue(call.arguments[0], source, translation);
  if (!type || type.type.endsWith('Keyword') || typeof name !== 'string') return undefined;
  const scope = scopeOf(source);
  const path = type.type === 'TSTypeQuery' ? dottedName(type.exprName) : undefined;
  const found = path && evaluatorFor(translation).names.find(scope, { path }, 'value');
  const lookup = { name, declared: { file: source.name, line: source.lineAt(type.start) } };
  try {
    types.set(
      typeKey(lookup),
      describeWhole(name, found?.properties.length === 0 ? found.entity : { type, scope }, translation),
    );
    return lookup;
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    const fix = 'give it a type that is declared at the top level, as in symbol_get<typeof f>';
    translation.warn(
      warning(`the type that symbol_get expects of '${name}' cannot be checked`, {
        location: source.locate(type),
        fix,
      }),
    );
    return undefined;
  }
}
