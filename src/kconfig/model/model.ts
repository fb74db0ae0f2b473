// What a tree's Kconfig files say, with no values in it. Nothing is merged or simplified: every condition stays on the
// entry that states it, with its file and line, so that an answer can always point at the line that decided it.
import { type Dialect, LINUX } from './dialect.ts';

export const NO = 0;
export const MODULE = 1;
export const YES = 2;
export type Tristate = typeof NO | typeof MODULE | typeof YES;
export const TRISTATE_NAMES = ['n', 'm', 'y'] as const;

export type SymbolType = 'bool' | 'tristate' | 'int' | 'hex' | 'string';

/** A line of a Kconfig file, which is named as `source` named it. */
export interface Place {
  file: string;
  line: number;
}

export type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';

export type Expression =
  | Sym
  | { op: '!'; operand: Expression }
  | { op: '&&' | '||'; operands: Expression[] }
  | { op: Comparison; left: Sym; right: Sym };

/** One `depends on`, `visible if` or `if` line. */
export interface Condition extends Place {
  expression: Expression;
}

/** A line of an entry. It holds while its own `if` and the entry's dependencies do. */
export interface Property extends Place {
  entry: Entry;
  condition: Expression | undefined;
}

export interface Prompt extends Property {
  text: string;
}

export interface Default extends Property {
  value: Expression;
}

export interface Range extends Property {
  low: Sym;
  high: Sym;
}

/** A `select` or an `imply`. */
export interface Push extends Property {
  source: Sym;
  target: Sym;
}

/** Linux has 20,000 symbols, and nearly all of their lists stay empty or hold one item. The empty ones share this. */
const NONE: readonly never[] = [];

/** One of the model's lists, with an item more. A first item gets no spare room, as it would from `push`. */
export function plus<T>(list: readonly T[], item: T): readonly T[] {
  if (list.length === 0) return [item];
  (list as T[]).push(item);
  return list;
}

export type EntryKind = 'config' | 'menuconfig' | 'choice' | 'menu' | 'comment' | 'if' | 'root';

/** A statement and the lines that belong to it. A symbol that is defined twice has two entries. */
export class Entry implements Place {
  prompt: Prompt | undefined = undefined;
  /** As written, indentation and all. */
  help: string | undefined = undefined;
  dependsOn: readonly Condition[] = NONE;
  visibleIf: readonly Condition[] = NONE;
  /** What stands between this line and its `endmenu`, `endif` or `endchoice`. */
  body: readonly Entry[] = NONE;

  constructor(
    readonly kind: EntryKind,
    readonly file: string,
    readonly line: number,
    /** The menu, `if` or choice around it, whose dependencies it inherits. */
    readonly block: Entry | undefined,
    readonly symbol: Sym | undefined,
  ) {}
}

/** An option; or, with no entries, a constant or an undefined name, whose value is its own name. */
export class Sym {
  readonly op = 'symbol';
  type: SymbolType | undefined = undefined;
  entries: readonly Entry[] = NONE;
  defaults: readonly Default[] = NONE;
  ranges: readonly Range[] = NONE;
  selects: readonly Push[] = NONE;
  implies: readonly Push[] = NONE;
  selectedBy: readonly Push[] = NONE;
  impliedBy: readonly Push[] = NONE;
  /** The choice that it is a member of. */
  choice: Choice | undefined = undefined;
  /** `transitional` is read from an old config and never written. The others are `option env` and `defconfig_list`. */
  role: 'transitional' | 'environment' | 'defconfig-list' | undefined = undefined;
  /** `option allnoconfig_y`. */
  isOnInAllnoconfig = false;
  /** The symbols that its value is computed from. */
  inputs: readonly Sym[] = NONE;

  constructor(
    /** Its index in `Model.all`. */
    readonly id: number,
    public name: string,
    readonly isConstant = false,
  ) {}
}

/** A group of options of which one is on. Its `defaults` name members. */
export class Choice extends Sym {
  readonly members: Sym[] = [];
  isOptional = false;
  /**
   * Named, optional and tristate choices, and all those of a `moded` dialect, have a value of their own: `y` (one member is on),
   * `m` (any members may be modules) or `n`. It is an ordinary symbol that shares the choice's entries.
   */
  mode: Sym | undefined = undefined;
}

/** The name of a choice that was given none. */
export const ANONYMOUS = '<choice>';

export class Model {
  /** Every symbol, constant and choice, by id. */
  readonly all: Sym[] = [];
  /** Every name that was defined or mentioned. */
  readonly named = new Map<string, Sym>();
  /** The defined options, in the order of their first definitions. */
  readonly options: Sym[] = [];
  readonly choices: Choice[] = [];
  /** The options and choices, each after its inputs. */
  readonly order: Sym[] = [];
  readonly root = new Entry('root', '', 0, undefined, undefined);
  title: string;
  /** The option that allows `m`. */
  modules: Sym | undefined = undefined;
  /** `n`, `m` and `y`. */
  readonly tristates = [this.tristate('n'), this.tristate('m'), this.tristate('y')] as const;
  /** What `m` means in a condition: `m` while modules are enabled, else `n`. */
  readonly moduleOnly = this.tristate('m');
  private readonly constants = new Map(this.tristates.map((constant) => [constant.name, constant]));

  constructor(readonly dialect: Dialect = LINUX) {
    this.title = dialect.title;
  }

  /** The option of this name, if the tree defines it. */
  option(name: string): Sym | undefined {
    const symbol = this.named.get(name);
    return symbol?.type && symbol;
  }

  /** What a bare word stands for. */
  word(name: string): Sym {
    if (name === 'y' || name === 'm' || name === 'n') return this.constant(name);
    return this.named.get(name) ?? this.intern(this.named, this.create(name));
  }

  constant(text: string): Sym {
    return this.constants.get(text) ?? this.intern(this.constants, this.create(text, true));
  }

  /** A symbol that no name leads to. */
  create(name: string, isConstant = false): Sym {
    const symbol = new Sym(this.all.length, name, isConstant);
    this.all.push(symbol);
    return symbol;
  }

  /** The choice of this name, or a new one. */
  choice(name = ANONYMOUS): Choice {
    const known = name !== ANONYMOUS && this.choices.find((choice) => choice.name === name);
    if (known) return known;
    const choice = new Choice(this.all.length, name);
    this.all.push(choice);
    this.choices.push(choice);
    return choice;
  }

  private tristate(name: string): Sym {
    const constant = this.create(name, true);
    constant.type = 'tristate';
    return constant;
  }

  private intern(table: Map<string, Sym>, symbol: Sym): Sym {
    table.set(symbol.name, symbol);
    return symbol;
  }
}

export function isLogical(symbol: Sym): boolean {
  return symbol.type === 'bool' || symbol.type === 'tristate';
}

export function isNumeric(symbol: Sym): boolean {
  return symbol.type === 'int' || symbol.type === 'hex';
}

export function hasPrompt(symbol: Sym): boolean {
  return symbol.entries.some((entry) => entry.prompt);
}

/** A place as a diagnostic holds it: plain data. */
export function placeOf({ file, line }: Place): Place {
  return { file, line };
}
