// `-frestartable`: separates a unit's code from its state, so that an image can be started again without V8
// forgetting what it has learnt about that code. Functions, classes and plain constants hold no state, and are declared
// once. Every other statement becomes a step that each start runs, and every other variable is cleared in between:
//
//   const LIMIT = 8;                 const LIMIT = 8;
//   let count = 0;                   $$step(() => { 0,  count = 0;
//   const seen = new Set();          0,  $$const.seen = new Set(); });
//   function has(x) { ... }          function has(x) { ... $$const.seen ... }
//                                    var count; const $$const = {};
//                                    return () => { count = undefined; $$const.seen = undefined; $$fuel = 0; };
//
// V8 folds a property that has been set only once as it does a `const`, which it never does for a variable. That
// is a quarter of the time of a kmalloc.
import type { Node } from 'oxc-parser';
import { declaredNames, isFunction } from '../../ground/syntax-tree.ts';
import { FUEL, LINKER_PREFIX, STEP } from './object-file.ts';
import type { Patch } from './patch.ts';

/** A place where the code names a variable. */
export interface Mention {
  start: number;
  name: string;
  isShorthand: boolean;
}

const CONSTANTS = `${LINKER_PREFIX}const`;
/** Those that the kernel's constants and classes are built from. */
const FIXED_GLOBALS = ['Error', 'Infinity', 'NaN', 'Number', 'Symbol'];

export class Restartable {
  /** The top-level statements that hold state or act on it. */
  readonly stateful = new Set<Node | undefined>();
  readonly #statements: readonly Node[];
  /** What they declare and nothing assigns to. */
  readonly #constants = new Set<string>();

  /** `mutable` has the variables that are assigned to. */
  constructor(statements: readonly Node[], mutable: ReadonlySet<string>) {
    this.#statements = statements;
    const declared = new Set(statements.flatMap(declaredNames));
    const fixed = new Set(FIXED_GLOBALS.filter((name) => !declared.has(name)));
    for (const statement of statements) {
      const declarators = statement.type === 'VariableDeclaration' ? statement.declarations : [];
      const isConstant = declarators.every(({ id }) => id.type === 'Identifier' && !mutable.has(id.name));
      const isFixedValue = declarators.length > 0 && declarators.every(({ init }) => init && isFixed(init, fixed));
      const isStateless = statement.type === 'FunctionDeclaration' || (isConstant && isFixedValue);
      if (!isStateless) this.stateful.add(statement);
      // A function or a class takes its name from a variable, and not from a property.
      const needsName = declarators.some(({ init }) => init && (isFunction(init) || init.type === 'ClassExpression'));
      for (const name of declaredNames(statement)) {
        if (isStateless) fixed.add(name);
        else if (isConstant && !needsName) this.#constants.add(name);
      }
    }
  }

  /** How the patched code spells a top-level name. */
  spelling(name: string): string {
    return this.#constants.has(name) ? `${CONSTANTS}.${name}` : name;
  }

  /** `end` is the length of the code. */
  patches(mentions: readonly Mention[], end: number): Patch[] {
    const renamings = mentions
      .filter(({ name }) => this.#constants.has(name))
      .map(({ start, name, isShorthand }) => insertion(start, `${isShorthand ? `${name}: ` : ''}${CONSTANTS}.`));
    return [...this.#steps(), ...renamings, insertion(end, this.#ending())];
  }

  /** Each run of stateful statements is one step. */
  *#steps(): Generator<Patch> {
    for (const [index, statement] of this.#statements.entries()) {
      if (!this.stateful.has(statement)) continue;
      const { start, end } = statement;
      if (!this.stateful.has(this.#statements[index - 1])) yield insertion(start, `${STEP}(() => { `);
      if (!this.stateful.has(this.#statements[index + 1])) yield insertion(end, ' });');
      // After a comma, even a pattern in braces is an assignment.
      if (statement.type === 'VariableDeclaration') yield { start, end: start + statement.kind.length, text: '0, ' };
    }
  }

  #ending(): string {
    const names = this.#statements.filter((statement) => this.stateful.has(statement)).flatMap(declaredNames);
    const variables = names.filter((name) => !this.#constants.has(name)).map((name) => `var ${name}; `);
    const clearing = names.map((name) => `${this.spelling(name)} = undefined; `);
    return `${variables.join('')}const ${CONSTANTS} = {};\nreturn () => { ${clearing.join('')}${FUEL} = 0; };\n`;
  }
}

function insertion(at: number, text: string): Patch {
  return { start: at, end: at, text };
}

/** Whether an expression has no effect, and a value that holds no state and is the same at every start. */
function isFixed(node: Node, names: ReadonlySet<string>): boolean {
  switch (node.type) {
    case 'Literal':
      return !('regex' in node);
    case 'Identifier':
      return names.has(node.name);
    case 'ParenthesizedExpression':
      return isFixed(node.expression, names);
    case 'UnaryExpression':
      return isFixed(node.argument, names);
    case 'BinaryExpression':
      return isFixed(node.left, names) && isFixed(node.right, names);
    case 'MemberExpression':
      return (
        !node.computed &&
        node.object.type === 'Identifier' &&
        FIXED_GLOBALS.includes(node.object.name) &&
        isFixed(node.object, names)
      );
    case 'ClassExpression':
      return (
        (!node.superClass || isFixed(node.superClass, names)) && node.body.body.every((one) => isFixed(one, names))
      );
    case 'MethodDefinition':
      return !node.computed || isFixed(node.key, names);
    case 'PropertyDefinition':
      return !node.static && (!node.computed || isFixed(node.key, names));
    default:
      return isFunction(node);
  }
}
