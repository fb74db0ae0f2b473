// What the names in a file stand for, as far as its syntax and that of its headers tell. There are no types here, so
// whatever is not evident is unknown, and no warning rests on it.
import type { CallExpression, Node } from 'oxc-parser';
import { KERNEL_TRAITS } from '../../../ground/kernel-traits.ts';
import {
  declarationIn,
  isReassignable,
  type Open,
  type Origin,
  originOf,
  type ParsedFile,
} from '../../../ground/origin.ts';
import { isFunction, patternNames, withoutTypes } from '../../../ground/syntax-tree.ts';
import { declaredTraits, formatOf, functionOf, returnsPromise, type Traits } from '../../../ground/traits.ts';
import type { Around } from '../preprocess/survey.ts';

/** Where an expression stands. */
export interface Place {
  file: ParsedFile;
  around?: Around;
}

export interface Meaning extends Place {
  /** The declaration, parameter or property. */
  node?: Node;
  /** Its name in the kernel, if it is the kernel's. */
  kernel?: string;
}

/** How many definitions are followed, one through another. It also ends a circle. */
export const DEPTH = 6;

const FORWARDS_FORMAT = /\b(printk|pr_\w+|dev_\w+|\w*printf)\(.*\.\.\./s;

export class Meanings {
  readonly #open: Open;
  readonly #isKernels: (file: ParsedFile) => boolean;
  readonly #topLevel = new Map<string, Meaning | undefined>();
  readonly #traits = new Map<Node, Traits>();

  constructor(open: Open, isKernels: (file: ParsedFile) => boolean) {
    this.#open = open;
    this.#isKernels = isKernels;
  }

  /** Of a name, or of a member of `this`, of a constant object or of an `import * as`. */
  of(expression: Node, place: Place, depth = DEPTH): Meaning | undefined {
    const node = withoutTypes(expression);
    if (node.type === 'Identifier') return local(node.name, place) ?? this.#global(node.name, place.file);
    if (node.type !== 'MemberExpression') return functionOf(node) && { ...place, node };
    if (node.computed || depth === 0) return undefined;
    const { object, property } = node;
    if (object.type === 'ThisExpression') return memberOf(ownerOfThis(place), property.name);
    const imported = object.type === 'Identifier' && !local(object.name, place);
    const whole = imported ? this.#global(object.name, place.file, property.name) : undefined;
    if (whole) return whole;
    const value = constantOf(this.of(object, place, depth - 1));
    return memberOf(value?.node?.type === 'NewExpression' ? this.of(value.node.callee, value) : value, property.name);
  }

  /** Of the function that a call calls. */
  traitsOf({ callee, arguments: args }: CallExpression, place: Place, depth = DEPTH): Traits | undefined {
    let meaning = this.of(callee, place);
    const alias = constantOf(meaning);
    if (alias?.node?.type === 'Identifier') meaning = this.of(alias.node, alias);
    if (!meaning) return undefined;
    const known = meaning.kernel === undefined ? undefined : KERNEL_TRAITS.get(meaning.kernel);
    if (meaning.kernel === 'sprintf') {
      if (this.#textIn(args[0], place) !== undefined) return { format: [0, 1], returns: 'string' };
      // The first argument may be a buffer or a format. A conversion in the second tells which.
      return this.#textIn(args[1], place)?.includes('%') ? { format: [1, 2], returns: 'number' } : {};
    }
    if (known || !meaning.node) return known;
    let traits = this.#traits.get(meaning.node);
    if (!traits) {
      traits = depth > 0 ? this.#learn(meaning, meaning.node, depth - 1) : {};
      this.#traits.set(meaning.node, traits);
    }
    return traits;
  }

  /** The kernel's name for the function that an expression calls. */
  kernelCall(expression: Node | undefined, place: Place): string | undefined {
    return expression?.type === 'CallExpression' ? this.of(expression.callee, place)?.kernel : undefined;
  }

  /** Some of the text of an expression that is evidently a string. */
  #textIn(expression: Node | undefined, place: Place, depth = DEPTH): string | undefined {
    if (!expression || depth === 0) return undefined;
    const node = withoutTypes(expression);
    if (node.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
    if (node.type === 'TemplateLiteral') return node.quasis.map(({ value }) => value.raw).join('');
    if (node.type === 'BinaryExpression' && node.operator === '+')
      return this.#textIn(node.right, place, depth - 1) ?? this.#textIn(node.left, place, depth - 1);
    const value = constantOf(this.of(node, place));
    return value && this.#textIn(value.node, value, depth - 1);
  }

  #learn({ file, around, kernel }: Meaning, declaration: Node, depth: number): Traits {
    const type = annotationOf(declaration);
    if (type?.type === 'TSFunctionType') return returnsPromise(type) ? { blocks: true } : {};
    const node = isReassignable(declaration) ? undefined : functionOf(declaration);
    if (!node) return {};
    const traits = declaredTraits(node, file);
    const format = formatOf(node, file);
    if (format && (kernel || FORWARDS_FORMAT.test(file.text.slice(node.body?.start, node.end)))) traits.format = format;
    if (traits.blocks || node.returnType || !node.body || node.generator) return traits;
    const last = node.body.type === 'BlockStatement' ? node.body.body.at(-1) : undefined;
    const result = last?.type === 'ReturnStatement' ? last.argument : node.body;
    const inside = { file, around: { node: node.body, up: { node, up: around } } };
    const isCall = result?.type === 'CallExpression' && this.kernelCall(result, inside) !== 'free_irq';
    if (isCall && this.traitsOf(result, inside, depth)?.blocks) traits.blocks = true;
    return traits;
  }

  #global(name: string, file: ParsedFile, member?: string): Meaning | undefined {
    const key = `${name}.${member} ${file.path}`;
    if (!this.#topLevel.has(key)) this.#topLevel.set(key, this.#at(originOf(file, name, this.#open, member)));
    return this.#topLevel.get(key);
  }

  #at(origin: Origin | undefined): Meaning | undefined {
    const file = origin?.file ?? origin?.from?.importer;
    if (!origin || !file) return undefined;
    const node = origin.file && declarationIn(file.program, file.program.body, origin.name);
    if (this.#isKernels(file)) return { file, node, kernel: origin.name };
    return node && { file, node };
  }
}

/** The value that a variable or a property starts with. */
export function initialOf(meaning: Meaning | undefined): Meaning | undefined {
  const node = meaning?.node;
  const isVariable = node?.type === 'VariableDeclarator' && node.id.type === 'Identifier';
  const value = isVariable ? node.init : node?.type === 'Property' ? node.value : undefined;
  return meaning && value ? { file: meaning.file, around: meaning.around, node: withoutTypes(value) } : undefined;
}

/** `initialOf`, unless it is a `let` or a `var`. */
export function constantOf(meaning: Meaning | undefined): Meaning | undefined {
  return meaning?.node && !isReassignable(meaning.node) ? initialOf(meaning) : undefined;
}

export function annotationOf(declaration: Node | undefined): Node | undefined {
  const node = declaration?.type === 'VariableDeclarator' ? declaration.id : declaration;
  const name = node?.type === 'AssignmentPattern' ? node.left : node;
  return name?.type === 'Identifier' ? name.typeAnnotation?.typeAnnotation : undefined;
}

function local(name: string, { file, around: innermost }: Place): Meaning | undefined {
  for (let around = innermost; around; around = around.up) {
    const { node: scope } = around;
    let node: Node | undefined;
    if (scope.type === 'BlockStatement' || scope.type === 'TSModuleBlock')
      node = declarationIn(scope, scope.body, name);
    else if (isFunction(scope))
      node = scope.params.find((one) => patternNames(one).includes(name)) ?? (scope.id?.name === name ? scope : node);
    else if (scope.type === 'SwitchCase') node = declarationIn(scope, scope.consequent, name);
    else if (scope.type === 'ForStatement') node = declarationIn(scope, [scope.init], name);
    else if (scope.type === 'ForOfStatement' || scope.type === 'ForInStatement')
      node = declarationIn(scope, [scope.left], name);
    else if (scope.type === 'CatchClause' && patternNames(scope.param).includes(name)) node = scope;
    if (node) return { file, around, node };
  }
  return undefined;
}

function ownerOfThis({ file, around: innermost }: Place): Meaning | undefined {
  let around = innermost;
  while (around && !/^(Function(Expression|Declaration)|PropertyDefinition)$/.test(around.node.type))
    around = around.up;
  const owner = around?.node.type === 'PropertyDefinition' ? around.up : around?.up?.up;
  return owner && { file, around: owner.up, node: owner.node };
}

function memberOf(owner: Meaning | undefined, name: string): Meaning | undefined {
  const whole = owner?.node?.type === 'ClassDeclaration' ? owner.node.body : owner?.node;
  const members = whole?.type === 'ObjectExpression' ? whole.properties : whole?.type === 'ClassBody' ? whole.body : [];
  const node = members.findLast((one) => 'key' in one && !one.computed && 'name' in one.key && one.key.name === name);
  return owner && node && { file: owner.file, around: owner.around, node };
}
