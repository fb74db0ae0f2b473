// What a file or a namespace declares, imports and exports, by name. It depends on that file alone, so it is worked
// out once however many objects read the file.
import type * as ts from 'oxc-parser';
import { exportedName } from '../../../ground/syntax-tree.ts';
import type { SourceFile } from '../source-files.ts';

export interface Scope {
  file: SourceFile;
  /** Of a namespace. */
  parent?: Scope;
  declared: Map<string, Entity>;
  imported: Map<string, Link>;
  exported: Map<string, Link>;
  /** The specifiers of `export * from`. */
  stars: string[];
  /** `export = name` */
  assigned?: Link;
  /** Its `declare global` and `declare module` blocks. A declaration file with no import or export is itself one. */
  augmentations: Scope[];
  /** The specifier, if this is a `declare module` block. */
  augments?: string;
}

/** Everything that one scope declares under one name: overloads, merged interfaces, a type and a value. */
export interface Entity {
  name: string;
  scope: Scope;
  declarations: Declaration[];
  /** What is inside it, if it is a namespace or a whole file. */
  members?: Scope;
  /** `f.name = value`, which gives a function a property. */
  assignments?: ts.AssignmentExpression[];
}

export type Declaration =
  Variable | ts.Function | ts.Class | ts.TSTypeAliasDeclaration | ts.TSInterfaceDeclaration | ts.TSEnumDeclaration;

export interface Variable extends ts.Span {
  type: 'Variable';
  isConst: boolean;
  isDeclare: boolean;
  annotation: ts.TSType | undefined;
  init: ts.Expression | undefined;
}

/** A dotted name, among the exports of `from` or else in the scope itself. An empty path is the whole file. */
export interface Link {
  from?: string;
  path: string[];
}

type Statement = ts.Statement | ts.Directive;

const scopes = new WeakMap<ts.Program, Scope>();

export function scopeOf(file: SourceFile): Scope {
  let scope = scopes.get(file.program);
  if (!scope) {
    scope = newScope(file);
    addStatements(scope, file.program.body, isDeclarationFile(file));
    if (isGlobalScript(file)) scope.augmentations.push(scope);
    scopes.set(file.program, scope);
  }
  return scope;
}

export function isDeclarationFile(file: SourceFile): boolean {
  return /\.d\.[cm]?ts$/.test(file.path);
}

function isGlobalScript(file: SourceFile): boolean {
  return isDeclarationFile(file) && !file.program.body.some(({ type }) => /^(TS)?(Import|Export)/.test(type));
}

/** The parts of `a.b.c`, whether written as a type or as an expression. Undefined if it is anything else. */
export function dottedName(node: ts.Node): string[] | undefined {
  if (node.type === 'Identifier') return [node.name];
  if (node.type === 'TSQualifiedName') return dottedName(node.left)?.concat(node.right.name);
  if (node.type === 'MemberExpression' && !node.computed) return dottedName(node.object)?.concat(node.property.name);
  return undefined;
}

function newScope(file: SourceFile, parent?: Scope): Scope {
  return { file, parent, declared: new Map(), imported: new Map(), exported: new Map(), stars: [], augmentations: [] };
}

function addStatements(scope: Scope, statements: readonly Statement[], isAmbient: boolean): void {
  // Ambient code exports all that it declares, unless it lists its exports.
  const exportsAll = isAmbient && !statements.some(listsExports);
  for (const statement of statements) {
    const isExported = statement.type === 'ExportNamedDeclaration';
    const names = declare(scope, (isExported && statement.declaration) || statement, isAmbient);
    if (isExported || exportsAll) for (const name of names) scope.exported.set(name, { path: [name] });
    addLinks(scope, statement);
  }
  for (const statement of statements) addAssignments(scope, statement);
}

function addAssignments(scope: Scope, node: ts.Node | null): void {
  if (node?.type === 'ExpressionStatement') addAssignments(scope, node.expression);
  else if (node?.type === 'BlockStatement') for (const inner of node.body) addAssignments(scope, inner);
  else if (node?.type === 'IfStatement')
    for (const arm of [node.consequent, node.alternate]) addAssignments(scope, arm);
  else if (node?.type === 'AssignmentExpression' && node.operator === '=') {
    const { left } = node;
    const entity =
      left.type === 'MemberExpression' && left.object.type === 'Identifier' && scope.declared.get(left.object.name);
    if (entity) entity.assignments = [...(entity.assignments ?? []), node];
    addAssignments(scope, node.right);
  }
}

function listsExports(statement: Statement): boolean {
  return (
    statement.type === 'TSExportAssignment' || (statement.type === 'ExportNamedDeclaration' && !statement.declaration)
  );
}

/** Returns the names that the statement declares. */
function declare(scope: Scope, node: Statement, isAmbient: boolean): string[] {
  switch (node.type) {
    case 'VariableDeclaration':
      return node.declarations.flatMap(({ id, init, start, end }) => {
        if (id.type !== 'Identifier') return [];
        const annotation = id.typeAnnotation?.typeAnnotation;
        const kind = { isConst: node.kind === 'const', isDeclare: node.declare === true };
        return add(scope, id.name, { type: 'Variable', start, end, ...kind, annotation, init: init ?? undefined });
      });
    case 'FunctionDeclaration':
    case 'TSDeclareFunction':
    case 'ClassDeclaration':
    case 'TSTypeAliasDeclaration':
    case 'TSInterfaceDeclaration':
    case 'TSEnumDeclaration':
      return add(scope, node.id?.name ?? 'default', node);
    case 'TSModuleDeclaration': {
      const path = node.global ? undefined : dottedName(node.id);
      if (!path) {
        const block = {
          ...newScope(scope.file, scope),
          augments: node.id.type === 'Literal' ? node.id.value : undefined,
        };
        addStatements(block, node.body?.body ?? [], true);
        scope.augmentations.push(block);
        return [];
      }
      addStatements(path.reduce(openNamespace, scope), node.body?.body ?? [], isAmbient || node.declare);
      return path.slice(0, 1);
    }
    case 'TSImportEqualsDeclaration': {
      const target = node.moduleReference;
      const from = target.type === 'TSExternalModuleReference' ? target.expression.value : undefined;
      scope.imported.set(node.id.name, { from, path: dottedName(target) ?? [] });
      return [node.id.name];
    }
    default:
      return [];
  }
}

function addLinks(scope: Scope, statement: Statement): void {
  switch (statement.type) {
    case 'ImportDeclaration':
      for (const specifier of statement.specifiers) {
        scope.imported.set(specifier.local.name, { from: statement.source.value, path: importedPath(specifier) });
      }
      break;
    case 'ExportNamedDeclaration':
      for (const { local, exported } of statement.specifiers) {
        scope.exported.set(exportedName(exported), { from: statement.source?.value, path: [exportedName(local)] });
      }
      break;
    case 'ExportAllDeclaration':
      if (statement.exported)
        scope.exported.set(exportedName(statement.exported), { from: statement.source.value, path: [] });
      else scope.stars.push(statement.source.value);
      break;
    case 'ExportDefaultDeclaration':
      scope.exported.set('default', { path: defaultExport(scope, statement.declaration) });
      break;
    case 'TSExportAssignment':
      scope.assigned = { path: defaultExport(scope, statement.expression) };
      break;
  }
}

function defaultExport(scope: Scope, node: ts.ExportDefaultDeclarationKind): string[] {
  const declared = dottedName(node) ?? declare(scope, node as Statement, false);
  if (declared.length > 0) return declared;
  const { start, end } = node;
  const init = node as ts.Expression;
  return add(scope, 'default', {
    type: 'Variable',
    start,
    end,
    isConst: true,
    isDeclare: false,
    annotation: undefined,
    init,
  });
}

function importedPath(specifier: ts.ImportDeclarationSpecifier): string[] {
  if (specifier.type === 'ImportSpecifier') return [exportedName(specifier.imported)];
  return specifier.type === 'ImportDefaultSpecifier' ? ['default'] : [];
}

function openNamespace(scope: Scope, name: string, depth: number): Scope {
  const entity = entityIn(scope, name);
  if (depth > 0) scope.exported.set(name, { path: [name] });
  entity.members ??= newScope(scope.file, scope);
  return entity.members;
}

function add(scope: Scope, name: string, declaration: Declaration): string[] {
  entityIn(scope, name).declarations.push(declaration);
  return [name];
}

function entityIn(scope: Scope, name: string): Entity {
  const entity = scope.declared.get(name) ?? { name, scope, declarations: [] };
  scope.declared.set(name, entity);
  return entity;
}
