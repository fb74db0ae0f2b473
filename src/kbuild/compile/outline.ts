// What the linker needs to know of a unit's top-level statements: what each declares, uses and does, and which globals
// they count on. The bundler has renamed whatever would shadow a top-level name or a global, so spelling tells.
import type { Node } from 'oxc-parser';
import { CHANGING_METHOD, declaredNames, forEachChild, isVariable, patternNames } from '../../ground/syntax-tree.ts';
import { type Piece, type Unit, USE } from './object-file.ts';
import type { Origins } from './origins.ts';

/** The values of ES2023, and those that the compiler and the linker provide. */
const GLOBALS = new Set(
  `AggregateError Array ArrayBuffer Atomics BigInt BigInt64Array BigUint64Array Boolean DataView Date Error EvalError
  FinalizationRegistry Float32Array Float64Array Function Infinity Int16Array Int32Array Int8Array Intl JSON Map Math NaN
  Number Object Promise Proxy RangeError ReferenceError Reflect RegExp Set SharedArrayBuffer String Symbol SyntaxError
  TypeError URIError Uint16Array Uint32Array Uint8Array Uint8ClampedArray WeakMap WeakRef WeakSet arguments decodeURI
  decodeURIComponent encodeURI encodeURIComponent escape eval globalThis isFinite isNaN parseFloat parseInt undefined
  unescape KBUILD_MODNAME __call_site __section __this_module`.split(/\s+/),
);

const READS_PARTS = /^(MemberExpression|SpreadElement|ObjectPattern|ArrayPattern)$/;

/** When code runs: as its statement does, when what that declares is called, or at some other time. */
const [NOW, IF_CALLED, LATER] = [0, 1, 2];

/** What stands around some code that may keep it from running, or from failing. */
type Guard = undefined | 'try' | 'condition';

interface GlobalUse {
  node: Node & { name: string };
  /** It is sure to run when the unit does. */
  isEager: boolean;
  isConditional: boolean;
  /** It only asks whether the global is there. */
  isTest: boolean;
  /** It is written `globalThis.name`. */
  isProperty?: true;
}

/** `references` has the nodes that stand for symbols, and `holdings` a header's own names. */
export function outlineOf(
  statements: readonly Node[],
  references: ReadonlyMap<Node, number>,
  origins: Origins,
  holdings?: ReadonlyMap<string, Piece['holds']>,
): Pick<Unit, 'pieces' | 'missingGlobals' | 'ownGlobals'> {
  const { pieces, missingGlobals: uses, ownGlobals } = new Outline(statements, references);
  for (const [index, statement] of holdings ? statements.entries() : []) {
    const declarations = statement.type === 'VariableDeclaration' ? statement.declarations : [statement];
    const held = declarations.map((one) =>
      'id' in one && one.id?.type === 'Identifier' ? holdings?.get(origins.nameOf(one.id)) : undefined,
    );
    (pieces[index] as Piece).holds = held.find((one) => one?.what === 'state') ?? held[0];
  }
  const located = uses.map((use) => ({ ...use, at: origins.lineAt(use.node.start) }));
  const tested = new Set(located.flatMap(({ node, at, isTest }) => (isTest ? `${node.name} ${at?.file}` : [])));
  const missingGlobals = located.flatMap(
    ({ node: { name, start }, at, isEager, isConditional, isTest, isProperty }) => {
      // A file that asks whether a global is there is taken to ask before each use that has a condition. So is one that
      // looks for the global object under its other names.
      const isTested = tested.has(`${name} ${at?.file}`) || /^(self|window|global)$/.test(name);
      if (!at || isTest || (isTested && isConditional)) return [];
      return {
        name,
        at,
        isEager,
        isTested,
        isProperty,
        piece: statements.findLastIndex((statement) => statement.start <= start),
      };
    },
  );
  return {
    pieces,
    missingGlobals: missingGlobals.length > 0 ? missingGlobals : undefined,
    ownGlobals: ownGlobals.size > 0 ? [...ownGlobals] : undefined,
  };
}

class Outline {
  readonly pieces: Piece[] = [];
  readonly ownGlobals = new Set<string>();
  readonly #references: ReadonlyMap<Node, number>;
  readonly #topLevel: Set<string>;
  readonly #bound = new Set<string>();
  readonly #others: GlobalUse[] = [];
  #uses = new Map<string | number, number>();
  #hasEffect = false;

  constructor(statements: readonly Node[], references: ReadonlyMap<Node, number>) {
    this.#references = references;
    this.#topLevel = new Set(statements.flatMap(declaredNames));
    for (const statement of statements) {
      this.#uses = new Map();
      this.#hasEffect = false;
      this.#visit(statement, statement, '', NOW, undefined, 0);
      const declares = declaredNames(statement);
      let kind: Piece['kind'] = declares.length === 0 ? 'statement' : undefined;
      if (statement.type === 'FunctionDeclaration') kind = 'function';
      else if (this.#hasEffect) kind ??= 'initializer';
      this.pieces.push({ declares, kind, uses: [...this.#uses] });
    }
  }

  /** The uses of globals that the kernel does not have. */
  get missingGlobals(): GlobalUse[] {
    return this.#others.filter(({ node, isProperty }) => isProperty || !this.#bound.has(node.name));
  }

  /** `role` has `USE.calls` if the node is being called, and `USE.changes` if it or a part of it is being changed. */
  #visit(node: Node, parent: Node, key: string, when: number, guard: Guard, role: number): void {
    if (node.type === 'Literal') return;
    const mayBeSymbol = node.type === 'Identifier' || node.type === 'MemberExpression';
    const reference = mayBeSymbol ? this.#references.get(node) : undefined;
    // Reading may run a getter, or come too early and throw.
    this.#hasEffect ||= when === NOW && (reference !== undefined || READS_PARTS.test(node.type));
    if (reference !== undefined) this.#use(reference, when, role);
    else if (node.type !== 'Identifier') this.#visitParts(node, parent, when, guard, role);
    else if (!isVariable(parent, key) || key === 'id') return;
    else if (this.#topLevel.has(node.name)) this.#use(node.name, when, role);
    else if (!GLOBALS.has(node.name) && !this.#bound.has(node.name)) {
      const isTest = parent.type === 'UnaryExpression' && parent.operator === 'typeof';
      this.#others.push({ node, isEager: when === NOW && !guard, isConditional: guard === 'condition', isTest });
    }
  }

  #visitParts(node: Node, parent: Node, outer: number, guard: Guard, role: number): void {
    let when = outer;
    switch (node.type) {
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        for (const pattern of [node.id, ...node.params]) this.#bind(pattern);
        if (!(role & USE.calls)) when = outer === NOW && isDeclared(parent) ? IF_CALLED : LATER;
        break;
      case 'VariableDeclarator':
        this.#bind(node.id);
        break;
      case 'ClassExpression':
      case 'ClassDeclaration':
        this.#bind(node.id);
        // Extending throws if the base is not there yet.
        this.#hasEffect ||= when === NOW && node.superClass !== null;
        break;
      case 'CatchClause':
        this.#bind(node.param);
        break;
      case 'PropertyDefinition':
        if (!node.static) when = outer === NOW ? IF_CALLED : LATER;
        break;
      case 'AssignmentExpression':
      case 'CallExpression':
      case 'NewExpression':
      case 'UpdateExpression':
      case 'TaggedTemplateExpression':
        this.#hasEffect ||= when === NOW;
        this.#noteGlobal(node, when === NOW && !guard);
    }
    forEachChild(node, (child, key) => {
      const isBranch =
        key === 'consequent' || key === 'alternate' || (key === 'right' && node.type === 'LogicalExpression');
      const inner = isBranch ? 'condition' : (guard ?? (node.type === 'TryStatement' ? 'try' : undefined));
      this.#visit(child, node, key, when, inner, roleOf(node, key, role));
    });
  }

  #use(target: string | number, when: number, role: number): void {
    const now = USE.reads | (role & USE.calls);
    const timed = when === LATER ? 0 : when === NOW ? now : now * USE.readsIfCalled;
    // A header's own top level only sets up what it declares.
    const changes = when === NOW && typeof target === 'string' ? 0 : role & USE.changes;
    this.#uses.set(target, (this.#uses.get(target) ?? 0) | timed | changes);
  }

  #bind(pattern: Node | null): void {
    for (const name of patternNames(pattern)) this.#bound.add(name);
  }

  /** `globalThis.name = ...`, `Object.assign(globalThis, { name })` and their kin, and a call of `globalThis.name`. */
  #noteGlobal(node: Node, isEager: boolean): void {
    const isGlobal = (one: Node | undefined): boolean => one?.type === 'Identifier' && one.name === 'globalThis';
    const define = (key: Node | undefined): unknown =>
      this.ownGlobals.add(key?.type === 'Identifier' ? key.name : String(key && 'value' in key && key.value));
    if (node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression' && isGlobal(node.left.object))
      define(node.left.property);
    if ((node.type !== 'CallExpression' && node.type !== 'NewExpression') || node.callee.type !== 'MemberExpression')
      return;
    const [target, what] = node.arguments;
    if (isGlobal(target) && what)
      for (const key of what.type === 'ObjectExpression' ? what.properties : [what])
        define('key' in key ? key.key : key);
    const { object, property, computed } = node.callee;
    if (
      !isEager ||
      !isGlobal(object) ||
      computed ||
      ('optional' in node && node.optional) ||
      property.type !== 'Identifier'
    )
      return;
    if (!GLOBALS.has(property.name))
      this.#others.push({ node: property, isEager, isConditional: false, isTest: false, isProperty: true });
  }
}

/** Whether a function under this node is what its statement declares. */
function isDeclared(parent: Node): boolean {
  if (parent.type === 'MethodDefinition') return parent.kind === 'constructor';
  return parent.type === 'FunctionDeclaration' || parent.type === 'VariableDeclarator';
}

function roleOf(node: Node, key: string, role: number): number {
  switch (node.type) {
    case 'CallExpression':
    case 'NewExpression':
      // A CommonJS file is a function that its wrapper calls.
      return key === 'callee' || (node.callee.type === 'Identifier' && /^__(commonJS|esm)$/.test(node.callee.name))
        ? USE.calls
        : 0;
    case 'MemberExpression': {
      const isChange =
        role & USE.calls && node.property.type === 'Identifier' && CHANGING_METHOD.test(node.property.name);
      return key === 'object' ? (isChange ? USE.changes : role & USE.changes) : 0;
    }
    case 'AssignmentExpression':
      return key === 'left' ? USE.changes : 0;
    case 'UpdateExpression':
      return USE.changes;
    case 'UnaryExpression':
      return node.operator === 'delete' ? USE.changes : 0;
    case 'BinaryExpression':
      return node.operator === 'instanceof' && key === 'right' ? USE.changes : 0;
    case 'ParenthesizedExpression':
    case 'ChainExpression':
    case 'ObjectExpression':
    case 'Property':
      return role;
    default:
      return 0;
  }
}
