// Turns a bundle into the code of a unit: the markers and the export statement go, each use of a symbol becomes a
// placeholder, and loops get their watchdog. The bundler has renamed whatever would shadow a top-level name, so an
// identifier's spelling says what it refers to.
import type { ExportSpecifier, Node, Program, Span } from 'oxc-parser';
import { fail } from '../../ground/diagnostic.ts';
import { parseScript } from '../../ground/parse-script.ts';
import { declaredNames, exportedName, forEachChild, isVariable, patternNames } from '../../ground/syntax-tree.ts';
import type { BundleOutput } from './bundle.ts';
import { nameRepairs, redeclarations } from './function-names.ts';
import { type Instrumentation, Instrumenter } from './instrument/instrumenter.ts';
import { Writer } from './instrument/writer.ts';
import {
  type Definition,
  entryName,
  FUEL,
  LINKER_PREFIX,
  NAMESPACE_TRAPS,
  type Piece,
  placeholder,
  RENAME,
  type Unit,
} from './object-file.ts';
import { Origins } from './origins.ts';
import { outlineOf } from './outline.ts';
import { applyPatches, type Patch } from './patch.ts';
import { KSYMTAB_PREFIX } from './preprocess/build-statements.ts';
import { CALL_SITE } from './preprocess/call-sites.ts';
import { reverseMapping } from './preprocess/enums.ts';
import { MARKER, NAMESPACE, type SymbolReference } from './preprocess/symbol-references.ts';
import { type Mention, Restartable } from './restartable.ts';
import { inAsyncCode, inLoop, LOOP_WATCHDOG, type WatchdogCall } from './watchdog-calls.ts';

/** A symbol that the code uses. `origin` is missing for one that the compiler added. */
export interface Use {
  name: string;
  origin?: SymbolReference;
  eager: boolean;
}

export interface Relocated
  extends Pick<Unit, 'code' | 'relocations' | 'definitions' | 'pieces' | 'missingGlobals' | 'ownGlobals'> {
  mappings: string;
  /** In the order that `relocations` and aliases number them. */
  uses: Use[];
}

export interface RelocationOptions {
  /** The path of the source file, for errors. */
  path: string;
  markers: readonly SymbolReference[];
  watchLoops: boolean;
  /** Whether a top-level `var` of the bundle may have been one in its source too. */
  wasVar(name: string): boolean;
  /** Only for code with no `var`: a step would keep a nested one to itself. */
  restartable: boolean;
  /** Only if the code is to be instrumented. */
  instrumentation?: Instrumentation;
  /** Only for a header: what each of its own top-level names holds. */
  holdings?: ReadonlyMap<string, Piece['holds']>;
}

export function relocate(bundle: BundleOutput, options: RelocationOptions): Relocated {
  return new Relocator(bundle, options).run(bundle.mappings);
}

class Relocator {
  readonly #code: string;
  readonly #options: RelocationOptions;
  readonly #patches: Patch[] = [];
  readonly #markers = new Map<string, SymbolReference>();
  readonly #uses: Use[] = [];
  /** The indexes of the uses of each name. Different files may define it. */
  readonly #usesByName = new Map<string, number[]>();
  readonly #relocations: Unit['relocations'] = [];
  /** The names that are written to after their declaration, or read before it. */
  readonly #mutable = new Set<string>();
  /** Those that are read before it, as the bundler's code for an enum does. */
  readonly #hoisted = new Set<string>();
  readonly #readEagerly = new Set<string>();
  readonly #mentions: Mention[] = [];
  readonly #dollarNames = new Set<string>();
  /** The index of the use that each node stands for. */
  readonly #usesByNode = new Map<Node, number>();
  readonly #origins: Origins;
  readonly #redeclared = new Set<Node>();
  #instrumenter?: Instrumenter;
  /** Where the statements begin among which a function is being declared. */
  #blockStart = 0;
  /** Where the operand of the latest `new` begins. */
  #constructorStart = -1;

  constructor(bundle: BundleOutput, options: RelocationOptions) {
    this.#code = bundle.code;
    this.#origins = new Origins(bundle);
    this.#options = options;
  }

  run(mappings: string): Relocated {
    const { program } = parseScript(this.#options.path, this.#code, { lang: 'js' });
    const statements = program.body.filter((statement) => !this.#takeMarker(statement) && !isExport(statement));
    this.#instrumenter = this.#instrumenterFor(program, statements);
    const spans: Piece['span'][] = [];
    for (const [index, statement] of statements.entries()) {
      const namespace = namespaceObject(statement, statements[index + 1]);
      if (namespace) this.#patches.push({ start: namespace.start, end: namespace.end, text: NAMESPACE_OBJECT });
      // A header's statement may be dropped, and takes all that belongs to it along.
      const span: Piece['span'] = this.#options.holdings && [0, 0];
      if (span) this.#mark(statement.start, (offset) => span.splice(0, 1, offset));
      this.#blockStart = (span ? statement : (statements[0] as Node)).start;
      this.#visit(statement, program, '', true);
      if (span) this.#mark(statement.end, (offset) => span.splice(1, 1, offset));
      spans.push(span);
      if (statement.type !== 'VariableDeclaration') continue;
      const isAssignedLater = statement.declarations.some(({ init }) => !init);
      for (const name of declaredNames(statement)) {
        if (this.#readEagerly.has(name)) this.#hoisted.add(name);
        if (isAssignedLater || this.#hoisted.has(name)) this.#mutable.add(name);
      }
    }
    this.#removeAllBut(statements);
    const restartable = this.#options.restartable ? new Restartable(statements, this.#mutable) : undefined;
    this.#restoreKeywords(statements.filter((one) => !restartable?.stateful.has(one)));
    const definitions = this.#definitions(program, statements, restartable);
    if (restartable) this.#patches.push(...restartable.patches(this.#mentions, this.#code.length));
    const outline = restartable
      ? undefined
      : outlineOf(statements, this.#usesByNode, this.#origins, this.#options.holdings);
    for (const [index, piece] of outline?.pieces?.entries() ?? []) piece.span = spans[index];
    const uses = this.#uses;
    this.#checkReservedNames([...uses, ...definitions]);
    const patched = applyPatches(this.#code, mappings, this.#patches);
    return {
      code: patched.code,
      mappings: patched.mappings,
      relocations: this.#relocations,
      definitions,
      uses,
      ...outline,
    };
  }

  #instrumenterFor(program: Program, statements: Node[]): Instrumenter | undefined {
    const { instrumentation } = this.#options;
    if (!instrumentation) return undefined;
    const writer = new Writer(this.#code, this.#origins, this.#patches, (name) => {
      const index = this.#indexOf({ name, eager: false });
      return (offset) => this.#relocations.push([offset, index]);
    });
    const ownerOf = (node: Node): 'kernel' | 'module' | undefined => {
      const id = node.type === 'MemberExpression' && !node.computed ? node.object : node;
      const origin = id.type === 'Identifier' ? this.#markers.get(id.name) : undefined;
      if (!origin || (id !== node && origin.name !== NAMESPACE)) return undefined;
      return instrumentation.isKernelHeader(origin.file.name) ? 'kernel' : 'module';
    };
    const kernelSymbol = (node: Node): string | undefined =>
      'name' in node && ownerOf(node) === 'kernel' ? this.#markers.get(String(node.name))?.name : undefined;
    const exported = new Set(exportsOf(program).map(({ local }) => exportedName(local)));
    return new Instrumenter(program, statements, writer, {
      ...instrumentation,
      origins: this.#origins,
      ownerOf,
      kernelSymbol,
      exported,
    });
  }

  #takeMarker(statement: Node): boolean {
    const { id, init } = (statement.type === 'VariableDeclaration' && statement.declarations[0]) || {};
    if (init?.type !== 'CallExpression' || init.callee.type !== 'Identifier' || init.callee.name !== MARKER)
      return false;
    const [index] = init.arguments;
    const reference = index?.type === 'Literal' && this.#options.markers[Number(index.value)];
    if (reference && id?.type === 'Identifier') this.#markers.set(id.name, reference);
    return Boolean(reference);
  }

  /** Between statements there are only markers, the export statement, licences, and comments that hold paths. */
  #removeAllBut(statements: Node[]): void {
    let start = 0;
    for (const { start: end, end: next } of [...statements, { start: this.#code.length, end: 0 }]) {
      const gap = this.#code.slice(start, end);
      const text = `${start > 0 ? '\n' : ''}${gap.length > 1 ? licencesIn(gap) : ''}`;
      if (text !== gap) this.#patches.push({ start, end, text });
      start = next;
    }
  }

  /** What is inserted around a node goes outside what is inserted for its parts. */
  #visit(node: Node, parent: Node, key: string, eager: boolean): void {
    const [before, after] = this.#redeclared.has(node)
      ? []
      : nameRepairs(node, parent, this.#origins, this.#blockStart);
    if (before) this.#insert(...before);
    const leave = this.#instrumenter?.enter(node, parent, key);
    this.#rewrite(node, parent, key, eager);
    leave?.();
    if (after) this.#insert(...after);
  }

  #rewrite(node: Node, parent: Node, key: string, eager: boolean): void {
    const blockStart = this.#blockStart;
    let runsLater = false;
    switch (node.type) {
      case 'Identifier':
        if (isVariable(parent, key)) this.#variable(node, parent, key, eager);
        return;
      case 'Literal':
        return;
      case 'MemberExpression':
        if (this.#namespaceMember(node, eager)) return;
        break;
      case 'ParenthesizedExpression':
        // A function takes its variable's name through parentheses.
        if (node.expression.type !== 'FunctionExpression') break;
        this.#visit(node.expression, parent, key, eager);
        return;
      case 'NewExpression':
        this.#constructorStart = node.callee.start;
        break;
      case 'AssignmentExpression':
        this.#written(node.left);
        this.#patches.push(...reverseMapping(node, this.#code));
        break;
      case 'UpdateExpression':
        this.#written(node.argument);
        break;
      case 'ForInStatement':
      case 'ForOfStatement':
        this.#written(node.left);
        this.#watch(inLoop(node.body));
        break;
      case 'ForStatement':
      case 'WhileStatement':
      case 'DoWhileStatement':
        this.#watch(inLoop(node.body));
        break;
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        // In parentheses, an arrow is called at once.
        runsLater = node.type !== 'ArrowFunctionExpression' || parent.type !== 'ParenthesizedExpression';
        this.#watch(inAsyncCode(node));
        break;
      case 'CallExpression':
        this.#watch(inAsyncCode(node));
        break;
      case 'BlockStatement':
      case 'StaticBlock':
        this.#blockStart = node.body[0]?.start ?? blockStart;
        break;
      case 'SwitchCase':
        this.#blockStart = node.consequent[0]?.start ?? blockStart;
        for (const { function: declared, patch } of redeclarations(node)) {
          this.#redeclared.add(declared);
          this.#patches.push(patch);
        }
        break;
      case 'PropertyDefinition':
        runsLater = !node.static;
    }
    forEachChild(node, (child, childKey) => this.#visit(child, node, childKey, eager && !runsLater));
    this.#blockStart = blockStart;
  }

  #written(target: Node): void {
    for (const name of patternNames(target)) this.#mutable.add(name);
  }

  #variable(node: Node & { name: string }, parent: Node, key: string, eager: boolean): void {
    const origin = this.#markers.get(node.name);
    const isShorthand = parent.type === 'Property' && parent.shorthand;
    if (!origin && !(this.#options.watchLoops && node.name === CALL_SITE)) {
      if (node.name.startsWith('$')) this.#dollarNames.add(node.name);
      if (eager && key !== 'id') this.#readEagerly.add(node.name);
      if (this.#options.restartable) this.#mentions.push({ start: node.start, name: node.name, isShorthand });
      return;
    }
    if (isShorthand) this.#insert(node.start, `${node.name}: `);
    this.#use(node, { name: origin?.name ?? node.name, origin, eager });
  }

  #namespaceMember(node: Extract<Node, { type: 'MemberExpression' }>, eager: boolean): boolean {
    const origin = node.object.type === 'Identifier' ? this.#markers.get(node.object.name) : undefined;
    if (origin?.name !== NAMESPACE || node.computed || node.property.type !== 'Identifier') return false;
    this.#use(node, { name: node.property.name, origin, eager });
    return true;
  }

  #use(span: Node, use: Use): void {
    // A variable is linked as a call, which `new` would take for its own.
    const needsParentheses = span.start === this.#constructorStart;
    if (needsParentheses) this.#insert(span.start, '(');
    this.#usesByNode.set(span, this.#placeholder(span, use));
    if (needsParentheses) this.#insert(span.end, ')');
  }

  #placeholder({ start, end }: Span, use: Use): number {
    const index = this.#indexOf(use);
    const placed = (offset: number): number => this.#relocations.push([offset, index]);
    this.#patches.push({ start, end, text: placeholder(use.name), placed });
    return index;
  }

  #indexOf(use: Use): number {
    const indexes = this.#usesByName.get(use.name) ?? [];
    for (const index of indexes) {
      const known = this.#uses[index] as Use;
      if (!isSameOrigin(known.origin, use.origin)) continue;
      known.eager ||= use.eager;
      return index;
    }
    this.#usesByName.set(use.name, [...indexes, this.#uses.length]);
    return this.#uses.push(use) - 1;
  }

  #watch(call: WatchdogCall | undefined): void {
    if (!call || !this.#options.watchLoops) return;
    const { at, before, after, closing } = call;
    this.#insert(at, before);
    this.#placeholder({ start: at, end: at }, { name: LOOP_WATCHDOG, eager: false });
    this.#insert(at, after);
    if (closing !== undefined) this.#insert(closing, ' }');
  }

  /** The bundler makes every top-level binding a `var`, which is no constant to V8, and reads as undefined too early. */
  #restoreKeywords(statements: Node[]): void {
    for (const statement of statements) {
      if (statement.type !== 'VariableDeclaration' || statement.kind !== 'var') continue;
      const names = declaredNames(statement);
      if (names.some((name) => this.#options.wasVar(name) || this.#hoisted.has(name))) continue;
      const text = names.some((name) => this.#mutable.has(name)) ? 'let' : 'const';
      this.#patches.push({ start: statement.start, end: statement.start + 'var'.length, text });
    }
  }

  #definitions(program: Program, statements: Node[], restartable: Restartable | undefined): Definition[] {
    const declarations = new Map(
      statements.flatMap((node) => declaredNames(node).map((name) => [name, node] as const)),
    );
    const definitions = new Map<string, Definition>();
    const visible = new Set<string>();
    for (const specifier of exportsOf(program)) {
      const local = exportedName(specifier.local);
      const exported = exportedName(specifier.exported);
      const name = exported.startsWith(KSYMTAB_PREFIX) ? exported.slice(KSYMTAB_PREFIX.length) : exported;
      if (name === exported && !name.startsWith(entryName(''))) visible.add(name);
      const origin = this.#markers.get(local);
      const declaration = declarations.get(local);
      if (origin) {
        const reference = this.#indexOf({ name: origin.name, origin, eager: false });
        definitions.set(name, { kind: 'alias', name, reference });
      } else if (!declaration || this.#mutable.has(local))
        definitions.set(name, { kind: 'variable', name, local, getter: this.#instrumenter?.getterOf(local) });
      else if (declaration.type === 'FunctionDeclaration') {
        const ownName = declaration.id && this.#origins.nameOf(declaration.id);
        definitions.set(name, {
          kind: 'function',
          name,
          local,
          ownName: ownName && ownName !== local ? ownName : undefined,
        });
      } else {
        const constant: Definition = {
          kind: 'constant',
          name,
          local: restartable?.spelling(local) ?? local,
          offset: 0,
        };
        if (restartable && !restartable.stateful.has(declaration)) constant.isFixed = true;
        this.#mark(declaration.end, (offset) => Object.assign(constant, { offset }));
        definitions.set(name, constant);
      }
    }
    for (const definition of definitions.values()) if (!visible.has(definition.name)) definition.isHidden = true;
    return [...definitions.values()];
  }

  #checkReservedNames(symbols: { name: string }[]): void {
    for (const name of this.#dollarNames) {
      if ([LINKER_PREFIX, FUEL, RENAME].includes(name) || symbols.some((symbol) => name === `$${symbol.name}`)) {
        fail(`the linker needs the name '${name}'`, { location: { file: this.#options.path }, fix: 'rename it' });
      }
    }
  }

  #mark(at: number, placed: Patch['placed']): void {
    this.#patches.push({ start: at, end: at, text: '', placed });
  }

  #insert(at: number, text: string): void {
    this.#patches.push({ start: at, end: at, text });
  }
}

const NAMESPACE_OBJECT = `new Proxy(Object.create(null, { [Symbol.toStringTag]: { value: "Module" } }), ${NAMESPACE_TRAPS})`;

/** The `{}` that the bundler's next statement fills with a header's exports, for `import * as`. */
function namespaceObject(statement: Node, next: Node | undefined): Node | null | undefined {
  const call = next?.type === 'ExpressionStatement' ? next.expression : undefined;
  const isFilled = call?.type === 'CallExpression' && 'name' in call.callee && call.callee.name === '__export';
  const init = isFilled && statement.type === 'VariableDeclaration' ? statement.declarations[0]?.init : undefined;
  return init?.type === 'ObjectExpression' && init.properties.length === 0 ? init : undefined;
}

function licencesIn(gap: string): string {
  const comments = gap.match(/^(\/\*[\s\S]*?\*\/|\/\/!.*)$/gm) ?? [];
  return comments.map((comment) => (comment.includes('@__') ? '' : `${comment}\n`)).join('');
}

function isExport(statement: Node): statement is Extract<Node, { type: 'ExportNamedDeclaration' }> {
  return statement.type === 'ExportNamedDeclaration';
}

function exportsOf({ body }: Program): ExportSpecifier[] {
  return body.filter(isExport).flatMap(({ specifiers }) => specifiers);
}

function isSameOrigin(a: SymbolReference | undefined, b: SymbolReference | undefined): boolean {
  if (!a || !b || a === b) return a === b;
  return a.target.stem === undefined ? a.target === b.target && a.file === b.file : a.target.stem === b.target.stem;
}
