// The lines that describe an entry: its type, prompt, defaults, dependencies and help.
import { type Report, warning } from '../../ground/diagnostic.ts';
import { didYouMean } from '../../ground/spelling.ts';
import {
  Choice,
  type Entry,
  type EntryKind,
  type Place,
  placeOf,
  plus,
  type Sym,
  type SymbolType,
} from '../model/model.ts';
import type { Statement } from './statement.ts';

interface AttributeHost {
  require(name: string, place: Place): string | undefined;
  report: Report;
}

export interface Attribute {
  /** The entries that may have it. */
  kinds: readonly EntryKind[];
  read(statement: Statement, entry: Entry, host: AttributeHost): void;
}

const OPTIONS: readonly EntryKind[] = ['config', 'menuconfig'];
const SYMBOLS: readonly EntryKind[] = [...OPTIONS, 'choice'];
const TYPES: readonly SymbolType[] = ['bool', 'tristate', 'int', 'hex', 'string'];

export const ATTRIBUTES: ReadonlyMap<string, Attribute> = new Map<string, Attribute>([
  ...TYPES.map((type) => [type, typeAttribute(type)] as const),
  ...TYPES.map((type) => [`def_${type}`, typedDefaultAttribute(type)] as const),
  ['boolean', typeAttribute('bool')],
  ['prompt', { kinds: SYMBOLS, read: readPrompt }],
  ['default', { kinds: SYMBOLS, read: readDefault }],
  ['depends', { kinds: [...SYMBOLS, 'menu', 'comment'], read: readDependency }],
  ['visible', { kinds: ['menu'], read: readVisibility }],
  ['select', pushAttribute('selects', 'selectedBy')],
  ['imply', pushAttribute('implies', 'impliedBy')],
  ['range', { kinds: OPTIONS, read: readRange }],
  ['help', { kinds: SYMBOLS, read: readHelp }],
  ['---help---', { kinds: SYMBOLS, read: readHelp }],
  ['modules', { kinds: OPTIONS, read: markModules }],
  ['transitional', { kinds: OPTIONS, read: markTransitional }],
  ['optional', { kinds: ['choice'], read: markOptional }],
  ['option', { kinds: OPTIONS, read: readOldOption }],
]);

export function readPrompt(statement: Statement, entry: Entry, host: AttributeHost): void {
  const { file, line } = statement;
  const text = statement.text('a prompt in quotes').trimStart();
  if (entry.prompt) host.report(warning('prompt redefined', { location: { file, line } }));
  entry.prompt = { file, line, entry, text, condition: entry.symbol && statement.guard() };
}

function typeAttribute(type: SymbolType): Attribute {
  return {
    kinds: type === 'bool' || type === 'tristate' ? SYMBOLS : OPTIONS,
    read(statement, entry, host) {
      setType(statement, symbolOf(entry), type, host);
      if (!statement.isAtEnd) readPrompt(statement, entry, host);
    },
  };
}

function typedDefaultAttribute(type: SymbolType): Attribute {
  return {
    kinds: OPTIONS,
    read(statement, entry, host) {
      setType(statement, symbolOf(entry), type, host);
      readDefault(statement, entry);
    },
  };
}

function pushAttribute(outgoing: 'selects' | 'implies', incoming: 'selectedBy' | 'impliedBy'): Attribute {
  return {
    kinds: OPTIONS,
    read(statement, entry) {
      const { file, line } = statement;
      const push = {
        file,
        line,
        entry,
        source: symbolOf(entry),
        target: statement.option(),
        condition: statement.guard(),
      };
      push.source[outgoing] = plus(push.source[outgoing], push);
      push.target[incoming] = plus(push.target[incoming], push);
    },
  };
}

function setType(statement: Statement, symbol: Sym, type: SymbolType, host: AttributeHost): void {
  symbol.type ??= type;
  if (symbol.type === type) return;
  const message = `ignoring type redefinition of '${symbol.name}' from '${symbol.type}' to '${type}'`;
  host.report(warning(message, { location: placeOf(statement) }));
}

function readDefault(statement: Statement, entry: Entry): void {
  const { file, line } = statement;
  const symbol = symbolOf(entry);
  symbol.defaults = plus(symbol.defaults, {
    file,
    line,
    entry,
    value: statement.value(),
    condition: statement.guard(),
  });
}

function readDependency(statement: Statement, entry: Entry): void {
  const { file, line } = statement;
  statement.expect('on');
  entry.dependsOn = plus(entry.dependsOn, { expression: statement.dependency(), file, line });
}

function readVisibility(statement: Statement, entry: Entry): void {
  const { file, line } = statement;
  const expression = statement.guard();
  if (expression) entry.visibleIf = plus(entry.visibleIf, { expression, file, line });
}

function readRange(statement: Statement, entry: Entry): void {
  const { file, line } = statement;
  const [low, high] = [statement.operand(), statement.operand()];
  const symbol = symbolOf(entry);
  symbol.ranges = plus(symbol.ranges, { file, line, entry, low, high, condition: statement.guard() });
}

function readHelp(statement: Statement, entry: Entry): void {
  statement.end();
  entry.help = statement.scanner.help();
}

function markModules(statement: Statement, entry: Entry): void {
  const { model } = statement;
  const symbol = symbolOf(entry);
  if (model.modules && model.modules !== symbol) {
    statement.reject(
      `symbol '${symbol.name}' redefines option 'modules' already defined by symbol '${model.modules.name}'`,
    );
  }
  model.modules = symbol;
}

function markTransitional(_: Statement, entry: Entry): void {
  symbolOf(entry).role = 'transitional';
}

function markOptional(_: Statement, { symbol }: Entry): void {
  if (symbol instanceof Choice) symbol.isOptional = true;
}

function readOldOption(statement: Statement, entry: Entry, host: AttributeHost): void {
  const symbol = symbolOf(entry);
  const option = statement.keyword();
  if (option === 'modules') markModules(statement, entry);
  else if (option === 'defconfig_list') symbol.role = 'defconfig-list';
  else if (option === 'allnoconfig_y') symbol.isOnInAllnoconfig = true;
  else if (option === 'env') readEnvironmentOption(statement, entry, host);
  else
    statement.reject(
      `unknown option '${option}'`,
      didYouMean(option, ['env', 'modules', 'defconfig_list', 'allnoconfig_y']),
    );
}

function readEnvironmentOption(statement: Statement, entry: Entry, host: AttributeHost): void {
  const { file, line, model } = statement;
  const symbol = symbolOf(entry);
  statement.expect('=');
  const name = statement.text("an environment variable's name");
  const value = host.require(name, { file, line });
  symbol.role = 'environment';
  if (value !== undefined)
    symbol.defaults = plus(symbol.defaults, { file, line, entry, value: model.constant(value), condition: undefined });
}

/** `kinds` has seen to it that the entry has one. */
function symbolOf(entry: Entry): Sym {
  return entry.symbol as Sym;
}
