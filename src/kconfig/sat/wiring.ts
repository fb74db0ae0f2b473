// The rules of values/rules.ts as a circuit. Each input is one setting that the user could make; with all of them off,
// the wires have the values of the configuration that it starts from.
import { conditionsOfPrompt } from '../model/conditions.ts';
import {
  Choice,
  type Entry,
  type Expression,
  hasPrompt,
  isLogical,
  type Property,
  type Push,
  type Sym,
} from '../model/model.ts';
import { limitingEntries } from '../values/rules.ts';
import type { Values } from '../values/verdict.ts';
import { type Circuit, OFF, ON, type Wire } from './circuit.ts';
import { type Cases, Texts } from './texts.ts';

/** Whether it is at least `m`, and whether it is `y`. */
export type Level = readonly [on: Wire, full: Wire];

const N: Level = [OFF, OFF];
const Y: Level = [ON, ON];

export interface WiringOptions {
  /** Those that will be asked about, if the tree may not have their like. */
  comparisons?: readonly Expression[];
  /** Whether a symbol is to take any value, whatever its definition says. */
  isFree?(symbol: Sym): boolean;
}

export class Wiring {
  /** Where two inputs are on, the setting of the lower one counts as the later. */
  readonly settings = new Map<Wire, readonly [Sym, string]>();
  /** Each is off while a default holds an option above what its prompt allows, which a .config cannot keep. */
  readonly storable: Wire[] = [];
  readonly isFree: (symbol: Sym) => boolean;
  private readonly texts: Texts;
  private readonly levels = new Map<Sym, Level>();
  private readonly dependencies = new Map<Entry, Level>();
  private readonly inputs = new Map<Sym, [string, Wire][]>();
  private readonly selections = new Map<Choice, Map<Sym, Wire>>();
  private modules = OFF;

  constructor(
    readonly circuit: Circuit,
    readonly start: Values,
    { comparisons = [], isFree = () => false }: WiringOptions = {},
  ) {
    const { modules, order } = start.model;
    this.isFree = isFree;
    this.texts = new Texts(this, comparisons);
    if (modules) [this.modules] = this.level(modules);
    // In order, so that a long chain needs no deep recursion.
    for (const symbol of order) if (!(symbol instanceof Choice)) this.level(symbol);
  }

  level(expression: Expression | undefined): Level {
    if (!expression) return Y;
    switch (expression.op) {
      case 'symbol':
        return expression === this.start.model.moduleOnly ? [this.modules, OFF] : this.ofSymbol(expression);
      case '!': {
        const [on, full] = this.level(expression.operand);
        return [-full, -on];
      }
      case '&&':
        return this.least(expression.operands.map((operand) => this.level(operand)));
      case '||':
        return this.most(expression.operands.map((operand) => this.level(operand)));
      default: {
        const holds = this.texts.compared(expression);
        return [holds, holds];
      }
    }
  }

  /** Whether a `select` pushes its target beyond the target's dependencies. */
  breaks(push: Push): Wire {
    const [[on, full], limit] = [this.strongest([push], push.target), this.limit(push.target)];
    return this.circuit.any([this.circuit.all([on, -limit[0]]), this.circuit.all([full, -limit[1]])]);
  }

  /** For each default or range, whether it is the first that applies; and then whether none does. */
  firstActive(properties: readonly Property[]): Wire[] {
    return this.circuit.firstOf(properties.map((property) => this.ofProperty(property)[0]));
  }

  visibility(symbol: Sym): Level {
    if (symbol.role === 'transitional') return Y;
    const prompts = symbol.entries.flatMap(({ prompt }) => prompt ?? []);
    const level = this.most(
      prompts.map((prompt) => this.least(conditionsOfPrompt(prompt).map(({ expression }) => this.level(expression)))),
    );
    const mode = symbol.choice?.mode;
    if (!mode) return this.round(level, symbol);
    const [, isOfOne] = this.level(mode);
    return this.round(
      this.when(symbol.type === 'bool' ? isOfOne : this.circuit.any([-isOfOne, level[1]]), level),
      symbol,
    );
  }

  /** What is asked of a symbol: one of the `offered` texts, or else what was to begin with. */
  requests(symbol: Sym, offered: readonly string[]): Cases {
    const members = symbol.entries[0]?.symbol instanceof Choice ? symbol.entries[0].symbol.members : [];
    // Turning a member of an older choice on sets its mode too.
    const wishes = [
      ...this.inputsOf(symbol, offered),
      ...members.flatMap((member) => this.inputsOf(member, levelsOffered(member))).filter(([text]) => text !== 'n'),
    ];
    const present = this.start.request(symbol);
    if (present) wishes.push([present.text, ON]);
    const firsts = this.circuit.firstOf(wishes.map(([, wire]) => wire));
    return wishes.map(([text], index) => [text, firsts[index] as Wire]);
  }

  private inputsOf(symbol: Sym, offered: readonly string[]): [string, Wire][] {
    let inputs = this.inputs.get(symbol);
    if (!inputs) {
      inputs = hasPrompt(symbol) && !symbol.role ? offered.map((text) => [text, this.circuit.input()]) : [];
      for (const [text, wire] of inputs) this.settings.set(wire, [symbol, text]);
      this.inputs.set(symbol, inputs);
    }
    return inputs;
  }

  private ofSymbol(symbol: Sym): Level {
    if (symbol.isConstant)
      return [symbol.name === 'y' || symbol.name === 'm' ? ON : OFF, symbol.name === 'y' ? ON : OFF];
    let level = this.levels.get(symbol);
    if (level) return level;
    // The modules symbol may depend on a tristate, which asks about it in turn.
    this.levels.set(symbol, N);
    if (symbol.type && !isLogical(symbol)) level = N;
    else if (this.isFree(symbol)) level = this.anyLevel(symbol);
    else level = !symbol.type ? N : symbol.choice ? this.ofMember(symbol, symbol.choice) : this.ofOption(symbol);
    this.levels.set(symbol, level);
    return level;
  }

  private anyLevel(symbol: Sym): Level {
    const on = this.circuit.input();
    return this.round([on, this.circuit.all([on, this.circuit.input()])], symbol);
  }

  private ofOption(symbol: Sym): Level {
    const visibility = this.visibility(symbol);
    const [isAsked, asked] = this.asked(symbol);
    const isUsers = this.circuit.all([visibility[0], isAsked]);
    const isGated = this.start.model.dialect.imply === 'gated';
    const pushed = this.strongest(symbol.impliedBy, symbol);
    const limit = pushed[0] === OFF ? Y : this.limit(symbol);
    const implied = isGated ? this.when(limit[0], pushed) : pushed;
    const unasked = this.least([
      this.most([this.fallback(symbol), implied]),
      isGated ? Y : this.either(implied[0], limit, Y),
    ]);
    const level = this.either(isUsers, this.least([asked, visibility]), unasked);
    const selected = this.strongest(symbol.selectedBy, symbol);
    const [on, full] = this.most([this.round(level, symbol), selected]);
    const raised = isGated ? this.circuit.all([on, implied[1]]) : OFF;
    const isStorable = this.circuit.any([-visibility[0], visibility[1], -level[1], selected[1], raised]);
    if (isStorable !== ON) this.storable.push(isStorable);
    return [on, this.circuit.any([full, raised])];
  }

  private fallback({ defaults }: Sym): Level {
    const firsts = this.firstActive(defaults);
    return this.most(
      defaults.map((one, index) =>
        this.when(firsts[index] as Wire, this.least([this.level(one.value), this.ofProperty(one)])),
      ),
    );
  }

  private ofMember(member: Sym, choice: Choice): Level {
    const [shows, showsFully] = this.visibility(member);
    const isSelected = this.selection(choice).get(member) ?? OFF;
    const [, [isWanted]] = this.asked(member);
    const hidden = this.start.model.dialect.choices === 'moded' ? this.round(this.fallback(member), member) : N;
    return this.either(showsFully, [isSelected, isSelected], this.either(shows, [isWanted, OFF], hidden));
  }

  /** Whether anything is asked of it, and what. */
  private asked(symbol: Sym): [Wire, Level] {
    const requests = this.requests(symbol, levelsOffered(symbol));
    const among = (texts: string): Wire =>
      this.circuit.any(requests.flatMap(([text, wire]) => (texts.includes(text) ? wire : [])));
    return [among('nmy'), [among('my'), among('y')]];
  }

  private selection(choice: Choice): Map<Sym, Wire> {
    const known = this.selections.get(choice);
    if (known) return known;
    const { circuit, start } = this;
    const { members, mode } = choice;
    const isOfOne = mode ? this.level(mode)[1] : ON;
    const shown = (claims: Claim[]): Claim[] =>
      claims.map(([member, wire]) => [member, circuit.all([wire, this.visibility(member)[0]])]);
    const first = (claims: Claim[]): Claim[] => {
      const firsts = circuit.firstOf(claims.map(([, wire]) => wire));
      return claims.map(([member], index) => [member, firsts[index] as Wire]);
    };
    const always = (symbols: Sym[]): Claim[] => symbols.map((member) => [member, ON]);
    const inputs = (member: Sym): Wire[] => this.inputsOf(member, levelsOffered(member)).map(([, wire]) => wire);

    const sequence = (member: Sym): number => start.request(member)?.sequence ?? 0;
    const answered = members.filter(sequence).sort((a, b) => sequence(a) - sequence(b));
    const wanted = answered.filter((member) => start.request(member)?.text === 'y').reverse();
    const wishes = [
      ...members.map((member): Claim => [member, inputs(member)[0] ?? OFF]),
      ...wanted.map((member): Claim => [member, -circuit.any(inputs(member))]),
    ];
    const defaults = choice.defaults.flatMap(({ value }, index): Claim[] =>
      value.op === 'symbol' && value.choice === choice
        ? [[value, this.ofProperty(choice.defaults[index] as Property)[0]]]
        : [],
    );
    const fallback = first(shown([...defaults, ...always(members)]));
    const open = [...fallback, ...always(members)].filter(([member]) => !start.request(member));
    const winners = first(shown(mode ? [...first(wishes), ...fallback] : [...wishes, ...open, ...always(answered)]));

    const selection = new Map<Sym, Wire>();
    for (const [member, wire] of winners)
      selection.set(member, circuit.any([selection.get(member) ?? OFF, circuit.all([isOfOne, wire])]));
    this.selections.set(choice, selection);
    return selection;
  }

  private limit(symbol: Sym): Level {
    const entries = limitingEntries(symbol);
    return entries.length > 0 ? this.round(this.most(entries.map((entry) => this.ofEntry(entry))), symbol) : Y;
  }

  private strongest(pushes: readonly Push[], target: Sym): Level {
    const levels = pushes.map((push) => this.least([this.level(push.source), this.ofProperty(push)]));
    return this.round(this.most(levels), target);
  }

  private ofProperty({ condition, entry }: Property): Level {
    return this.least([this.level(condition), this.ofEntry(entry)]);
  }

  private ofEntry(entry: Entry): Level {
    let level = this.dependencies.get(entry);
    if (!level) {
      const own = entry.dependsOn.map(({ expression }) => this.level(expression));
      level = this.least([entry.block ? this.ofEntry(entry.block) : Y, ...own]);
      this.dependencies.set(entry, level);
    }
    return level;
  }

  private round([on, full]: Level, symbol: Sym): Level {
    if (symbol.type !== 'tristate' || on === full) return [on, on];
    return [on, this.circuit.any([full, this.circuit.all([on, -this.modules])])];
  }

  private least(levels: readonly Level[]): Level {
    return [this.circuit.all(levels.map(([on]) => on)), this.circuit.all(levels.map(([, full]) => full))];
  }

  private most(levels: readonly Level[]): Level {
    return [this.circuit.any(levels.map(([on]) => on)), this.circuit.any(levels.map(([, full]) => full))];
  }

  private when(condition: Wire, level: Level): Level {
    return this.least([[condition, condition], level]);
  }

  private either(condition: Wire, then: Level, otherwise: Level): Level {
    return this.most([this.when(condition, then), this.when(-condition, otherwise)]);
  }
}

/** A member of a choice, and when it has a claim to be the one that is on. */
type Claim = [Sym, Wire];

/** `y` comes first. A bool in a choice is turned off by turning another on, and a choice's mode is raised by its members. */
function levelsOffered({ type, choice, entries }: Sym): string[] {
  const owner = entries[0]?.symbol;
  if (owner instanceof Choice) return [...(type === 'tristate' ? 'm' : ''), ...(owner.isOptional ? 'n' : '')];
  return type === 'tristate' ? ['y', 'm', 'n'] : choice ? ['y'] : ['y', 'n'];
}
