// With CONFIG_INSTRUMENT_MODULES, the functions of a module tell the kernel of each call and of each access to state that
// another context could share, and can be suspended after it. This file follows the functions and their scopes, and has
// accesses.ts, arithmetic.ts, merges.ts, pointers.ts and resumable.ts rewrite them.
//
// Top levels, parameters' defaults and fields' initialisers are left as they are. So are the kernel's headers, whose
// functions count as kernel calls, except where one of their closures passes a call on to the module.
import type { CallExpression, Node } from 'oxc-parser';
import { INSTRUMENTED_MARK } from '../../../formats/instrumentation.ts';
import { declaredNames, isFunction } from '../../../ground/syntax-tree.ts';
import { CALL_SITE } from '../preprocess/call-sites.ts';
import { Accesses, type Names, T } from './accesses.ts';
import { Arithmetic } from './arithmetic.ts';
import { Bindings, cellOf } from './bindings.ts';
import { Merges } from './merges.ts';
import { Pointers } from './pointers.ts';
import { type AnyFunction, close, mayBeResumable, nameOfFunction, opening, parametersAt } from './resumable.ts';
import { roleOf } from './roles.ts';
import { both, type Leave, type Writer } from './writer.ts';

export interface Instrumentation {
  isKernelHeader(file: string): boolean;
  /** CONFIG_UBSAN. */
  checksArithmetic: boolean;
}

export interface Surroundings extends Instrumentation, Pick<Names, 'ownerOf' | 'origins'> {
  /** The top-level names that other files can read. */
  exported: ReadonlySet<string>;
  /** The name of the kernel's symbol that an identifier stands for, if it does. */
  kernelSymbol(node: Node): string | undefined;
}

/** Where the visit is. */
interface Position {
  /** Those of the innermost function, if its code is rewritten. */
  accesses?: Accesses;
  pointers?: Pointers;
  isResumable?: boolean;
  /** Whether the method around has a parameter that stands for `super`. */
  hasSuper?: boolean;
  isInHeader?: boolean;
  isInFunction?: boolean;
  isInParameters?: boolean;
  /** The variables to add to the innermost block, unless a loop lies between. What is evaluated here is so once for each. */
  locals?: string[];
}

const MAY_HAVE_ROLE = /^(Property|(Call|Object|Function|ArrowFunction)Expression)$/;
const LOOP = /^(For|ForIn|ForOf|While|DoWhile)Statement$/;

export class Instrumenter {
  readonly #program: Node;
  readonly #writer: Writer;
  readonly #around: Surroundings;
  readonly #names: Names;
  readonly #arithmetic: Arithmetic | undefined;
  readonly #merges: Merges;
  readonly #roles = new Map<Node, string>();
  #at: Position = {};
  #generators = 0;

  constructor(program: Node, statements: readonly Node[], writer: Writer, around: Surroundings) {
    const { origins, ownerOf, exported } = around;
    const topLevel = new Map<string, string | undefined>();
    const ofHeaders = new Set<string>();
    this.#program = program;
    this.#writer = writer;
    this.#around = around;
    const kernelCallee = (node: Node): string | undefined => {
      const callee = node.type === 'CallExpression' && node.callee.type === 'Identifier' ? node.callee : undefined;
      return (
        callee && (callee.name === CALL_SITE ? CALL_SITE : (topLevel.get(callee.name) ?? around.kernelSymbol(callee)))
      );
    };
    this.#arithmetic = around.checksArithmetic ? new Arithmetic(writer) : undefined;
    writer.insert(0, INSTRUMENTED_MARK);
    for (const statement of statements) {
      const isHeaders = this.#fileKind(statement) === 'header';
      const id = statement.type === 'FunctionDeclaration' ? statement.id : null;
      const spelling = id && this.#fileKind(id) === 'header' ? origins.nameOf(id) : undefined;
      for (const name of declaredNames(statement)) {
        topLevel.set(name, spelling);
        if (isHeaders || spelling) ofHeaders.add(name);
      }
    }
    this.#names = {
      ownerOf,
      origins,
      topLevel,
      ofHeaders,
      kernelCallee,
      bindings: new Bindings(program, exported, kernelCallee),
    };
    this.#merges = new Merges(writer, this.#names);
  }

  /** The function through which other files read a top-level variable, if it is shared. */
  getterOf(name: string): string | undefined {
    return this.#names.bindings.declaredIn.get(this.#program)?.includes(name) ? `$$get_${name}` : undefined;
  }

  /** Call it before a node's children are visited, and what it returns after them. */
  enter(node: Node, parent: Node, key: string): Leave {
    if (MAY_HAVE_ROLE.test(node.type)) {
      const role = roleOf(node, parent, this.#roles.get(parent), this.#names.kernelCallee(parent));
      if (role) this.#roles.set(node, role);
    }
    return both(parent === this.#program ? this.#topLevel(node) : undefined, this.#enter(node, parent, key));
  }

  #enter(node: Node, parent: Node, key: string): Leave {
    const { accesses, pointers, isResumable, isInHeader, isInParameters } = this.#at;
    if (node.type === 'ForStatement') this.#resetLoweredLoop(node);
    if (isInParameters) return undefined;
    if (key === 'params') return this.#move({ isInParameters: true });
    if (isFunction(node)) return this.#function(node as AnyFunction, parent);
    if (node.type === 'StaticBlock' || (parent.type === 'PropertyDefinition' && key === 'value'))
      return both(
        this.#move({ accesses: undefined }),
        node.type === 'CallExpression' ? this.#binding(node) : undefined,
      );
    if (node.type === 'BlockStatement') return isFunction(parent) ? undefined : this.#block(node);
    if (LOOP.test(node.type)) return this.#move({ locals: undefined });
    if (!accesses) return node.type === 'CallExpression' ? this.#binding(node) : undefined;
    if (node.type === 'AwaitExpression' && isResumable) {
      this.#writer.replace(node.start, 'await', '(yield [');
      return both(accesses.enter(node, parent, key), () =>
        this.#writer.insert(node.end, `, ${accesses.place(node)}])`),
      );
    }
    if (isInHeader) return node.type === 'CallExpression' ? accesses.passOn(node) : undefined;
    return both(
      both(
        both(
          both(this.#returning(node, parent, accesses), this.#merges.enter(node, parent)),
          pointers?.enter(node, parent, () => accesses.place(node)),
        ),
        accesses.enter(node, parent, key),
      ),
      this.#arithmetic?.enter(node, parent, () => accesses.place(node, '')),
    );
  }

  /** The bundler writes `for await` with `var`s, which would still hold the error that last ended the loop. */
  #resetLoweredLoop({ init }: Extract<Node, { type: 'ForStatement' }>): void {
    const [first, ...rest] = init?.type === 'VariableDeclaration' ? init.declarations : [];
    if (!first?.init || !this.#writer.code.startsWith('__forAwait', first.init.start)) return;
    for (const { init: value, end } of rest) if (!value) this.#writer.insert(end, ' = void 0');
  }

  /** The kernel's side is core/returns.ts. An arrow's body that is any more than a value has places of its own. */
  #returning(node: Node, parent: Node, accesses: Accesses): Leave {
    const isBody =
      isFunction(parent) && parent.body === node && /^(Identifier|Literal|UnaryExpression)$/.test(node.type);
    const value = node.type === 'ReturnStatement' ? node.argument : isBody && node;
    if (!value) return undefined;
    this.#writer.insert(value.start, ` ${this.#writer.symbol('__returns')}((`, value.start);
    const where = accesses.place(value, value.type === 'Identifier' ? '' : undefined);
    return () => this.#writer.insert(value.end, `), ${where})`);
  }

  #move(change: Position): () => void {
    const outer = this.#at;
    this.#at = { ...outer, ...change };
    return () => {
      this.#at = outer;
    };
  }

  /** A function may be called before its file has run, and a header's statement may be dropped. So each has its own `var`s. */
  #topLevel(statement: Node): Leave {
    const locals: string[] = [];
    this.#at = { locals };
    this.#merges.forget();
    return () => {
      let getters = '';
      for (const name of statement.type === 'VariableDeclaration' ? declaredNames(statement) : []) {
        const getter = this.getterOf(name);
        if (getter) locals.push(cellOf(name));
        const read = `${this.#writer.symbol('__read')}(${cellOf(name)} ??= {}, void 0, null, 0)`;
        if (getter && this.#around.exported.has(name)) getters += ` function ${getter}() { return ${read}, ${name}; }`;
      }
      if (locals.length > 0) this.#writer.insert(statement.end, ` var ${locals};${getters}`);
    };
  }

  #block(node: Node): Leave {
    const locals = this.#cellsOf(node);
    const declare = this.#writer.reserve(node.start + 1);
    return both(this.#move({ locals }), () => locals.length > 0 && declare(`let ${locals};`));
  }

  #function(node: AnyFunction, parent: Node): Leave {
    const writer = this.#writer;
    const { origins, bindings } = this.#names;
    const { locals: outer, isInFunction } = this.#at;
    const kind = this.#fileKind(node.body);
    const name = (!node.id && this.#roles.get(node)) || nameOfFunction(node, parent, origins);
    const isArrow = node.type === 'ArrowFunctionExpression';
    const takesSuper = bindings.takesSuper.has(node);
    const getsSuper = isArrow ? this.#at.hasSuper === true : kind === 'module';
    const isResumable = mayBeResumable(node, parent) && !bindings.rigid.has(node) && (getsSuper || !takesSuper);
    const hasSuper = takesSuper && (isArrow ? getsSuper : isResumable);
    const isWanted = kind === 'module' || (kind === 'header' && isInFunction);
    const accesses = isWanted ? new Accesses(name, isResumable, writer, this.#names, hasSuper) : undefined;
    const pointers = accesses && new Pointers(writer, this.#names, node.params);
    const locals = this.#cellsOf(node.body);
    const hasBlock = node.body.type === 'BlockStatement';
    const open = writer.reserve(parametersAt(node, writer.code), node.body.start);
    const declare = writer.reserve(node.body.start + Number(hasBlock));
    return both(
      this.#move({
        accesses,
        pointers,
        isResumable,
        hasSuper,
        isInHeader: kind === 'header',
        isInFunction: true,
        locals,
      }),
      () => {
        const suspends = accesses && isResumable && (accesses.isChanged || node.async || hasSuper);
        const names = [...(accesses?.temporaries ?? []), ...(pointers?.temporaries ?? []), ...locals];
        const declaration = names.length > 0 ? `let ${names};` : '';
        if (!suspends && !declaration) return;
        declare(hasBlock ? declaration : `{${declaration}return `);
        if (!hasBlock) writer.insert(node.end, '}');
        if (!suspends) return;
        // V8 makes a class for each generator function, which takes a hundred times as long as a call.
        const kept = outer && `$$g${this.#generators++}`;
        if (kept) outer.push(kept);
        open(opening(node, name, kept, writer));
        close(node, parent, name, bindings.takesThis.has(node), hasSuper && !isArrow, writer);
      },
    );
  }

  /** Even outside any function, the kernel has to see `bind`, or it could not suspend what that makes. */
  #binding(node: CallExpression): Leave {
    const { callee } = node;
    const isBind = callee.type === 'MemberExpression' && 'name' in callee.property && callee.property.name === 'bind';
    if (!isBind || this.#fileKind(node) !== 'module') return undefined;
    this.#writer.insert(node.start, `((${T}) => `);
    const leave = new Accesses('', false, this.#writer, this.#names).call(node, 'null, 0');
    return both(() => this.#writer.insert(node.end, ')()'), leave);
  }

  #cellsOf(block: Node): string[] {
    return this.#names.bindings.declaredIn.get(block)?.map(cellOf) ?? [];
  }

  /** The bundler's own helpers come from no file. */
  #fileKind(node: Node): 'module' | 'header' | undefined {
    const file = this.#around.origins.lineAt(node.start)?.file;
    return file === undefined ? undefined : this.#around.isKernelHeader(file) ? 'header' : 'module';
  }
}
