// Which functions block, sleep and fail, learnt from their declarations and their bodies, through any depth of calls.
// The shipped kernel's have been worked out ahead, by this same code.
import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { CallExpression, Node } from 'oxc-parser';
import { KERNEL_TRAITS } from '../../ground/kernel-traits.ts';
import { refuseDeepNesting } from '../../ground/nesting.ts';
import { declarationIn, isReassignable, type Open, originOf, type ParsedFile } from '../../ground/origin.ts';
import { packageRoot } from '../../ground/package.ts';
import { parseScript } from '../../ground/parse-script.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import { readText } from '../../ground/text.ts';
import { declaredTraits, type FunctionNode, formatOf, functionOf, type Traits } from '../../ground/traits.ts';
import { type Body, bodyOf, calleeOf } from './body.ts';
import { isCallable, Methods } from './methods.ts';
import { unwrap } from './syntax.ts';

export const SHIPPED_HEADERS = join(packageRoot, 'src/kernel/include');
/** A file's tree and graphs take some hundred times its size. */
export const MAX_SOURCE_BYTES = 4 << 20;

const SLEEPING_FLAGS = /^GFP_(KERNEL|NOIO|NOFS|(HIGH)?USER)/;
const ENDS_ATOMIC = /^((raw_)?spin_unlock|rcu_read_unlock|preempt_enable|local_(irq|bh)_(enable|restore))/;
const NEVER_RETURNS_NULL = /\b(BUG(_ON)?|panic|throw|__GFP_NOFAIL|KUNIT_ASSERT\w+)\b/;

export class Library {
  private readonly includes: readonly string[];
  private readonly known: ReadonlyMap<string, Traits>;
  private readonly files = new Map<string, ParsedFile | undefined>();
  private readonly methods = new WeakMap<ParsedFile, Methods>();
  private readonly learnt = new WeakMap<Node, Traits>();

  /** `known` stands for the headers that are not in `includes`. */
  constructor(includes: readonly string[] = [], known: ReadonlyMap<string, Traits> = KERNEL_TRAITS) {
    this.includes = includes;
    this.known = known;
  }

  methodsOf(file: ParsedFile): Methods {
    const methods = this.methods.get(file) ?? new Methods(file);
    this.methods.set(file, methods);
    return methods;
  }

  /** What all the functions that a call of a member may run have in common. One that calls back only sleeps with its callback. */
  traitsOfMethod(call: CallExpression, file: ParsedFile): Traits {
    const targets = this.methodsOf(file).targetsOf(call);
    const all = targets.map((target) => this.traitsOfValue(target, file) ?? {});
    if (call.arguments.includes(targets[0] as never)) return { sleeps: all[0]?.sleeps };
    return sharedTraits(all);
  }

  /** Of the function that has this name at the top level of a file, or else in the kernel. */
  traitsOf(name: string, file: ParsedFile): Traits | undefined {
    const origin = originOf(file, name, this.open);
    const { program } = origin?.file ?? {};
    const declaration = origin && program && declarationIn(program, program.body, origin.name);
    if (!declaration) return origin && this.known.get(origin.name);
    const node = functionOf(declaration);
    return node && origin.file && (this.learnt.get(node) ?? this.learn(node, origin.file));
  }

  readonly open: Open = (specifier, importer) => {
    const directories = specifier.startsWith('.') ? [dirname(importer.path)] : this.includes;
    for (const directory of directories) {
      const path = join(directory, `${specifier.replace(/\.[jt]s$/, '')}.ts`);
      if (!this.files.has(path)) this.files.set(path, parsed(path));
      if (this.files.get(path)) return this.files.get(path);
    }
    return undefined;
  };

  private learn(node: FunctionNode, file: ParsedFile): Traits {
    const traits = declaredTraits(node, file);
    this.learnt.set(node, traits);
    // Much of the kernel sleeps only in some case that its flags or its state rule out, so there every branch guards.
    const isKernels = isKernelSource(file);
    const body = bodyOf(node, file, isKernels);
    const format = formatOf(node, file);
    if (format) traits.format = format;
    const returns = /^TS(Number|BigInt|String)Keyword$/.exec(node.returnType?.typeAnnotation.type ?? '')?.[1];
    if (returns && isKernels && !file.path.includes('/include/'))
      traits.returns = returns.toLowerCase() as Traits['returns'];
    const fails = traits.fails ?? (isKernels ? failureByType(node, file) : undefined) ?? this.failure(node, body, file);
    if (fails) traits.fails = fails;
    if (!traits.blocks && this.sleeps(body, file)) traits.sleeps = true;
    return traits;
  }

  private called(node: Node, file: ParsedFile): Traits | undefined {
    const name = calleeOf(node);
    if (name !== undefined) return this.traitsOf(name, file);
    const call = unwrap(node.type === 'AwaitExpression' ? node.argument : node) as Node;
    return call.type === 'CallExpression' && !isKernelSource(file) ? this.traitsOfMethod(call, file) : undefined;
  }

  private traitsOfValue(value: Node, file: ParsedFile): Traits | undefined {
    if (value.type === 'Identifier') return this.traitsOf(value.name, file);
    const node = functionOf(value);
    return node && (this.learnt.get(node) ?? this.learn(node, file));
  }

  /** Whether a function of the file's own is sure to call an argument that sleeps. */
  sleepsInCallback({ callee, arguments: given }: CallExpression, file: ParsedFile): boolean {
    if (callee.type !== 'Identifier' || isKernelSource(file)) return false;
    const own = functionOf(declarationIn(file.program, file.program.body, callee.name));
    return given.some((argument, position) => {
      const parameter = own?.params[position];
      if (!own || parameter?.type !== 'Identifier' || !isCallable(argument)) return false;
      if (!this.traitsOfValue(argument, file)?.sleeps) return false;
      const { calls } = bodyOf(own, file);
      const at = calls.findIndex(({ call, isGuarded }) => !isGuarded && calleeOf(call) === parameter.name);
      return at >= 0 && !calls.slice(0, at).some(({ call }) => ENDS_ATOMIC.test(calleeOf(call) ?? ''));
    });
  }

  private sleeps({ calls }: Body, file: ParsedFile): boolean {
    for (const { call, isGuarded } of calls) {
      // It lets go of its caller's lock first.
      if (ENDS_ATOMIC.test(calleeOf(call) ?? '') && !takesLockBefore(call, calls)) return false;
      if (isGuarded) continue;
      if (call.arguments.some((one) => allowsSleep(one, file)) || this.called(call, file)?.sleeps) return true;
      if (this.sleepsInCallback(call, file)) return true;
    }
    return false;
  }

  /** A function that can give both NULL and an error pointer has neither trait. */
  private failure(node: FunctionNode, { calls, results, assigned }: Body, file: ParsedFile): Traits['fails'] {
    const [sure, ifUntested] = [new Set<string | undefined>(), new Set<string | undefined>()];
    const visit = (outer: Node): void => {
      const result = unwrap(outer.type === 'AwaitExpression' ? outer.argument : outer) as Node;
      if (result.type === 'ConditionalExpression') [result.consequent, result.alternate].forEach(visit);
      else if (result.type === 'LogicalExpression')
        (result.operator === '&&' ? [result.left, result.right] : [result.right]).forEach(visit);
      else if (/^(NULL|null|0)$/.test(file.text.slice(result.start, result.end)))
        sure.add(result.type === 'Literal' && result.value === 0 ? '0' : 'NULL');
      else if (/^ERR_(PTR|CAST)$/.test(calleeOf(result) ?? '')) sure.add('ERR_PTR');
      else if (result.type !== 'Identifier') sure.add(this.called(result, file)?.fails);
      else for (const value of assigned.get(result.name) ?? []) ifUntested.add(this.called(value, file)?.fails);
    };
    results.forEach(visit);
    const mayBeNull = sure.has('NULL') || sure.has('0');
    if (sure.has('ERR_PTR')) return mayBeNull ? undefined : 'ERR_PTR';
    if (ifUntested.has('ERR_PTR') && !mayBeNull) return ifUntested.has('NULL') ? undefined : 'ERR_PTR';
    if (!(sure.has('NULL') || ifUntested.has('NULL'))) return undefined;
    // A search gives NULL too, but its caller may well know that what it asks for is there.
    const allocates = calls.some(({ call }) => this.called(call, file)?.fails === 'NULL');
    return allocates && !NEVER_RETURNS_NULL.test(file.text.slice(node.start, node.end)) ? 'NULL' : undefined;
  }
}

/** The traits that all have alike, of those that rules ask about. */
export function sharedTraits(all: Traits[]): Traits {
  const shared = <K extends keyof Traits>(key: K): Traits[K] =>
    all.every((one) => one[key] === all[0]?.[key]) ? all[0]?.[key] : undefined;
  return { blocks: shared('blocks'), sleeps: shared('sleeps'), fails: shared('fails'), mustCheck: shared('mustCheck') };
}

function isKernelSource({ path }: ParsedFile): boolean {
  return path.includes('/src/kernel/');
}

function takesLockBefore(release: CallExpression, calls: Body['calls']): boolean {
  return calls.some(({ call }) => call.start < release.start && /(_lock|_disable|_save)/.test(calleeOf(call) ?? ''));
}

/** A constant of the file's own is looked through, once. */
function allowsSleep(flags: Node, file?: ParsedFile): boolean {
  if (flags.type === 'BinaryExpression')
    return flags.operator === '|' && (allowsSleep(flags.left, file) || allowsSleep(flags.right, file));
  if (flags.type !== 'Identifier') return false;
  const own = file && declarationIn(file.program, file.program.body, flags.name);
  if (own?.type !== 'VariableDeclarator') return SLEEPING_FLAGS.test(flags.name);
  return !!own.init && !isReassignable(own) && allowsSleep(own.init);
}

function failureByType({ params, returnType }: FunctionNode, { text }: ParsedFile): Traits['fails'] {
  const result = returnType ? text.slice(returnType.start, returnType.end) : '';
  if (/\| ErrPtr\b/.test(result)) return 'ERR_PTR';
  const takesFlags = params.some(({ start, end }) => text.slice(start, end).endsWith('gfp_t'));
  if (result.endsWith('| null')) return 'null';
  return takesFlags && /^: (Ptr|page)\b/.test(result) ? 'NULL' : undefined;
}

/** What is wrong with a file is said when that file is checked. */
function parsed(path: string): ParsedFile | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    const text = stats?.isFile() && stats.size <= MAX_SOURCE_BYTES ? readText(path) : undefined;
    if (text === undefined) return undefined;
    refuseDeepNesting(path, text);
    const { module: record, program, comments } = parseScript(path, text);
    return { path, text, record, program, comments };
  } catch (thrown) {
    diagnosticsOf(thrown);
    return undefined;
  }
}
