// The built-in functions that steer expansion, look at variables or touch the world.
import { resolve } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import type { Budget } from './budget.ts';
import { ARITY, type Expression, type FunctionName, isFunctionName, parseArguments } from './expression.ts';
import type { Exports } from './reads.ts';
import { shield, unshield, unshieldForShell } from './shield.ts';
import { mapWords, TEXT_FUNCTIONS } from './text-functions.ts';
import { simple, type Variable, type Variables } from './variables.ts';
import { trim, trimStart, words } from './words.ts';
import type { World } from './world.ts';

/** What the functions need of the evaluator. */
export interface Context {
  readonly variables: Variables;
  readonly world: World;
  readonly budget: Budget;
  /** Called before any function whose result or effect depends on when it runs. */
  beforeEffect?: (name: string) => void;
  expand(expression: Expression): string;
  /** The value of a variable that may, unlike a plain reference, use itself. */
  invoke(name: string): string;
  evaluate(text: string): void;
  warn(message: string): void;
  /** The program and arguments that a command is appended to. */
  shell(): string[];
  /** What the makefiles above this one exported. */
  inheritedExports(): Exports;
}

type Lazy = (context: Context, args: Expression[]) => string;
type Eager = (context: Context, ...args: string[]) => string;

/** These expand their own arguments, and only those that they need. */
const LAZY = {
  if: (context, [condition = '', then = '', otherwise = '']) =>
    context.expand(context.expand(condition) ? then : otherwise),
  or: (context, args) => args.reduce<string>((result, arg) => result || context.expand(arg), ''),
  and: (context, args) => args.reduce<string>((result, arg) => result && context.expand(arg), 'true'),
  foreach,
} satisfies Partial<Record<FunctionName, Lazy>>;

const EFFECTS = {
  shell: (context, command) => runShell(context, command).replace(/\n+$/, '').replaceAll('\n', ' '),
  wildcard: ({ world }, patterns) =>
    fileWords(patterns)
      .flatMap((pattern) => wildcard(world, pattern))
      .join(' '),
  realpath: ({ world }, names) =>
    world.shieldKnown(
      words(names)
        .flatMap((name) => world.ask('realpath', [name]))
        .join(' '),
    ),
  file,
  error: (_, message) => fail(unshield(message)),
  warning(context, message) {
    context.warn(message);
    return '';
  },
  info({ world }, message) {
    world.output.push(unshield(message));
    return '';
  },
} satisfies Partial<Record<FunctionName, Eager>>;

const EAGER = {
  call,
  value: ({ variables }, name) => variables.get(name)?.value ?? '',
  origin: ({ variables }, name) => variables.get(name)?.origin ?? 'undefined',
  flavor: ({ variables }, name) => variables.get(name)?.flavor ?? 'undefined',
  abspath: ({ world }, names) => mapWords(names, (name) => resolve(shield(world.directory), name)),
  eval(context, text) {
    context.beforeEffect?.('eval');
    context.evaluate(text);
    return '';
  },
} satisfies Partial<Record<FunctionName, Eager>>;

export function callFunction(context: Context, name: FunctionName, args: Expression[]): string {
  if (args.length < ARITY[name][0]) fail(`insufficient number of arguments (${args.length}) to function '${name}'`);
  if (isIn(LAZY, name)) return LAZY[name](context, args);
  const values = args.map((arg) => context.expand(arg));
  for (const { length } of values) context.budget.spend('characters of arguments', length);
  if (isIn(TEXT_FUNCTIONS, name)) return (TEXT_FUNCTIONS[name] as (...args: string[]) => string)(...values);
  if (isIn(EAGER, name)) return (EAGER[name] as Eager)(context, ...values);
  context.beforeEffect?.(name);
  return (EFFECTS[name] as Eager)(context, ...values);
}

/** The command's output, as it is. */
export function runShell(context: Context, command: string): string {
  if (trim(command) === '') return '';
  const { world, variables } = context;
  const argv = [...context.shell(), unshieldForShell(command)];
  const [output = '', status = ''] = world.ask('shell', argv, context.inheritedExports());
  variables.globals.set('.SHELLSTATUS', simple(status, 'override'));
  return world.shieldKnown(output);
}

/** The words of a list of files, in which a backslash keeps a space inside a name. */
export function fileWords(text: string): string[] {
  return words(text.includes('\\ ') ? text.replaceAll('\\ ', shield(' ')) : text);
}

export function wildcard(world: World, pattern: string): string[] {
  const home = /^~(\/|$)/.test(pattern) ? world.environmentVariable('HOME') : undefined;
  return world.ask('wildcard', [home ? shield(home) + pattern.slice(1) : pattern]);
}

function isIn<Table extends object>(table: Table, name: PropertyKey): name is keyof Table {
  return name in table;
}

function foreach(context: Context, [nameText = '', list = '', body = '']: Expression[]): string {
  const name = words(context.expand(nameText))[0] ?? '';
  const items = context.expand(list);
  const variables = new Map<string, Variable>();
  return context.variables.within({ variables, parent: context.variables.scope }, () =>
    mapWords(items, (item) => {
      context.budget.spend('lines and expansions');
      variables.set(name, simple(item, 'automatic'));
      return context.expand(body);
    }),
  );
}

function call(context: Context, callee: string, ...args: string[]): string {
  const name = trim(callee);
  if (isFunctionName(name)) {
    if (args.length === 0 && ARITY[name][0] === 0) return '';
    return callFunction(context, name, isIn(LAZY, name) ? parseArguments(name, args) : args);
  }
  const variables = new Map([name, ...args].map((value, index) => [String(index), simple(value, 'automatic')]));
  // The arguments of an enclosing call must not show through.
  const parent = context.variables.scope;
  while (parent && context.variables.get(String(variables.size))?.origin === 'automatic') {
    variables.set(String(variables.size), simple('', 'automatic'));
  }
  return context.variables.within({ variables, parent }, () => context.invoke(name));
}

function file({ world }: Context, operation: string, text?: string): string {
  const operator = /^(>>|>|<)/.exec(operation)?.[0] ?? fail(`file: invalid file operation: ${operation}`);
  const name = trimStart(operation.slice(operator.length)) || fail('file: missing filename');
  const read = () => world.ask('file', [name])[0] ?? '';
  if (operator === '<') {
    if (text !== undefined) fail('file: too many arguments');
    return world.shieldKnown(read().replace(/\n$/, ''));
  }
  const added = text === undefined || text.endsWith('\n') ? (text ?? '') : `${text}\n`;
  world.write(name, operator === '>>' ? read() + added : added);
  return '';
}
