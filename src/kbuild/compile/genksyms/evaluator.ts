// Works out expressions without running anything: constants across files, enums, layouts, and calls of functions that
// are one expression. Whatever else it meets, it throws NotConstant.
import type * as ts from 'oxc-parser';
import { BINARY, CONFIG_TESTS, UNARY } from '../operators.ts';
import type { SourceFiles } from '../source-files.ts';
import { firstChangeOf } from './changes.ts';
import { declarationsOf, Names } from './names.ts';
import { dottedName, type Entity, isDeclarationFile, type Scope, type Variable } from './scopes.ts';
import {
  Callable,
  type Frame,
  GLOBAL_CONSTANTS,
  isPrimitive,
  isTooLarge,
  LAYOUT_MAKERS,
  NotConstant,
  type Primitive,
  PURE_FUNCTIONS,
  SCALARS,
  Symbolic,
  type Value,
} from './values.ts';

/** Expressions within expressions, constants within constants and calls within calls, all counted together. */
const MAX_DEPTH = 400;
const MAX_STEPS = 300_000;

const evaluators = new WeakMap<SourceFiles, Evaluator>();

export function evaluatorFor(files: SourceFiles): Evaluator {
  const evaluator = evaluators.get(files) ?? new Evaluator(files);
  evaluators.set(files, evaluator);
  return evaluator;
}

export class Evaluator {
  readonly names: Names;
  readonly #files: SourceFiles;
  readonly #known = new Map<Entity, Value>();
  #depth = 0;
  #steps = 0;

  constructor(files: SourceFiles) {
    this.#files = files;
    this.names = new Names(files);
  }

  evaluate(node: ts.Node, frame: Frame): Value {
    this.#steps = this.#depth === 0 ? 0 : this.#steps + 1;
    if (this.#depth >= MAX_DEPTH || this.#steps > MAX_STEPS) throw new NotConstant(node, frame.scope);
    this.#depth++;
    try {
      const value = this.#expression(node, frame);
      if (isTooLarge(value)) throw new NotConstant(node, frame.scope);
      return value;
    } finally {
      this.#depth--;
    }
  }

  /** The value of a declaration, which is needed at `use`. */
  valueOf(entity: Entity, use: NotConstant): Value {
    if (!this.#known.has(entity)) this.#known.set(entity, this.#declared(entity, use));
    return this.#known.get(entity);
  }

  /** The value of a name that nothing declares, such as a `CONFIG_` symbol. */
  ambient(name: string): Primitive {
    return GLOBAL_CONSTANTS.get(name) ?? this.#files.constant(name);
  }

  #expression(node: ts.Node, frame: Frame): Value {
    const value = (inner: ts.Node) => this.evaluate(inner, frame);
    const refusal = new NotConstant(node, frame.scope);
    switch (node.type) {
      case 'Literal':
        if ('regex' in node) throw refusal;
        return node.value;
      case 'TemplateLiteral': {
        const pieces = node.quasis.flatMap((quasi, i) => [
          quasi.value.cooked,
          ...node.expressions.slice(i, i + 1).map(value),
        ]);
        return operate('$'.repeat(pieces.length), pieces, (...texts) => texts.map(String).join(''), refusal);
      }
      case 'Identifier':
        return this.#named([node.name], frame, refusal);
      case 'MemberExpression': {
        const path = dottedName(node);
        if (path) return this.#named(path, frame, refusal);
        return property(value(node.object), node.computed ? value(node.property) : node.property.name, refusal);
      }
      case 'UnaryExpression':
        return operate(`${node.operator}($)`, [value(node.argument)], UNARY[node.operator], refusal);
      case 'BinaryExpression':
        return operate(`($ ${node.operator} $)`, [value(node.left), value(node.right)], BINARY[node.operator], refusal);
      case 'LogicalExpression': {
        const left = value(node.left);
        if (left instanceof Symbolic) return new Symbolic(`($ ${node.operator} $)`, [left, value(node.right)]);
        if (node.operator === '??') return left ?? value(node.right);
        return node.operator === '&&' ? left && value(node.right) : left || value(node.right);
      }
      case 'ConditionalExpression': {
        const test = value(node.test);
        if (!(test instanceof Symbolic)) return value(test ? node.consequent : node.alternate);
        return new Symbolic('($ ? $ : $)', [test, value(node.consequent), value(node.alternate)]);
      }
      case 'ArrayExpression':
        return this.#list(node.elements, frame);
      case 'ObjectExpression':
        return new Map(node.properties.flatMap((entry) => this.#entries(entry, frame)));
      case 'CallExpression':
        return this.#call(node, frame, refusal);
      case 'ArrowFunctionExpression':
      case 'FunctionExpression':
        return new Callable(node, frame);
      case 'TSAsExpression':
      case 'TSTypeAssertion':
        // Inside a function the type may name its type parameters, which only the type checker knows.
        return cast(value(node.expression), frame.locals ? undefined : node.typeAnnotation, frame.scope);
      case 'TSSatisfiesExpression':
      case 'TSNonNullExpression':
        return value(node.expression);
      default:
        throw refusal;
    }
  }

  #named(path: string[], { scope, locals }: Frame, refusal: NotConstant): Value {
    const reach = (start: Value, keys: string[]) => keys.reduce((object, key) => property(object, key, refusal), start);
    const [first = '', ...rest] = path;
    if (locals?.has(first)) return reach(locals.get(first), rest);
    const found = this.names.find(scope, { path }, 'value');
    if (found) return reach(this.valueOf(found.entity, refusal), found.properties);
    if (GLOBAL_CONSTANTS.has(path.join('.'))) return GLOBAL_CONSTANTS.get(path.join('.'));
    const ambient = this.ambient(first);
    if (ambient === undefined) throw refusal;
    return reach(ambient, rest);
  }

  #declared(entity: Entity, use: NotConstant): Value {
    if (SCALARS.has(entity.name) && this.names.isFromLinuxTypes(entity, use.scope, 'value'))
      return new Symbolic(entity.name);
    const declarations = declarationsOf(entity, 'value');
    const last = declarations.at(-1);
    if (last?.type === 'Variable') return this.#variable(entity, last, use);
    if (last?.type === 'TSEnumDeclaration') return this.#enumeration(entity);
    if (last?.type === 'FunctionDeclaration') return new Callable(last, { scope: entity.scope });
    throw use;
  }

  #variable({ name, scope }: Entity, { isConst, isDeclare, annotation, init }: Variable, use: NotConstant): Value {
    if (isConst && init) {
      const value = this.evaluate(init, { scope });
      const change = (value instanceof Map || Array.isArray(value)) && firstChangeOf(name, scope.file.program);
      if (change) throw new NotConstant(change, scope);
      return cast(value, annotation, scope);
    }
    if (isConst && annotation?.type === 'TSLiteralType' && isDeclarationFile(scope.file)) {
      return this.evaluate(annotation.literal, { scope });
    }
    const takesDefine = isConst && isDeclare && !scope.exported.has(name) && !isDeclarationFile(scope.file);
    if (takesDefine && annotation?.type !== 'TSTypeOperator') return this.#files.constant(name, scope.file);
    throw use;
  }

  #enumeration(entity: Entity): Map<string, Value> {
    const members = new Map<string, Value>();
    const frame = { scope: entity.scope, locals: new Map<string, Value>([[entity.name, members]]) };
    for (const declaration of entity.declarations) {
      if (declaration.type !== 'TSEnumDeclaration') continue;
      let previous: Value = -1;
      for (const { id, initializer } of declaration.body.members) {
        const name = id.type === 'Identifier' ? id.name : String(this.evaluate(id, frame));
        previous = initializer ? this.evaluate(initializer, frame) : Number(previous) + 1;
        members.set(name, previous);
        frame.locals.set(name, previous);
      }
    }
    return members;
  }

  #list(elements: readonly ts.ArrayExpressionElement[], frame: Frame): Value[] {
    return elements.flatMap((element): Value[] => {
      if (element?.type !== 'SpreadElement') return [element ? this.evaluate(element, frame) : undefined];
      const spread = this.evaluate(element.argument, frame);
      if (!Array.isArray(spread)) throw new NotConstant(element, frame.scope);
      return spread;
    });
  }

  #entries(entry: ts.ObjectPropertyKind, frame: Frame): [string, Value][] {
    if (entry.type === 'SpreadElement') {
      const spread = this.evaluate(entry.argument, frame);
      if (spread instanceof Map) return [...spread];
      if (!spread) return [];
    } else if (entry.kind === 'init') {
      const key = !entry.computed && entry.key.type === 'Identifier' ? entry.key.name : this.evaluate(entry.key, frame);
      if (isPrimitive(key)) return [[String(key), this.evaluate(entry.value, frame)]];
    }
    throw new NotConstant(entry, frame.scope);
  }

  #call(node: ts.CallExpression, frame: Frame, refusal: NotConstant): Value {
    const args = () => this.#list(node.arguments, frame);
    const path = dottedName(node.callee);
    if (path && !frame.locals?.has(path[0] as string)) {
      const found = this.names.find(frame.scope, { path }, 'value');
      if (!found) return this.#callGlobal(path.join('.'), args(), refusal);
      const { entity } = found;
      if (LAYOUT_MAKERS.has(entity.name) && this.names.isFromLinuxTypes(entity, frame.scope, 'value'))
        return layout(entity.name, args);
    }
    const callee = this.evaluate(node.callee, frame);
    const result = callee instanceof Callable && resultOf(callee.node);
    if (!result) throw refusal;
    return this.evaluate(result, this.#bind(callee, args(), refusal));
  }

  #callGlobal(name: string, args: Value[], refusal: NotConstant): Value {
    const test = Object.hasOwn(CONFIG_TESTS, name) && CONFIG_TESTS[name];
    if (test) return test(args[0], this.ambient('MODULE') === true);
    return operate(callForm(name, args), args, PURE_FUNCTIONS.get(name), refusal);
  }

  #bind({ node, frame: outer }: Callable, args: Value[], refusal: NotConstant): Frame {
    const frame = { scope: outer.scope, locals: new Map(outer.locals) };
    for (const [index, parameter] of node.params.entries()) {
      let [target, value]: [ts.Node, Value] = [parameter, args[index]];
      if (parameter.type === 'RestElement') [target, value] = [parameter.argument, args.slice(index)];
      if (parameter.type === 'AssignmentPattern') {
        [target, value] = [parameter.left, value === undefined ? this.evaluate(parameter.right, frame) : value];
      }
      if (target.type !== 'Identifier') throw refusal;
      frame.locals.set(target.name, value);
    }
    return frame;
  }
}

function layout(maker: string, evaluateArguments: () => Value[]): Symbolic {
  try {
    const args = evaluateArguments();
    return new Symbolic(callForm(maker, args), args);
  } catch (thrown) {
    if (thrown instanceof NotConstant) thrown.inLayout = true;
    throw thrown;
  }
}

function operate(
  form: string,
  operands: Value[],
  operator: ((...operands: number[]) => Primitive) | undefined,
  refusal: NotConstant,
): Value {
  if (!operator || !operands.every((operand) => isPrimitive(operand) || operand instanceof Symbolic)) throw refusal;
  if (!operands.every(isPrimitive)) return new Symbolic(form, operands);
  try {
    return operator(...(operands as number[]));
  } catch {
    // It would throw at run time too: 1n / 0n, say.
    throw refusal;
  }
}

function property(object: Value, key: Value, refusal: NotConstant): Value {
  if (object instanceof Symbolic) return new Symbolic('$[$]', [object, key]);
  if (object instanceof Map && isPrimitive(key)) return object.get(String(key));
  if (Array.isArray(object) || typeof object === 'string') {
    if (key === 'length') return object.length;
    if (typeof key === 'number') return object[key];
  }
  throw refusal;
}

function cast(value: Value, type: ts.TSType | undefined, scope: Scope): Value {
  if (!(value instanceof Symbolic) || !type || isConstAssertion(type)) return value;
  return new Symbolic('$ as $', [value], { type, scope });
}

export function isConstAssertion(type: ts.TSType): boolean {
  return type.type === 'TSTypeReference' && dottedName(type.typeName)?.[0] === 'const';
}

/** The one expression that a function returns, if that is all that it does. */
function resultOf({ body, async, generator }: Callable['node']): ts.Expression | undefined {
  if (!body || async || generator) return undefined;
  if (body.type !== 'BlockStatement') return body;
  const [only, ...others] = body.body;
  return only?.type === 'ReturnStatement' && others.length === 0 ? (only.argument ?? undefined) : undefined;
}

function callForm(name: string, args: readonly Value[]): string {
  return `${name}(${args.map(() => '$').join(', ')})`;
}
