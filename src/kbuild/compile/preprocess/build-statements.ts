// The top-level statements that the build reads without running the module: EXPORT_SYMBOL, MODULE_*, module_param.
import type { CallExpression, Node } from 'oxc-parser';
import { fail } from '../../../ground/diagnostic.ts';
import { declaredNames, withoutTypes } from '../../../ground/syntax-tree.ts';
import type { Source } from '../source-tree.ts';
import type { Edits } from './edits.ts';

/** The object exports each EXPORT_SYMBOL's value under this prefix, whether or not the file says `export`. */
export const KSYMTAB_PREFIX = '__ksymtab_';

export interface BuildStatement {
  /** The kernel's name for what is called, whatever the file imports it as. */
  macro: string;
  call: CallExpression;
}

const EXPORTS = /^EXPORT_SYMBOL(_NS)?(_GPL)?$/;
const REMOVED =
  /^MODULE_(INFO|LICENSE|AUTHOR|DESCRIPTION|VERSION|ALIAS|SOFTDEP|FIRMWARE|IMPORT_NS|PARM_DESC|DEVICE_TABLE)$/;
/** These are read, and also run when the module loads. */
const KEPT = /^module_param(_array|_string|_named)?$/;

export function isExportMacro(name: string): boolean {
  return EXPORTS.test(name);
}

/** Whether nothing but the build ever sees a call of this. */
export function isRemovedMacro(name: string): boolean {
  return EXPORTS.test(name) || REMOVED.test(name);
}

export function isMacro(name: string): boolean {
  return isRemovedMacro(name) || KEPT.test(name);
}

/** Finds them, and removes those that do not run. `kernelNameOf` gives the name that a callee has in `linux/...`. */
export function takeBuildStatements(
  statements: readonly Node[],
  kernelNameOf: (callee: Node) => string | undefined,
  file: Source,
  edits: Edits,
): BuildStatement[] {
  const found: BuildStatement[] = [];
  const exported = new Set<string>();
  for (const statement of statements) {
    for (const call of callsOf(statement)) {
      const macro = kernelNameOf(call.callee);
      if (!macro || !isMacro(macro)) continue;
      if (isRemovedMacro(macro)) {
        if (statement.type !== 'ExpressionStatement') continue;
        edits.replace(statement, ';');
      }
      if (isExportMacro(macro)) exported.add(exportedSymbol({ macro, call }, file));
      found.push({ macro, call });
    }
  }
  const specifiers = [...exported].map((name) => `${name} as ${KSYMTAB_PREFIX}${name}`);
  if (exported.size > 0) edits.insert(file.text.length, `\nexport{${specifiers.join(',')}};`);
  return found;
}

/** The name that an EXPORT_SYMBOL statement exports. */
export function exportedSymbol({ macro, call }: BuildStatement, file: Source): string {
  const [symbol] = call.arguments;
  const location = file.locate(symbol ?? call);
  if (symbol?.type !== 'Identifier') {
    fail(`${macro} takes the name of a function, constant, variable or class`, { location });
  }
  const declaration = file.program.body.find((statement) => declaredNames(statement).includes(symbol.name));
  if (!declaration) fail(`'${symbol.name}' is not declared at the top level of this file`, { location });
  if (declaration.type === 'ImportDeclaration' || isDeclare(declaration)) {
    fail(`'${symbol.name}' is not defined in this file`, {
      location,
      fix: `move ${macro}(${symbol.name}) to the source file that defines it`,
    });
  }
  return symbol.name;
}

/** Whether a statement is, or exports, a `declare`d value. */
export function isDeclare(statement: Node | null): boolean {
  if (statement?.type === 'ExportNamedDeclaration') return isDeclare(statement.declaration);
  const type = statement?.type;
  const isValue = type === 'VariableDeclaration' || type === 'TSDeclareFunction' || type === 'ClassDeclaration';
  return isValue && statement !== null && 'declare' in statement && statement.declare === true;
}

function callsOf(statement: Node | null): CallExpression[] {
  switch (statement?.type) {
    case 'ExportNamedDeclaration':
      return callsOf(statement.declaration);
    case 'VariableDeclaration':
      return statement.declarations.flatMap(({ init }) => callsOf(init && withoutTypes(init)));
    case 'ExpressionStatement':
      return callsOf(statement.expression);
    case 'CallExpression':
      return [statement];
    default:
      return [];
  }
}
