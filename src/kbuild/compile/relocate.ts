// Turns a bundle into the code of a unit: the markers and the export statement go, each use of a symbol becomes a
// placeholder, and loops get their watchdog. The bundler has renamed whatever would shadow a top-level name, so an
// identifier's spelling says what it refers to.
import type { Node, Span } from 'oxc-parser';
import { fail } from '../../ground/diagnostic.ts';
import { parseScript } from '../../ground/parse-script.ts';
import { declaredNames, exportedName, forEachChild, patternNames } from '../../ground/syntax-tree.ts';
import { type Definition, FUEL, LINKER_PREFIX, placeholder, type Unit } from './object-file.ts';
import { applyPatches, type Patch } from './patch.ts';
import { KSYMTAB_PREFIX } from './preprocess/build-statements.ts';
import { CALL_SITE } from './preprocess/call-sites.ts';
import { MARKER, NAMESPACE, type SymbolReference } from './preprocess/symbol-references.ts';
import { type Mention, Restartable } from './restartable.ts';

const LOOP_WATCHDOG = '__loop_watchdog';

/** A symbol that the code uses. `origin` is missing for one that the compiler added. */
export interface Use {
  name: string;
  origin?: SymbolReference;
  eager: boolean;
}

export interface Relocated extends Pick<Unit, 'code' | 'relocations' | 'definitions'> {
  mappings: string;
  /** In the order that `relocations` and aliases number them. */
  uses: Use[];
}

export interface RelocationOptions {
  /** The path of the source file, for errors. */
  path: string;
  markers: readonly SymbolReference[];
  watchLoops: boolean;
  /** Whether every top-level `var` was a `let` or a `const` before it was bundled. */
  hasNoVar: boolean;
  /** Only with `hasNoVar`: a step would keep a nested `var` to itself. */
  restartable: boolean;
}

export function relocate(code: string, mappings: string, options: RelocationOptions): Relocated {
  return new Relocator(code, options).run(mappings);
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
  readonly #readEagerly = new Set<string>();
  readonly #mentions: Mention[] = [];
  readonly #dollarNames = new Set<string>();

  constructor(code: string, options: RelocationOptions) {
    this.#code = code;
    this.#options = options;
  }

  run(mappings: string): Relocated {
    const { program } = parseScript(this.#options.path, this.#code, { lang: 'js' });
    const statements = program.body.filter((statement) => !this.#takeMarker(statement) && !isExport(statement));
    for (const statement of statements) {
      this.#visit(statement, program, '', true);
      if (statement.type !== 'VariableDeclaration') continue;
      const isAssignedLater = statement.declarations.some(({ init }) => !init);
      for (const name of declaredNames(statement)) {
        if (isAssignedLater || this.#readEagerly.has(name)) this.#mutable.add(name);
      }
    }
    this.#removeAllBut(statements);
    const restartable = this.#options.restartable ? new Restartable(statements, this.#mutable) : undefined;
    if (this.#options.hasNoVar) this.#restoreConst(statements.filter((one) => !restartable?.stateful.has(one)));
    const definitions = this.#definitions(program.body, statements, restartable);
    if (restartable) this.#patches.push(...restartable.patches(this.#mentions, this.#code.length));
    const uses = this.#uses;
    this.#checkReservedNames([...uses, ...definitions]);
    const patched = applyPatches(this.#code, mappings, this.#patches);
    return { code: patched.code, mappings: patched.mappings, relocations: this.#relocations, definitions, uses };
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

  #visit(node: Node, parent: Node, key: string, eager: boolean): void {
    let runsLater = false;
    switch (node.type) {
      case 'Identifier':
        if (isVariable(parent, key)) this.#variable(node, parent, key, eager);
        return;
      case 'Literal':
        return;
      case 'MemberExpression':
        if (this.#namespaceMember(node, parent, key, eager)) return;
        break;
      case 'AssignmentExpression':
        this.#written(node.left);
        break;
      case 'UpdateExpression':
        this.#written(node.argument);
        break;
      case 'ForInStatement':
      case 'ForOfStatement':
        this.#written(node.left);
        this.#watchLoop(node.body);
        break;
      case 'ForStatement':
      case 'WhileStatement':
      case 'DoWhileStatement':
        this.#watchLoop(node.body);
        break;
      case 'FunctionDeclaration':
      case 'FunctionExpression':
        runsLater = true;
        break;
      case 'ArrowFunctionExpression':
        // In parentheses, it is called at once.
        runsLater = parent.type !== 'ParenthesizedExpression';
        break;
      case 'PropertyDefinition':
        runsLater = !node.static;
    }
    forEachChild(node, (child, childKey) => this.#visit(child, node, childKey, eager && !runsLater));
  }

  #written(target: Node): void {
    for (const name of patternNames(target)) this.#mutable.add(name);
  }

  #variable(node: Span & { name: string }, parent: Node, key: string, eager: boolean): void {
    const origin = this.#markers.get(node.name);
    const isShorthand = parent.type === 'Property' && parent.shorthand;
    if (!origin && !(this.#options.watchLoops && node.name === CALL_SITE)) {
      if (node.name.startsWith('$')) this.#dollarNames.add(node.name);
      if (eager && key !== 'id') this.#readEagerly.add(node.name);
      if (this.#options.restartable) this.#mentions.push({ start: node.start, name: node.name, isShorthand });
      return;
    }
    if (origin?.name === NAMESPACE) {
      fail('a source file imported with * can only be used as `namespace.name`', {
        location: origin.file.locate(origin.span),
        fix: 'import the names that you need: each is a symbol that the linker has to find',
      });
    }
    if (isShorthand) this.#insert(node.start, `${node.name}: `);
    this.#use(node, parent, key, { name: origin?.name ?? node.name, origin, eager });
  }

  #namespaceMember(
    node: Extract<Node, { type: 'MemberExpression' }>,
    parent: Node,
    key: string,
    eager: boolean,
  ): boolean {
    const origin = node.object.type === 'Identifier' ? this.#markers.get(node.object.name) : undefined;
    if (origin?.name !== NAMESPACE || node.computed || node.property.type !== 'Identifier') return false;
    this.#use(node, parent, key, { name: node.property.name, origin, eager });
    return true;
  }

  #use(span: Span, parent: Node, key: string, use: Use): void {
    // A variable is linked as a call, which `new` would take for its own.
    const needsParentheses = parent.type === 'NewExpression' && key === 'callee';
    if (needsParentheses) this.#insert(span.start, '(');
    this.#placeholder(span, use);
    if (needsParentheses) this.#insert(span.end, ')');
  }

  #placeholder({ start, end }: Span, use: Use): void {
    const index = this.#indexOf(use);
    const placed = (offset: number): number => this.#relocations.push([offset, index]);
    this.#patches.push({ start, end, text: placeholder(use.name), placed });
  }

  #indexOf(use: Use): number {
    const indexes = this.#usesByName.get(use.name) ?? [];
    for (const index of indexes) {
      const known = this.#uses[index] as Use;
      if (known.origin?.stem !== use.origin?.stem) continue;
      known.eager ||= use.eager;
      return index;
    }
    this.#usesByName.set(use.name, [...indexes, this.#uses.length]);
    return this.#uses.push(use) - 1;
  }

  #watchLoop(body: Node): void {
    if (!this.#options.watchLoops) return;
    const isBlock = body.type === 'BlockStatement';
    const at = isBlock ? body.start + 1 : body.start;
    this.#insert(at, `${isBlock ? '' : '{'} if (--${FUEL} < 0) ${FUEL} = `);
    this.#placeholder({ start: at, end: at }, { name: LOOP_WATCHDOG, eager: false });
    this.#insert(at, '(); ');
    if (!isBlock) this.#insert(body.end, ' }');
  }

  /** The bundler makes every top-level binding a `var`, which V8 cannot treat as a constant. */
  #restoreConst(statements: Node[]): void {
    for (const statement of statements) {
      if (statement.type !== 'VariableDeclaration' || statement.kind !== 'var') continue;
      if (declaredNames(statement).some((name) => this.#mutable.has(name))) continue;
      this.#patches.push({ start: statement.start, end: statement.start + 'var'.length, text: 'const' });
    }
  }

  #definitions(body: Node[], statements: Node[], restartable: Restartable | undefined): Definition[] {
    const declarations = new Map(
      statements.flatMap((node) => declaredNames(node).map((name) => [name, node] as const)),
    );
    const definitions = new Map<string, Definition>();
    for (const specifier of body.filter(isExport).flatMap(({ specifiers }) => specifiers)) {
      const local = exportedName(specifier.local);
      const exported = exportedName(specifier.exported);
      const name = exported.startsWith(KSYMTAB_PREFIX) ? exported.slice(KSYMTAB_PREFIX.length) : exported;
      const origin = this.#markers.get(local);
      const declaration = declarations.get(local);
      if (origin) {
        const reference = this.#indexOf({ name: origin.name, origin, eager: false });
        definitions.set(name, { kind: 'alias', name, reference });
      } else if (!declaration || this.#mutable.has(local)) definitions.set(name, { kind: 'variable', name, local });
      else if (declaration.type === 'FunctionDeclaration') definitions.set(name, { kind: 'function', name, local });
      else {
        const constant: Definition = {
          kind: 'constant',
          name,
          local: restartable?.spelling(local) ?? local,
          offset: 0,
        };
        if (restartable && !restartable.stateful.has(declaration)) constant.isFixed = true;
        const placed = (offset: number): unknown => Object.assign(constant, { offset });
        this.#patches.push({ start: declaration.end, end: declaration.end, text: '', placed });
        definitions.set(name, constant);
      }
    }
    return [...definitions.values()];
  }

  #checkReservedNames(symbols: { name: string }[]): void {
    for (const name of this.#dollarNames) {
      if (name === LINKER_PREFIX || name === FUEL || symbols.some((symbol) => name === `$${symbol.name}`)) {
        fail(`the linker needs the name '${name}'`, { location: { file: this.#options.path }, fix: 'rename it' });
      }
    }
  }

  #insert(at: number, text: string): void {
    this.#patches.push({ start: at, end: at, text });
  }
}

function licencesIn(gap: string): string {
  const comments = gap.match(/^(\/\*[\s\S]*?\*\/|\/\/!.*)$/gm) ?? [];
  return comments.map((comment) => (comment.includes('@__') ? '' : `${comment}\n`)).join('');
}

function isExport(statement: Node): statement is Extract<Node, { type: 'ExportNamedDeclaration' }> {
  return statement.type === 'ExportNamedDeclaration';
}

/** Whether an identifier in this position names a variable, and not a property or a label. */
function isVariable(parent: Node, key: string): boolean {
  if (key === 'label' || parent.type === 'MetaProperty') return false;
  return (key !== 'key' && key !== 'property') || ('computed' in parent && parent.computed);
}
