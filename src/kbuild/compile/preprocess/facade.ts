// What an importer sees of a header that is a unit of its own: the same exports, with a marker in place of each
// definition. The bundler follows re-exports through it as through any file, and copies none of its code.
import type { Node } from 'oxc-parser';
import { declaredNames } from '../../../ground/syntax-tree.ts';
import type { Source } from '../source-tree.ts';
import { isDeclare } from './build-statements.ts';
import { type Constants, literal } from './constants.ts';
import type { Edits } from './edits.ts';
import type { Survey } from './survey.ts';
import type { SymbolMarker, Target } from './symbol-references.ts';

const NO_CODE = /^(Import|ExportAll|TSTypeAlias|TSInterface)Declaration$|^(TSDeclareFunction|EmptyStatement)$/;

/** Whether a top-level statement does anything when its file runs, be it only to run another. */
export function hasRuntimeCode(statement: Node): boolean {
  return (
    codeOf(statement) !== undefined || (statement.type === 'ImportDeclaration' && statement.specifiers.length === 0)
  );
}

function codeOf(statement: Node): Node | undefined {
  const node = 'declaration' in statement ? statement.declaration : statement;
  if (!node || isDeclare(statement) || NO_CODE.test(node.type)) return undefined;
  return node.type === 'TSModuleDeclaration' && node.declare ? undefined : node;
}

/** Constants, by the names that they are exported as. `value` is JavaScript. */
export type Literals = Map<string, { local: string; value: string }>;

/** Returns the header's constants, if all their values are known and it has no other code. */
export function replaceDefinitions(
  source: Source,
  { vars }: Survey,
  header: Target,
  constants: Constants,
  marker: SymbolMarker,
  edits: Edits,
): Literals | undefined {
  const exportNames = new Map<string, string>();
  for (const { localName, exportName } of source.record.staticExports.flatMap(({ entries }) => entries)) {
    if (localName.name) exportNames.set(localName.name, exportName.name ?? 'default');
  }
  const done = new Set<string>();
  let hasCode = false;
  const literals: Literals = new Map();
  for (const statement of source.program.body) {
    const node = codeOf(statement);
    if (!node) continue;
    const names = declaredNames(node);
    hasCode ||= node.type !== 'VariableDeclaration' || names.some((name) => !constants.valueOfName(name, node.start));
    let text = ';';
    for (const name of names) {
      if (done.has(name)) continue;
      done.add(name);
      const known = constants.valueOfName(name, node.start);
      if (statement.type === 'ExportNamedDeclaration') text += 'export ';
      const exported = statement.type === 'ExportNamedDeclaration' ? name : (exportNames.get(name) ?? name);
      text += marker.constant(name, exported, header, statement);
      if (known && exportNames.has(name)) literals.set(exported, { local: name, value: literal(known.value) });
    }
    if (statement.type === 'ExportDefaultDeclaration')
      text += `${marker.constant('__default', 'default', header, statement)}export{__default as default};`;
    // A decorator may stand before `export`.
    const start = Math.min(
      statement.start,
      ('decorators' in node ? node.decorators?.[0]?.start : undefined) ?? Infinity,
    );
    edits.replace({ start, end: statement.end }, text);
  }
  // A `var` may be declared inside any statement.
  for (const [name, exported] of exportNames) {
    if (vars.has(name) && !done.has(name)) edits.insert(0, marker.constant(name, exported, header, source.program));
  }
  return hasCode ? undefined : literals;
}
