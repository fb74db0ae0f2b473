// Moves a function's parameters and body into a generator, which the kernel runs and can leave suspended:
//
//   async function write(file, buf) { BODY }
//   function write($$0, $$1) {/*r*/return __enter({*write(file, buf) { BODY }}.write, this, arguments, true)}
//
// The function keeps its name, its length and its place, so whoever calls it as any other gets what they always did.
import type { Node } from 'oxc-parser';
import { RESUMABLE_MARK } from '../../../formats/instrumentation.ts';
import type { Origins } from '../origins.ts';
import { literal } from '../preprocess/constants.ts';
import type { Writer } from './writer.ts';

export type AnyFunction = Extract<Node, { generator: boolean }> & { body: Node };

/** A generator has a `super` of its own. So that of a method takes a first parameter, which reads the method's. */
export const SUPER = '$$s';

/** Built-in methods, under which nothing can be suspended. The kernel has its own of the others: see sched/built-ins.ts. */
const CALLS_BACK = /^(then|catch|finally|sort|toSorted|from|replace(All)?)$/;

/** Whether the function is of a kind that can be one. A constructor, an accessor and a generator run whole. */
export function mayBeResumable(node: AnyFunction, parent: Node): boolean {
  const method =
    parent.type === 'CallExpression' && parent.callee.type === 'MemberExpression' ? parent.callee.property : undefined;
  if (!node.async && method?.type === 'Identifier' && CALLS_BACK.test(method.name)) return false;
  const isMember = (parent.type === 'MethodDefinition' || parent.type === 'Property') && parent.value === node;
  return !node.generator && (!isMember || parent.kind === 'method' || parent.kind === 'init');
}

/** What V8 would call it. */
export function nameOfFunction(node: AnyFunction, parent: Node, origins: Origins): string {
  if (node.id) return origins.nameOf(node.id);
  if (parent.type === 'VariableDeclarator' && parent.id.type === 'Identifier') return origins.nameOf(parent.id);
  const target = parent.type === 'AssignmentExpression' ? parent.left : undefined;
  const key = target?.type === 'MemberExpression' ? target.property : 'key' in parent ? parent.key : target;
  return key && 'name' in key && typeof key.name === 'string' ? key.name : '<anonymous>';
}

/** Where the text that opens the generator goes. */
export function parametersAt(node: AnyFunction, code: string): number {
  return code.indexOf('(', node.id?.end ?? node.start);
}

/** `kept` is a variable to keep the generator function in, from one call to the next. */
export function opening(node: AnyFunction, name: string, kept: string | undefined, writer: Writer): string {
  const head = node.type === 'ArrowFunctionExpression' ? `(${arrowArguments(node)})=>` : `(${required(node)})`;
  // As a method it has the function's name in traces and in a debugger, and hides no variable of that name.
  const generator = `{*${literal(name)}`;
  return `${head}{${RESUMABLE_MARK}return ${writer.symbol('__enter')}(${kept ? `${kept}??=` : ''}${generator}`;
}

/** Takes out `async` and `=>`, and closes the call that `opening` began. */
export function close(
  node: AnyFunction,
  parent: Node,
  name: string,
  takesThis: boolean,
  lendsSuper: boolean,
  writer: Writer,
): void {
  const { code } = writer;
  if (lendsSuper) writer.insert(parametersAt(node, code) + 1, `${SUPER},`);
  const isArrow = node.type === 'ArrowFunctionExpression';
  const isMethod = parent.type === 'MethodDefinition' || (parent.type === 'Property' && parent.method);
  if (node.async)
    writer.replace(code.indexOf('async', isMethod && parent.value === node ? parent.start : node.start), 'async', '');
  if (isArrow) writer.replace(code.lastIndexOf('=>', node.body.start), '=>', '');
  const all = lendsSuper ? '[($$0)=>super[$$0],...arguments]' : 'arguments';
  const rest = isArrow ? `${takesThis ? 'this' : 'void 0'},[${arrowArguments(node)}]` : `this,${all}`;
  writer.insert(node.end, `}[${literal(name)}],${rest},${node.async})}`);
}

function required({ params }: AnyFunction): string[] {
  const optional = params.findIndex(({ type }) => type === 'AssignmentPattern' || type === 'RestElement');
  return params.slice(0, optional < 0 ? undefined : optional).map((_, index) => `$$${index}`);
}

function arrowArguments(node: AnyFunction): string[] {
  const names = required(node);
  return names.length < node.params.length ? [...names, '...$$rest'] : names;
}
