// Why an option has its value. Nothing is worked out here: each line reads a verdict, or asks the evaluator about one
// of the conditions that went into it.
import { configValue } from '../files/dot-config.ts';
import { conditionsOf, conditionsOfPrompt, dependenciesOf } from '../model/conditions.ts';
import { termsOf } from '../model/expression.ts';
import {
  type Choice,
  type Condition,
  type Default,
  type Entry,
  type Expression,
  hasPrompt,
  isLogical,
  MODULE,
  NO,
  type Push,
  type Sym,
  type Tristate,
  YES,
} from '../model/model.ts';
import type { Project } from '../project.ts';
import { dependencyLevel, evaluate, firstActive, pushLevel } from '../values/evaluate.ts';
import { allowsModule, defaultText, dependencyLimit, limitingEntries } from '../values/rules.ts';
import type { Values } from '../values/verdict.ts';
import { few, printBriefly, type Reason, reason } from './reason.ts';
import { TreeSources } from './sources.ts';

/** How many selectors, or operands of one condition, are followed. */
const FAN_OUT = 3;
const MAX_DEPTH = 12;

/** One answer. An option that it meets twice is explained once. */
export class Explainer {
  private readonly explained = new Set<Sym>();
  private readonly sources: TreeSources;
  private depth = 0;

  constructor(
    private readonly values: Values,
    private readonly project: Project,
  ) {
    this.sources = new TreeSources(project);
  }

  explain(symbol: Sym): Reason {
    if (!symbol.type) return this.sources.undefinedName(symbol);
    const { text: value } = this.values.verdict(symbol);
    const text = `${this.project.prefix}${symbol.name}=${configValue(symbol, value)}`;
    const head = { ...reason(text, symbol.entries[0]), symbol: symbol.name, value };
    if (this.explained.has(symbol)) return { ...head, text: `${text}, as above` };
    if (this.depth === MAX_DEPTH) return { ...head, text: `${text}; ask about it to go further` };
    this.explained.add(symbol);
    this.depth++;
    head.causes = symbol.choice ? this.ofMember(symbol, symbol.choice) : this.ofOption(symbol);
    this.depth--;
    return head;
  }

  private ofOption(symbol: Sym): Reason[] {
    const { values } = this;
    const { selected, tristate, visibility, clampedBy } = values.verdict(symbol);
    const reasons: Reason[] = [];
    if (selected !== NO) {
      reasons.push(...this.pushes('selected by', symbol.selectedBy));
      if (dependencyLimit(symbol, values) < selected) {
        reasons.push(
          reason('select overrides its dependencies, which are not met', undefined, this.unmet(symbol, selected)),
        );
      }
    }
    if (selected === NO || selected < tristate) reasons.push(...this.origin(symbol));
    if (tristate === MODULE && visibility !== YES && dependencyLimit(symbol, values) === MODULE) {
      reasons.push(...this.unmet(symbol, YES, 'held at m: '));
    } else if (tristate === MODULE && visibility === MODULE) reasons.push(...this.hidden(symbol, YES, 'held at m: '));
    if (clampedBy) {
      const [low, high] = [clampedBy.low, clampedBy.high].map((bound) => this.print(bound));
      reasons.push(
        reason(`moved into the range ${low} to ${high}`, clampedBy, this.follow([clampedBy.low, clampedBy.high])),
      );
    }
    return reasons;
  }

  /** What gave the value, `select` aside. */
  private origin(symbol: Sym): Reason[] {
    const { values } = this;
    const verdict = values.verdict(symbol);
    const fallback = firstActive(symbol.defaults, values);
    if (verdict.cause === 'request') {
      // A .config lists every option that shows, so a line there need not have been anyone's choice.
      const isDefault = verdict.text === defaultText(symbol, values);
      const followsDefault = isDefault && fallback && verdict.text !== 'n' ? [this.byDefault(fallback)] : [];
      return [this.request(symbol, isDefault ? ', and it is the default' : ''), ...followsDefault];
    }
    const reasons = verdict.visibility === NO ? this.whyNoPrompt(symbol) : [];
    if (verdict.cause === 'imply' || verdict.tristate === NO) {
      const isIgnored = dependencyLimit(symbol, values) === NO;
      reasons.push(
        ...this.pushes(isIgnored ? 'its dependencies overrule the imply by' : 'implied by', symbol.impliedBy),
      );
    }
    if (verdict.cause !== 'imply' && fallback) reasons.push(this.byDefault(fallback));
    const isBlocked = symbol.entries.every((entry) => dependencyLevel(entry, values) === NO);
    const isUnset = isLogical(symbol) ? verdict.tristate === NO : !fallback;
    if (isUnset && !isBlocked) reasons.push(...this.idleSources(symbol, fallback));
    return reasons;
  }

  private request(symbol: Sym, remark = ''): Reason {
    const request = this.values.request(symbol);
    const { text } = this.values.verdict(symbol);
    const wanted = request?.text === text ? '' : ` to ${request?.text}`;
    const { modules } = this.values.model;
    const lacksModules = request?.text === 'm' && !allowsModule(symbol, this.values);
    const causes = lacksModules ? [reason('m means y without modules', undefined, this.follow([modules]))] : [];
    return reason(`set by the user${wanted}${remark}`, request?.location, causes);
  }

  private whyNoPrompt(symbol: Sym): Reason[] {
    if (hasPrompt(symbol)) return this.hidden(symbol, MODULE);
    const isOff = this.values.verdict(symbol).cause === 'nothing';
    const unmet = isOff && dependencyLimit(symbol, this.values) === NO ? this.unmet(symbol, MODULE) : [];
    return this.depth === 1 ? [reason('has no prompt, so the user cannot set it'), ...unmet] : unmet;
  }

  /** The defaults and selects that could turn the symbol on, and do not. */
  private idleSources(symbol: Sym, active: Default | undefined): Reason[] {
    const idle = symbol.defaults.slice(0, active && symbol.defaults.indexOf(active));
    const reasons = few(idle, FAN_OUT, (fallback) =>
      reason(
        `default ${this.print(fallback.value)} does not apply`,
        fallback,
        this.blockers(conditionsOf(fallback), MODULE, () => 'needs'),
      ),
    );
    const idleSelects = symbol.selectedBy.filter((push) => pushLevel(push, this.values) === NO);
    if (idleSelects.length > 0 && !hasPrompt(symbol)) {
      const candidates = few(idleSelects, FAN_OUT, (push) => reason(this.pusher(push), push));
      reasons.push(reason('nothing selects it; these could', undefined, candidates));
    }
    return reasons.length > 0 || active ? reasons : [reason('not set, and it has no default')];
  }

  private byDefault(fallback: Default): Reason {
    const { value, condition } = fallback;
    const text = `default ${this.print(value)}${condition ? ` if ${this.print(condition)}` : ''}`;
    return this.sources.reasonAt(text, fallback, this.follow([value, condition]));
  }

  private ofMember(member: Sym, choice: Choice): Reason[] {
    const { values } = this;
    const { visibility } = values.verdict(member);
    const { selection } = values.verdict(choice);
    const ignored = [
      ...this.pushes('a choice ignores the select by', member.selectedBy, false),
      ...this.pushes('a choice ignores the imply by', member.impliedBy, false),
    ];
    if (visibility === NO) return [...this.hidden(member, MODULE), ...ignored];
    if (!selection) return [values.request(member) ? this.request(member) : reason('not set'), ...ignored];
    const title = choice.entries.find((entry) => entry.prompt)?.prompt?.text ?? choice.name;
    const fallback = choice.defaults.find((each) => each.value === selection && firstActive([each], values));
    const how =
      values.request(selection)?.text === 'y'
        ? this.request(selection)
        : fallback
          ? this.byDefault({ ...fallback, value: values.model.constant(selection.name) })
          : reason('it is the first member that is open');
    const winner = selection === member ? 'won' : `lost to ${selection.name} in`;
    return [reason(`${winner} the choice "${title}"`, choice.entries[0], [how]), ...ignored];
  }

  private pushes(verb: string, pushes: readonly Push[], follows = true): Reason[] {
    const level = (push: Push): Tristate => pushLevel(push, this.values);
    const active = pushes.filter(level).sort((a, b) => level(b) - level(a));
    return few(active, FAN_OUT, (push) =>
      // Below the top, one selector's history is enough.
      reason(
        `${verb} ${this.pusher(push)}`,
        push,
        follows && (this.depth === 1 || push === active[0]) ? this.follow([push.source]) : [],
      ),
    );
  }

  private pusher({ source, condition }: Push): string {
    return `${this.print(source)}${condition ? ` if ${this.print(condition)}` : ''}`;
  }

  private hidden(symbol: Sym, needed: Tristate, lead = ''): Reason[] {
    return symbol.entries.flatMap((entry: Entry) => {
      const dependencies = dependenciesOf(entry);
      const verb = (condition: Condition): string =>
        lead + (dependencies.includes(condition) ? 'depends on' : 'its prompt shows only if');
      return entry.prompt ? this.blockers(conditionsOfPrompt(entry.prompt), needed, verb) : [];
    });
  }

  private unmet(symbol: Sym, needed: Tristate, lead = ''): Reason[] {
    const level = symbol.type === 'bool' ? MODULE : needed;
    return limitingEntries(symbol).flatMap((entry) =>
      this.blockers(dependenciesOf(entry), level, () => `${lead}depends on`),
    );
  }

  private blockers(
    conditions: readonly Condition[],
    needed: Tristate,
    verb: (condition: Condition) => string,
  ): Reason[] {
    return conditions.flatMap((condition) => {
      const operands = termsOf(condition.expression, '&&').filter((term) => evaluate(term, this.values) < needed);
      if (operands.length === 0) return [];
      const text = `${verb(condition)} ${this.print({ op: '&&', operands })}`;
      return this.sources.reasonAt(text, condition, this.follow(operands));
    });
  }

  /** Explains the options that give these expressions their values. */
  private follow(expressions: (Expression | undefined)[]): Reason[] {
    const { moduleOnly, modules } = this.values.model;
    const symbols = expressions
      .flatMap((expression) => (expression ? this.deciders(expression) : []))
      .map((symbol) => (symbol === moduleOnly && modules && !this.values.modulesEnabled ? modules : symbol))
      .filter((symbol) => !symbol.isConstant && (symbol.type || /^[A-Za-z_]|^\d+[G-WYZ_]/.test(symbol.name)));
    return few([...new Set(symbols)], FAN_OUT, (symbol) => this.explain(symbol));
  }

  private deciders(expression: Expression): Sym[] {
    if (expression.op === 'symbol') return [expression];
    if (expression.op === '!') return this.deciders(expression.operand);
    if (!('operands' in expression)) return [expression.left, expression.right];
    const level = evaluate(expression, this.values);
    const operands = expression.operands.filter((operand) => evaluate(operand, this.values) === level);
    const isOneEnough = expression.op === '||' && level !== NO;
    return operands.slice(0, isOneEnough ? 1 : undefined).flatMap((operand) => this.deciders(operand));
  }

  private print(expression: Expression): string {
    return printBriefly(expression, this.values);
  }
}
