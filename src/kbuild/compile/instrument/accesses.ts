// Rewrites the calls and accesses of one function. The kernel's side is sched/instrumented.ts.
//
//   total.count    ($$t = __read(total, "count", PLACE, MANNER).count, __preempts() && (yield), $$t)
//   f(x)           (__suspends($$t = __call(void 0, f, "f", PLACE, MANNER, x)) ? yield* $$t : $$t)
import type { AssignmentExpression, CallExpression, MemberExpression, Node, UpdateExpression } from 'oxc-parser';
import { MANNER } from '../../../formats/instrumentation.ts';
import { isFunction } from '../../../ground/syntax-tree.ts';
import type { Origins } from '../origins.ts';
import { CALL_SITE } from '../preprocess/call-sites.ts';
import { literal } from '../preprocess/constants.ts';
import { type Bindings, cellOf, targetsOf } from './bindings.ts';
import { elementManner } from './elements.ts';
import { LAYOUT_METHOD, LOGGED, mannerOf, TESTED } from './manner.ts';
import { SUPER } from './resumable.ts';
import { both, type Leave, type Writer } from './writer.ts';

/** What is known of the bundle's names. */
export interface Names {
  /** Whose symbol an identifier or a namespace's member stands for, if it stands for one. */
  ownerOf(node: Node): 'kernel' | 'module' | undefined;
  /** The top-level names, each with its own spelling if a header of the kernel's declares it. */
  topLevel: ReadonlyMap<string, string | undefined>;
  /** Those that a header of the kernel's declares, whether as functions or not. */
  ofHeaders: ReadonlySet<string>;
  /** The name of the kernel's function that a node calls, if it does. */
  kernelCallee(node: Node): string | undefined;
  bindings: Bindings;
  origins: Origins;
}

/** A temporary for what is used at once. */
export const T = '$$t';
const LONGEST_TEXT = 48;

export class Accesses {
  /** Whether anything has been rewritten. */
  isChanged = false;
  readonly #name: string;
  readonly #isResumable: boolean;
  readonly #hasSuper: boolean;
  readonly #writer: Writer;
  readonly #names: Names;
  readonly #bindings: Bindings;
  readonly #origins: Origins;
  readonly #manners = new Map<Node, number>();
  /** Members that the expression around them has dealt with. */
  readonly #taken = new Set<Node>();
  /** How many assignments are open, each with its own temporaries, and the most that have been. */
  #depth = 0;
  #deepest = 0;

  constructor(name: string, isResumable: boolean, writer: Writer, names: Names, hasSuper = false) {
    this.#hasSuper = hasSuper;
    this.#name = name;
    this.#isResumable = isResumable;
    this.#writer = writer;
    this.#names = names;
    this.#bindings = names.bindings;
    this.#origins = names.origins;
  }

  /** What the function has to declare. */
  get temporaries(): string[] {
    return this.isChanged
      ? [T, ...Array.from({ length: this.#deepest }, (_, depth) => temporariesAt(depth)).flat()]
      : [];
  }

  enter(node: Node, parent: Node, key: string): Leave {
    const manner =
      mannerOf(parent, this.#manners.get(parent) ?? 0, node, key, this.#names.kernelCallee(parent)) |
      (this.#bindings.kept.get(node) ?? 0) |
      elementManner(node, parent, this.#writer.code);
    if (manner) this.#manners.set(node, manner);
    return both(this.#taking(node, parent, key), this.#expression(node, parent, key));
  }

  /** The reads that are made of a value by what takes it apart. */
  #taking(node: Node, parent: Node, key: string): Leave {
    let keys: Taken[] = [];
    if (parent.type === 'SpreadElement' || (/^For(In|Of)Statement$/.test(parent.type) && key === 'right'))
      keys = [[null, node]];
    else if (parent.type === 'VariableDeclarator' && key === 'init') keys = keysTakenBy(parent.id);
    else if (parent.type === 'AssignmentExpression' && key === 'right') keys = keysTakenBy(parent.left);
    if (keys.length === 0) return undefined;
    const reads = keys.map(
      ([name, taker]) =>
        `, ${JSON.stringify(name)}, ${this.place(node, name ? `.${name}` : '')}, ${this.#manner(node) | (this.#bindings.kept.get(taker) ?? 0)})`,
    );
    return this.#wrap(node, `${`${this.#symbol('__read')}(`.repeat(keys.length)}(`, `)${reads.join('')}`);
  }

  #expression(node: Node, parent: Node, key: string): Leave {
    const isShorthand = parent.type === 'Property' && parent.shorthand;
    const owner = this.#names.ownerOf(node);
    if (owner) {
      // A variable of another file records the read, at the place that is announced here.
      if (owner === 'kernel' || key === 'callee' || key === 'tag' || isShorthand || key === 'key') return undefined;
      if (key === 'property' && parent.type === 'MemberExpression' && !parent.computed) return undefined;
      return this.#thenPoint(node, `(${this.#symbol('__read')}(0, 0, ${this.#site(node)}), `, ')');
    }
    switch (node.type) {
      case 'Identifier':
        if (!this.#bindings.shared.has(node) || this.#bindings.targets.has(node)) return undefined;
        if (isShorthand) this.#writer.insert(node.start, `${node.name}: `);
        return this.#thenPoint(node, `(${this.#readVariable(node)}, `, ')');
      case 'MemberExpression':
        if (node.object.type === 'Super') return this.#hasSuper ? this.#readSuper(node) : undefined;
        if (key === 'tag' || this.#taken.has(node)) return undefined;
        if (this.#bindings.targets.has(node)) return this.#overwritten(node);
        return this.#read(node);
      case 'AssignmentExpression':
        return this.#assignment(node);
      case 'UpdateExpression':
        return this.#update(node);
      case 'CallExpression':
        return this.call(node);
      case 'ObjectExpression':
      case 'ArrayExpression':
      case 'NewExpression':
        return this.#wrap(node, `(${this.#symbol('__made')}(`, `, ${this.place(node)}))`);
      default:
        return undefined;
    }
  }

  #read(node: MemberExpression): Leave {
    const leave = this.#thenPoint(node, '', '');
    this.#operands(node, `${this.#symbol('__read')}(`, ['', T], (key) => `${key}, ${this.#site(node)})`);
    return leave;
  }

  #readSuper({ start, end, object, property, computed }: MemberExpression): undefined {
    const writer = this.#writer;
    const head = writer.code.slice(start, computed ? writer.code.indexOf('[', object.end) + 1 : end);
    writer.replace(
      start,
      head,
      computed ? `${SUPER}((` : `${SUPER}(${literal(writer.code.slice(property.start, end))})`,
    );
    if (computed) writer.replace(end - 1, ']', '))');
  }

  /** The operand of `delete`, or a target in a pattern or a loop. There is no later place to say that it is written. */
  #overwritten(node: MemberExpression): undefined {
    const head = `${this.#symbol('__write')}(`;
    this.#operands(node, head, [T, T], (key) => `${key}, ${this.#site(node)})`, `, ${T}`);
  }

  /**
   * Writes `object[key]` as `HEAD object, key TAIL[key]`, and keeps either in a temporary. Returns how the key is
   * spelt from then on.
   */
  #operands(
    node: MemberExpression,
    head: string,
    [object, key]: string[],
    tail: (key: string) => string,
    between = '',
  ): string {
    const writer = this.#writer;
    this.#taken.add(node);
    writer.insert(node.start, object ? `${head}${object} = ` : head, node.property.start);
    const delimiter = node.computed ? '[' : '.';
    const at = writer.code.indexOf(delimiter, node.object.end);
    if (node.computed) {
      writer.replace(at, '[', `${between}, ${key} = (`);
      writer.replace(node.end - 1, ']', `${tail(')')}[${key}]`);
      return key as string;
    }
    const name = literal(writer.code.slice(node.property.start, node.end));
    writer.replace(at, '.', `${between}, ${tail(name)}.`);
    return name;
  }

  #assignment(node: AssignmentExpression): Leave {
    const { left, right, operator } = node;
    // A function takes its name from a variable that it is assigned to, and would take a temporary's.
    const isNamed = isFunction(right) || right.type === 'ClassExpression' || right.type === 'ParenthesizedExpression';
    if (left.type !== 'MemberExpression' && (operator === '=' || (isNamed && /[|&?]{2}=/.test(operator)))) {
      const variables = targetsOf(left).filter((target) => this.#bindings.shared.has(target));
      if (variables.length === 0) return undefined;
      const writes = variables.map((target) => `, ${this.#cell(target)}, void 0, ${this.#site(target, node)})`);
      return this.#thenPoint(node, `${this.#symbol('__write')}(`.repeat(writes.length), writes.join(''));
    }
    return this.#change(node, left, operator !== '=', (write) =>
      operator === '='
        ? this.#wrap(right, `${this.#symbol('__write')}(`, `, ${write})`)
        : this.#wrap(right, `(${T} = (0, `, `), ${this.#point()}${this.#symbol('__write')}(${T}, ${write}))`),
    );
  }

  /** `x++` is a read and then a write, and another task can come between them. */
  #update(node: UpdateExpression): Leave {
    const { argument, operator, prefix } = node;
    return this.#change(node, argument, true, (write, again, value) => {
      this.#writer.replace(prefix ? node.start : node.end - 2, operator, '');
      const step = `${T} = ${prefix ? operator + value : value + operator}`;
      const store = `${again} = ${this.#symbol('__write')}(${value}, ${write})`;
      return () => this.#writer.insert(node.end, `, ${step}, ${this.#point()}${store}, ${T}`);
    });
  }

  /** `finish` is given the last arguments of `__write`, a way to name the target again, and a temporary. */
  #change(
    node: AssignmentExpression | UpdateExpression,
    target: Node,
    reads: boolean,
    finish: (write: string, again: string, value: string) => () => void,
  ): Leave {
    const isMember = target.type === 'MemberExpression';
    if (isMember ? target.object.type === 'Super' || this.#names.ownerOf(target) : !this.#bindings.shared.has(target))
      return undefined;
    const [object, key, value] = temporariesAt(this.#depth++);
    this.#deepest = Math.max(this.#deepest, this.#depth);
    const site = this.#site(target, node);
    const keep = node.type === 'UpdateExpression' ? `${value} = ` : '';
    const leave = this.#thenPoint(node, isMember ? `(${keep}` : `(${this.#readVariable(target, node)}, ${keep}`, ')');
    const { code } = this.#writer;
    let finished: () => void;
    if (isMember) {
      const head = reads ? `${this.#symbol('__read')}(` : '(';
      const spelt = this.#operands(target, head, [object, key], (name) => `${name}, ${reads ? site : object})`);
      const again = target.computed
        ? `${object}[${key}]`
        : `${object}.${code.slice(target.property.start, target.end)}`;
      finished = finish(`${object}, ${spelt}, ${site}`, again, value);
    } else finished = finish(`${this.#cell(target)}, void 0, ${site}`, code.slice(target.start, target.end), value);
    return () => {
      finished();
      leave();
      this.#depth--;
    };
  }

  call(node: CallExpression, site = `${this.#placeOfCall(node)}, ${this.#mannerOfCall(node)}`): Leave {
    const { callee } = node;
    const writer = this.#writer;
    const isOfSuper = callee.type === 'MemberExpression' && callee.object.type === 'Super';
    const isMethod = callee.type === 'MemberExpression' && !isOfSuper && !this.#names.ownerOf(callee);
    if (callee.type === 'Super') return undefined;
    if (callee.type === 'Identifier' && (callee.name === 'eval' || callee.name === CALL_SITE)) return undefined;
    const [before, after] = this.#isResumable
      ? [`(${this.#symbol('__suspends')}(${T} = `, `) ? yield* ${T} : ${T})`]
      : [`(${this.#symbol('__finish')}(`, '))'];
    const from = isMethod ? callee.property.start : node.start;
    writer.insert(
      node.start,
      `${before}${this.#symbol('__call')}(${isMethod ? `${T} = ` : isOfSuper ? 'this, ' : 'void 0, '}`,
      from,
    );
    let key = literal(this.#text(isMethod ? callee.property : callee));
    if (isMethod) {
      this.#taken.add(callee);
      const delimiter = callee.computed ? '[' : '.';
      writer.replace(
        writer.code.indexOf(delimiter, callee.object.end),
        delimiter,
        callee.computed ? `, ${T}[${T} = (` : `, ${T}.`,
      );
      if (callee.computed) writer.replace(callee.end - 1, ']', ')]');
      if (callee.computed) key = T;
    }
    writer.replace(writer.code.indexOf('(', callee.end), '(', `, ${key}, ${site}, `);
    return () => writer.insert(node.end, after, from);
  }

  /** In a header's closure, a call of what the header was given. It has no place of its own. */
  passOn(node: CallExpression): Leave {
    const { callee } = node;
    const isGiven =
      callee.type === 'Identifier' && !this.#names.topLevel.has(callee.name) && !this.#names.ownerOf(callee);
    return isGiven && /^[a-z]/.test(callee.name) ? this.call(node, 'null, 0') : undefined;
  }

  #cell(variable: Node): string {
    return `${cellOf(this.#writer.code.slice(variable.start, variable.end))} ??= {}`;
  }

  #readVariable(variable: Node, access = variable): string {
    return `${this.#symbol('__read')}(${this.#cell(variable)}, void 0, ${this.#site(variable, access)})`;
  }

  #wrap(node: Node, before: string, after: string): () => void {
    this.#writer.insert(node.start, before, node.start);
    return () => this.#writer.insert(node.end, after, node.start);
  }

  /** Wraps an expression, and lets another context in once it has its value. */
  #thenPoint(node: Node, before: string, after: string): () => void {
    return this.#wrap(node, `(${T} = ${before}`, `${after}, ${this.#point()}${T})`);
  }

  #point(): string {
    return this.#isResumable ? `${this.#symbol('__preempts')}() && (yield), ` : '';
  }

  #symbol(name: string): string {
    this.isChanged = true;
    return this.#writer.symbol(name);
  }

  #site(accessed: Node, access = accessed): string {
    const manner = this.#manner(access) & (access === accessed ? ~0 : ~TESTED);
    const lowers = 'operator' in access && /^-[-=]$/.test(access.operator);
    const isTest = access.type === 'AssignmentExpression' && /[|&?]{2}=/.test(access.operator);
    return `${this.place(accessed, '')}, ${manner | (isTest ? MANNER.flag : 0) | (lowers ? MANNER.lowers : 0)}`;
  }

  #manner(node: Node): number {
    return (this.#manners.get(node) ?? 0) & ~LOGGED;
  }

  #mannerOfCall(node: CallExpression): number {
    const { callee } = node;
    const id = callee.type === 'MemberExpression' ? callee.property : callee;
    const name = id.type === 'Identifier' ? id.name : '';
    const isKnown = id === callee ? this.#names.ofHeaders.has(name) : LAYOUT_METHOD.test(name);
    const isKernels = isKnown || this.#names.ownerOf(callee) === 'kernel';
    return this.#manner(node) | (isKernels ? 0 : MANNER.leaves);
  }

  /** A method's place has the text of what it may access: its object, or the argument of `Object.keys` and its kin. */
  #placeOfCall(node: CallExpression): string {
    const { callee } = node;
    if (callee.type !== 'MemberExpression') return this.place(node);
    const isStatic = callee.object.type === 'Identifier' && /^(Array|JSON|Object)$/.test(callee.object.name);
    return this.place(node, '', (isStatic && node.arguments[0]) || callee.object);
  }

  /** With a `suffix`, the place also has the text of what is accessed. */
  place(node: Node, suffix?: string, accessed: Node = node): string {
    const at = this.#origins.lineAt(node.start);
    const text = suffix === undefined ? '' : `\t${this.#text(accessed)}${suffix}`;
    return literal(`${this.#name} ${at?.file}:${at?.line}${text}`);
  }

  #text(node: Node): string {
    if (node.type === 'Identifier') return this.#origins.nameOf(node);
    if (node.type === 'MemberExpression' && !node.computed) return `${this.#text(node.object)}.${node.property.name}`;
    if (node.type === 'CallExpression') return `${this.#text(node.callee)}()`;
    const text = this.#writer.code
      .slice(node.start, Math.min(node.end, node.start + LONGEST_TEXT))
      .replace(/\s+/g, ' ');
    return node.end - node.start > LONGEST_TEXT ? `${text}...` : text;
  }
}

function temporariesAt(depth: number): [object: string, key: string, value: string] {
  return [`$$o${depth}`, `$$k${depth}`, `$$v${depth}`];
}

/** A property that a pattern reads of its value, or null for all of it, and the part of the pattern that takes it. */
type Taken = [key: string | null, taker: Node];

function keysTakenBy(pattern: Node): Taken[] {
  if (pattern.type !== 'ObjectPattern') return pattern.type === 'ArrayPattern' ? [[null, pattern]] : [];
  return pattern.properties.map((one) =>
    one.type === 'Property' && !one.computed && one.key.type === 'Identifier' ? [one.key.name, one.value] : [null, one],
  );
}
