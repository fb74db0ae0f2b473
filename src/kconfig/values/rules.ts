// How a symbol gets its value. These are pure functions of the model, the user's requests and other symbols' verdicts.
import { type Dialect, LINUX } from '../model/dialect.ts';
import {
  Choice,
  type Default,
  type Entry,
  isLogical,
  isNumeric,
  MODULE,
  NO,
  type Push,
  type Range,
  type Sym,
  TRISTATE_NAMES,
  type Tristate,
  YES,
} from '../model/model.ts';
import { isWellFormed, leadingNumber } from '../model/numbers.ts';
import {
  dependencyLevel,
  evaluate,
  firstActive,
  least,
  most,
  promptLevel,
  propertyLevel,
  pushLevel,
  tristateOf,
} from './evaluate.ts';
import { type Values, Verdict } from './verdict.ts';

const UNSET_TEXT = { bool: 'n', tristate: 'n', int: '0', hex: '0x0', string: '' };

/** The verdict on a symbol that nothing has set. For a constant or an undefined name, that is final. */
export function blankVerdict(symbol: Sym, dialect: Dialect = LINUX): Verdict {
  if (dialect.unsetNumber === 'empty' && isNumeric(symbol)) return new Verdict('');
  const verdict = new Verdict(symbol.type && !symbol.isConstant ? UNSET_TEXT[symbol.type] : symbol.name);
  if (symbol.isConstant) verdict.tristate = tristateOf(symbol.name);
  return verdict;
}

/** Fills in a blank verdict. */
export function decide(symbol: Sym, verdict: Verdict, values: Values): void {
  if (!symbol.type || symbol.isConstant) return;
  verdict.visibility = visibilityOf(symbol, values);
  verdict.isWritten = verdict.visibility !== NO;
  if (symbol instanceof Choice) verdict.selection = selectionOf(symbol, values);
  else if (!isLogical(symbol)) decideText(symbol, verdict, values);
  else {
    if (symbol.choice) decideMember(symbol, symbol.choice, verdict, values);
    else decideLogical(symbol, verdict, values);
    verdict.text = TRISTATE_NAMES[verdict.tristate];
  }
  if (values.model.dialect.writesHidden === 'all') verdict.isWritten = true;
  if (symbol.role) verdict.isWritten = false;
}

/** Whether the symbol can be `m` now. Where it cannot, `m` counts as `y`. */
export function allowsModule(symbol: Sym, values: Values): boolean {
  return symbol.type === 'tristate' && values.modulesEnabled;
}

/** Whether the user has any say in the symbol's value now. */
export function isChangeable(symbol: Sym, values: Values): boolean {
  const { visibility, selected } = values.verdict(symbol);
  return visibility > selected && symbol.role !== 'transitional';
}

/** The values that the user can give a bool or a tristate now, lowest first. */
export function assignableLevels(symbol: Sym, values: Values): Tristate[] {
  if (!isChangeable(symbol, values)) return [];
  const { visibility, selected } = values.verdict(symbol);
  const levels: Tristate[] = allowsModule(symbol, values) ? [NO, MODULE, YES] : [NO, YES];
  return levels.filter((level) => level >= selected && level <= visibility);
}

/** Whether the text, unquoted, is a value of the symbol's type. */
export function fitsType(symbol: Sym, text: string): boolean {
  if (isLogical(symbol)) return text === 'y' || text === 'n' || (text === 'm' && symbol.type === 'tristate');
  return isWellFormed(text, symbol.type) && !/[\n\r\0]/.test(text);
}

/** Whether the user can give the symbol this value now, and it would hold. */
export function isAssignable(symbol: Sym, text: string, values: Values): boolean {
  if (!fitsType(symbol, text) || !isChangeable(symbol, values)) return false;
  return isLogical(symbol) ? assignableLevels(symbol, values).includes(tristateOf(text)) : !clamp(symbol, text, values);
}

/** How far the symbol's `depends on` lines are met. `select` ignores this limit; `imply` keeps to it. */
export function dependencyLimit(symbol: Sym, values: Values): Tristate {
  const entries = limitingEntries(symbol);
  const levels = entries.map((entry) => dependencyLevel(entry, values));
  return round(entries.length > 0 ? levels.reduce(most) : YES, symbol, values);
}

/** A definition with no dependencies does not lift those of another. */
export function limitingEntries(symbol: Sym): Entry[] {
  const isLimited = (entry: Entry | undefined): boolean =>
    !!entry && (entry.dependsOn.length > 0 || isLimited(entry.block));
  return symbol.entries.filter(isLimited);
}

/** The value that a minimal configuration need not mention. */
export function defaultText(symbol: Sym, values: Values): string {
  const { choice } = symbol;
  if (choice)
    return !choice.isOptional && symbol.type === 'bool' && symbol === defaultMember(choice, values) ? 'y' : 'n';
  const fallback = firstActive(symbol.defaults, values);
  if (!isLogical(symbol)) {
    const text = textOfDefault(fallback, values) ?? blankVerdict(symbol, values.model.dialect).text;
    return (values.model.dialect.clampsDefaults ? clamp(symbol, text, values)?.text : undefined) ?? text;
  }
  const pushed = strongest([...symbol.selectedBy, ...symbol.impliedBy], symbol, values);
  return TRISTATE_NAMES[round(most(levelOfDefault(fallback, values), pushed), symbol, values)];
}

/** If the number lies outside the symbol's range: that range, and its nearer end. */
function clamp(symbol: Sym, text: string, values: Values): { range: Range; text: string } | undefined {
  const range = isNumeric(symbol) ? firstActive(symbol.ranges, values) : undefined;
  const moved = range && movedInto(range, symbol, text, values);
  return range && moved !== undefined ? { range, text: moved } : undefined;
}

/** The nearer end of a range, if the number lies outside it. */
export function movedInto(range: Range, symbol: Sym, text: string, values: Values): string | undefined {
  const numberOf = (bound: Sym) =>
    leadingNumber(values.verdict(bound).text, isNumeric(bound) ? bound.type : symbol.type);
  const value = leadingNumber(text, symbol.type);
  const end = value < numberOf(range.low) ? range.low : value > numberOf(range.high) ? range.high : undefined;
  if (!end) return undefined;
  if (values.model.dialect.keepsBoundText) return values.verdict(end).text;
  return symbol.type === 'hex' ? `0x${BigInt.asUintN(64, numberOf(end)).toString(16)}` : `${numberOf(end)}`;
}

function round(level: Tristate, symbol: Sym, values: Values): Tristate {
  return level === MODULE && !allowsModule(symbol, values) ? YES : level;
}

function visibilityOf(symbol: Sym, values: Values): Tristate {
  if (symbol.role === 'transitional') return YES;
  let level: Tristate = NO;
  for (const entry of symbol.entries) level = most(level, promptLevel(entry, values));
  const mode = symbol.choice?.mode;
  if (mode && level !== NO) {
    // A choice of modules has no room for a bool, and a choice of one none for what can only be a module.
    const isChoiceOfOne = values.verdict(mode).tristate === YES;
    if (isChoiceOfOne ? symbol.type === 'tristate' && level === MODULE : symbol.type === 'bool') return NO;
  }
  return round(level, symbol, values);
}

function decideLogical(symbol: Sym, verdict: Verdict, values: Values): void {
  const request = verdict.visibility === NO ? undefined : values.request(symbol);
  const { imply, writesHidden } = values.model.dialect;
  let level: Tristate;
  if (request) {
    level = least(tristateOf(request.text), verdict.visibility);
    verdict.cause = 'request';
  } else {
    verdict.default = firstActive(symbol.defaults, values);
    level = levelOfDefault(verdict.default, values);
    if (verdict.default) verdict.cause = 'default';
    const implied = impliedLevel(symbol, values);
    if (implied > level) verdict.cause = 'imply';
    level = most(level, implied);
    if (implied !== NO && imply === 'limited') level = least(level, dependencyLimit(symbol, values));
    verdict.isWritten ||= level !== NO || implied !== NO || (writesHidden === 'default' && !!verdict.default);
  }
  verdict.selected = strongest(symbol.selectedBy, symbol, values);
  verdict.isWritten ||= verdict.selected !== NO;
  level = round(level, symbol, values);
  if (verdict.selected > level) verdict.cause = 'select';
  verdict.tristate = most(level, verdict.selected);
  if (verdict.tristate === MODULE && imply === 'gated' && impliedLevel(symbol, values) === YES) {
    verdict.tristate = YES;
    verdict.cause = 'imply';
  }
}

function impliedLevel(symbol: Sym, values: Values): Tristate {
  const level = strongest(symbol.impliedBy, symbol, values);
  return level !== NO && values.model.dialect.imply === 'gated' && dependencyLimit(symbol, values) === NO ? NO : level;
}

function levelOfDefault(fallback: Default | undefined, values: Values): Tristate {
  return fallback ? least(evaluate(fallback.value, values), propertyLevel(fallback, values)) : NO;
}

function strongest(pushes: readonly Push[], target: Sym, values: Values): Tristate {
  let level: Tristate = NO;
  for (const push of pushes) if (level !== YES) level = most(level, pushLevel(push, values));
  return round(level, target, values);
}

function decideText(symbol: Sym, verdict: Verdict, values: Values): void {
  const asked = verdict.visibility === NO ? undefined : values.request(symbol);
  const dropped =
    asked && values.model.dialect.outOfRange === 'dropped' ? clamp(symbol, asked.text, values) : undefined;
  const request = dropped ? undefined : asked;
  if (!request) verdict.default = firstActive(symbol.defaults, values);
  const text = request?.text ?? textOfDefault(verdict.default, values);
  if (text !== undefined) {
    verdict.text = text;
    verdict.isWritten = true;
    verdict.cause = request ? 'request' : 'default';
  }
  const clamped = clamp(symbol, verdict.text, values);
  verdict.text = clamped?.text ?? verdict.text;
  verdict.clampedBy = (clamped ?? dropped)?.range;
}

/** As the default of a string or a number, a bool or a tristate option reads `n` whatever its value. */
function textOfDefault(fallback: Default | undefined, values: Values): string | undefined {
  if (fallback?.value.op !== 'symbol') return undefined;
  return isLogical(fallback.value) && !fallback.value.isConstant ? 'n' : values.verdict(fallback.value).text;
}

/** Whatever selects or implies a member counts for nothing. So do its own defaults, but for a hidden one of a `moded` choice. */
function decideMember(member: Sym, choice: Choice, verdict: Verdict, values: Values): void {
  if (verdict.visibility === NO) {
    if (values.model.dialect.choices === 'ranked') return;
    verdict.default = firstActive(member.defaults, values);
    verdict.tristate = round(levelOfDefault(verdict.default, values), member, values);
    verdict.isWritten = verdict.tristate !== NO;
    if (verdict.default) verdict.cause = 'default';
    return;
  }
  verdict.cause = 'choice';
  if (verdict.visibility === YES) verdict.tristate = values.verdict(choice).selection === member ? YES : NO;
  else verdict.tristate = least(tristateOf(values.request(member)?.text ?? 'n'), MODULE);
}

/** The member last asked for; else the default, or the first, unless refused; else the one that was refused first. */
function selectionOf(choice: Choice, values: Values): Sym | undefined {
  if (choice.mode && values.verdict(choice.mode).tristate !== YES) return undefined;
  const isVisible = (member: Sym) => visibilityOf(member, values) !== NO;
  const sequence = (member: Sym) => values.request(member)?.sequence ?? 0;
  const answered = choice.members.filter(sequence).sort((a, b) => sequence(a) - sequence(b));
  const wanted = answered.filter((member) => values.request(member)?.text === 'y');
  const fallback = defaultMember(choice, values);
  // An older choice remembers one wish, and no refusals.
  if (choice.mode) return wanted.slice(-1).find(isVisible) ?? fallback;
  const isOpen = (member: Sym | undefined) => member && !values.request(member) && isVisible(member);
  return wanted.findLast(isVisible) ?? [fallback, ...choice.members].find(isOpen) ?? answered.find(isVisible);
}

function defaultMember(choice: Choice, values: Values): Sym | undefined {
  const isVisible = (member: Sym) => visibilityOf(member, values) !== NO;
  for (const fallback of choice.defaults) {
    const { value } = fallback;
    const isMember = value.op === 'symbol' && value.choice === choice;
    if (isMember && propertyLevel(fallback, values) !== NO && isVisible(value)) return value;
  }
  return choice.members.find(isVisible);
}
