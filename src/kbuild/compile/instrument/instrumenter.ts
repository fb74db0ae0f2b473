// With CONFIG_INSTRUMENT_MODULES, the functions of a module tell the kernel of each call and of each access to state that
// another context could share, and can be suspended after it. The kernel's side is sched/instrumented.ts.
//
//   total.count    ($$t = __read($$t = total, "count", PLACE, MANNER).count, __preempts() && (yield), $$t)
//   f(x)           (__suspends($$t = __call(void 0, f, "f", PLACE, MANNER, x)) ? yield* $$t : $$t)
//   await x        (yield [x, PLACE])
//
// Top levels, parameters' defaults and fields' initialisers are left as they are. So are the kernel's headers, whose
// functions count as kernel calls, except where one of their closures passes a call on to the module.

import type { AssignmentExpression, CallExpression, MemberExpression, Node, UpdateExpression } from 'oxc-parser';
import { INSTRUMENTED_MARK, MANNER } from '../../../formats/instrumentation.ts';
import { declaredNames, isFunction } from '../../../ground/syntax-tree.ts';
import type { Origins } from '../origins.ts';
import { CALL_SITE } from '../preprocess/call-sites.ts';
import { literal } from '../preprocess/constants.ts';
import { Bindings, targetsOf } from './bindings.ts';
import { mannerOf, TESTED } from './manner.ts';
import { type AnyFunction, close, mayBeResumable, nameOfFunction, opening, parametersAt } from './resumable.ts';
import type { Writer } from './writer.ts';

/** What is known of the bundle's names. */
export interface Names {
  /** Whose symbol an identifier or a namespace's member stands for, if it stands for one. */
  ownerOf(node: Node): 'kernel' | 'module' | undefined;
  isKernelHeader(file: string): boolean;
  /** The top-level names that other files can read. */
  exported: ReadonlySet<string>;
}

/** The function being rewritten. */
interface Frame {
  name: string;
  isResumable: boolean;
  isInHeader: boolean;
  isChanged: boolean;
  /** How many assignments are open, each with its own temporaries, and the most that have been. */
  depth: number;
  deepest: number;
}

type Leave = (() => void) | undefined;

/** A temporary for what is used at once. */
const T = '$$t';
const LONGEST_TEXT = 48;

export class Instrumenter {
  readonly #writer: Writer;
  readonly #origins: Origins;
  readonly #names: Names;
  readonly #bindings: Bindings;
  /** The top-level names, each with its own spelling if a header of the kernel's declares it. */
  readonly #topLevel = new Map<string, string | undefined>();
  readonly #manners = new Map<Node, number>();
  /** Members that the expression around them has dealt with. */
  readonly #taken = new Set<Node>();
  #frame: Frame | undefined;
  #functionDepth = 0;

  constructor(program: Node, statements: readonly Node[], writer: Writer, origins: Origins, names: Names) {
    this.#writer = writer;
    this.#origins = origins;
    this.#names = names;
    this.#bindings = new Bindings(program, names.exported);
    writer.insert(0, INSTRUMENTED_MARK);
    for (const statement of statements) {
      const id = statement.type === 'FunctionDeclaration' ? statement.id : null;
      const spelling = id && this.#fileKind(id) === 'header' ? origins.nameOf(id) : undefined;
      for (const name of declaredNames(statement)) this.#topLevel.set(name, spelling);
    }
  }

  /** The function through which other files read a variable, if it is shared. */
  getterOf(program: Node, name: string): string | undefined {
    return this.#bindings.declaredIn.get(program)?.includes(name) ? `$$get_${name}` : undefined;
  }

  /** Call it before a node's children are visited, and what it returns after them. */
  enter(node: Node, parent: Node, key: string): Leave {
    if (parent.type === 'Program' && node.type === 'VariableDeclaration') return () => this.#declareCells(node, parent);
    if (key === 'params' || node.type === 'StaticBlock') return this.#within(undefined);
    if (isFunction(node)) return this.#function(node as AnyFunction, parent);
    if (parent.type === 'PropertyDefinition' && key === 'value') return this.#within(undefined);
    if (node.type === 'BlockStatement' && !isFunction(parent)) {
      if (this.#bindings.declaredIn.has(node)) this.#writer.insert(node.start + 1, `let ${this.#cellsOf(node)};`);
    }
    const frame = this.#frame;
    if (!frame) return node.type === 'CallExpression' ? this.#binding(node) : undefined;
    if (node.type === 'AwaitExpression' && frame.isResumable) {
      this.#writer.replace(node.start, 'await', '(yield [');
      return () => this.#writer.insert(node.end, `, ${this.#place(node)}])`);
    }
    if (frame.isInHeader) return node.type === 'CallExpression' ? this.#passOn(node) : undefined;

    const callee = parent.type === 'CallExpression' ? this.#kernelName(parent.callee) : undefined;
    const manner = mannerOf(parent, this.#manners.get(parent) ?? 0, node, key, callee);
    if (manner) this.#manners.set(node, manner);
    const outer = this.#taking(node, parent, key);
    const inner = this.#expression(node, parent, key);
    if (!outer || !inner) return outer ?? inner;
    return () => {
      inner();
      outer();
    };
  }

  #within(frame: Frame | undefined): () => void {
    const outer = this.#frame;
    this.#frame = frame;
    return () => {
      this.#frame = outer;
    };
  }

  #function(node: AnyFunction, parent: Node): Leave {
    const kind = this.#fileKind(node.body);
    const isWanted = kind === 'module' || (kind === 'header' && this.#functionDepth > 0);
    const name = nameOfFunction(node, parent, this.#origins);
    const isResumable = mayBeResumable(node, parent) && !this.#bindings.rigid.has(node);
    const isChanged = isWanted && isResumable && node.async;
    const frame = { name, isResumable, isInHeader: kind === 'header', isChanged, depth: 0, deepest: 0 };
    const restore = this.#within(isWanted ? frame : undefined);
    const writer = this.#writer;
    const hasBlock = node.body.type === 'BlockStatement';
    const open = writer.reserve(parametersAt(node, writer.code), node.body.start);
    const declare = writer.reserve(node.body.start + Number(hasBlock));
    this.#functionDepth++;
    return () => {
      this.#functionDepth--;
      restore();
      const cells = this.#cellsOf(node.body);
      if (!frame.isChanged && cells.length === 0) return;
      const temporaries = Array.from({ length: frame.deepest }, (_, depth) => temporariesAt(depth));
      const declaration = `let ${[T, ...temporaries.flat(), ...cells]};`;
      declare(hasBlock ? declaration : `{${declaration}return `);
      if (!hasBlock) writer.insert(node.end, '}');
      if (!frame.isChanged || !isResumable) return;
      open(opening(node, name, writer));
      close(node, parent, name, this.#bindings.takesThis.has(node), writer);
    };
  }

  /** The reads that are made of a value by what takes it apart. */
  #taking(node: Node, parent: Node, key: string): Leave {
    let keys: (string | null)[] = [];
    if (parent.type === 'SpreadElement' || (/^For(In|Of)Statement$/.test(parent.type) && key === 'right'))
      keys = [null];
    else if (parent.type === 'VariableDeclarator' && key === 'init') keys = keysTakenBy(parent.id);
    else if (parent.type === 'AssignmentExpression' && key === 'right') keys = keysTakenBy(parent.left);
    if (keys.length === 0) return undefined;
    const reads = keys.map(
      (name) => `, ${JSON.stringify(name)}, ${this.#place(node, name ? `.${name}` : '')}, ${this.#manner(node)})`,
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
        if (node.object.type === 'Super' || key === 'tag' || this.#taken.has(node)) return undefined;
        if (this.#bindings.targets.has(node)) return this.#overwritten(node);
        return this.#read(node);
      case 'AssignmentExpression':
        return this.#assignment(node);
      case 'UpdateExpression':
        return this.#update(node);
      case 'CallExpression':
        return this.#call(node);
      case 'ObjectExpression':
      case 'ArrayExpression':
      case 'NewExpression':
        return this.#wrap(node, `(${this.#symbol('__made')}(`, `, ${this.#place(node)}))`);
      default:
        return undefined;
    }
  }

  #read(node: MemberExpression): Leave {
    const leave = this.#thenPoint(node, '', '');
    this.#operands(node, `${this.#symbol('__read')}(`, ['', T], (key) => `${key}, ${this.#site(node)})`);
    return leave;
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
    const frame = this.#frame as Frame;
    const [object, key, value] = temporariesAt(frame.depth++);
    frame.deepest = Math.max(frame.deepest, frame.depth);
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
      frame.depth--;
    };
  }

  #call(node: CallExpression, site = `${this.#placeOfCall(node)}, ${this.#manner(node)}`): Leave {
    const { callee } = node;
    const writer = this.#writer;
    const isMethod = callee.type === 'MemberExpression' && !this.#names.ownerOf(callee);
    if ((isMethod ? callee.object : callee).type === 'Super') return undefined;
    if (callee.type === 'Identifier' && (callee.name === 'eval' || callee.name === CALL_SITE)) return undefined;
    const [before, after] = this.#frame?.isResumable
      ? [`(${this.#symbol('__suspends')}(${T} = `, `) ? yield* ${T} : ${T})`]
      : [`(${this.#symbol('__finish')}(`, '))'];
    const from = isMethod ? callee.property.start : node.start;
    writer.insert(node.start, `${before}${this.#symbol('__call')}(${isMethod ? `${T} = ` : 'void 0, '}`, from);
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

  /** Even outside any function, the kernel has to see `bind`, or it could not suspend what that makes. */
  #binding(node: CallExpression): Leave {
    const { callee } = node;
    if (
      callee.type !== 'MemberExpression' ||
      this.#text(callee.property) !== 'bind' ||
      this.#fileKind(node) !== 'module'
    )
      return undefined;
    const restore = this.#within({
      name: '',
      isResumable: false,
      isInHeader: false,
      isChanged: true,
      depth: 0,
      deepest: 0,
    });
    const leaves = [this.#wrap(node, `((${T}) => `, ')()'), this.#call(node, 'null, 0')];
    restore();
    return () => {
      for (const leave of leaves.reverse()) leave?.();
    };
  }

  /** In a header's closure, a call of what the header was given. It has no place of its own. */
  #passOn(node: CallExpression): Leave {
    const { callee } = node;
    const isGiven = callee.type === 'Identifier' && !this.#topLevel.has(callee.name) && !this.#names.ownerOf(callee);
    return isGiven && /^[a-z]/.test(callee.name) ? this.#call(node, 'null, 0') : undefined;
  }

  #declareCells(statement: Node, program: Node): void {
    for (const name of declaredNames(statement)) {
      const getter = this.getterOf(program, name);
      if (!getter) continue;
      const read = `${this.#writer.symbol('__read')}(${cellOf(name)} ??= {}, void 0, null, 0)`;
      const exported = this.#names.exported.has(name) ? ` function ${getter}() { return ${read}, ${name}; }` : '';
      this.#writer.insert(statement.end, ` var ${cellOf(name)};${exported}`);
    }
  }

  #cellsOf(block: Node): string[] {
    return this.#bindings.declaredIn.get(block)?.map(cellOf) ?? [];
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
    return this.#frame?.isResumable ? `${this.#symbol('__preempts')}() && (yield), ` : '';
  }

  #symbol(name: string): string {
    (this.#frame as Frame).isChanged = true;
    return this.#writer.symbol(name);
  }

  #site(accessed: Node, access = accessed): string {
    const manner = this.#manner(access) & (access === accessed ? ~0 : ~TESTED);
    const isTest = access.type === 'AssignmentExpression' && /[|&?]{2}=/.test(access.operator);
    return `${this.#place(accessed, '')}, ${manner | (isTest ? MANNER.flag : 0)}`;
  }

  #manner(node: Node): number {
    return this.#manners.get(node) ?? 0;
  }

  /** A method's place has the text of what it may access: its object, or the argument of `Object.keys` and its kin. */
  #placeOfCall(node: CallExpression): string {
    const { callee } = node;
    if (callee.type !== 'MemberExpression') return this.#place(node);
    const isStatic = callee.object.type === 'Identifier' && /^(Array|JSON|Object)$/.test(callee.object.name);
    return this.#place(node, '', (isStatic && node.arguments[0]) || callee.object);
  }

  /** With a `suffix`, the place also has the text of what is accessed. */
  #place(node: Node, suffix?: string, accessed: Node = node): string {
    const at = this.#origins.lineAt(node.start);
    const text = suffix === undefined ? '' : `\t${this.#text(accessed)}${suffix}`;
    return literal(`${this.#frame?.name} ${at?.file}:${at?.line}${text}`);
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

  #kernelName(callee: Node): string | undefined {
    if (callee.type !== 'Identifier') return undefined;
    return callee.name === CALL_SITE ? CALL_SITE : this.#topLevel.get(callee.name);
  }

  /** The bundler's own helpers come from no file. */
  #fileKind(node: Node): 'module' | 'header' | undefined {
    const file = this.#origins.lineAt(node.start)?.file;
    return file === undefined ? undefined : this.#names.isKernelHeader(file) ? 'header' : 'module';
  }
}

/** The variable that holds the object which stands for a shared one. */
function cellOf(name: string): string {
  return `$$_${name}`;
}

function temporariesAt(depth: number): [object: string, key: string, value: string] {
  return [`$$o${depth}`, `$$k${depth}`, `$$v${depth}`];
}

/** What a pattern reads of its value: some properties, or null for all of it. */
function keysTakenBy(pattern: Node): (string | null)[] {
  if (pattern.type !== 'ObjectPattern') return pattern.type === 'ArrayPattern' ? [null] : [];
  return pattern.properties.map((one) =>
    one.type === 'Property' && !one.computed && one.key.type === 'Identifier' ? one.key.name : null,
  );
}
