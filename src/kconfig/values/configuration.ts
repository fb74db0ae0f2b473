// The user's requests, and the values that follow from them. A verdict is worked out when it is first asked for, and
// kept until one of the symbols that it was computed from changes.
import type { Location } from '../../ground/diagnostic.ts';
import { type Model, NO, type Sym } from '../model/model.ts';
import { blankVerdict, decide } from './rules.ts';
import type { Request, Values, Verdict } from './verdict.ts';

/** Deeper than this, inputs are worked out in order and not by recursion, which a long chain would overflow. */
const MAX_RECURSION = 100;

const dependentsByModel = new WeakMap<Model, Sym[][]>();

export class Configuration implements Values {
  /** By symbol id, like the requests: the solver copies a configuration at every step, and arrays copy quickly. */
  private verdicts: (Verdict | undefined)[];
  private requests: (Request | undefined)[];
  private sequence = 0;
  private depth = 0;
  private hasVerdicts = false;

  constructor(
    readonly model: Model,
    original?: Configuration,
  ) {
    this.verdicts = original?.verdicts.slice() ?? new Array(model.all.length).fill(undefined);
    this.requests = original?.requests.slice() ?? new Array(model.all.length).fill(undefined);
  }

  get modulesEnabled(): boolean {
    return this.model.modules !== undefined && this.verdict(this.model.modules).tristate !== NO;
  }

  verdict(symbol: Sym): Verdict {
    return this.verdicts[symbol.id] ?? this.workOut(symbol);
  }

  request(symbol: Sym): Request | undefined {
    return this.requests[symbol.id];
  }

  /** Asks for a value, which must be well formed for the symbol's type. */
  set(symbol: Sym, text: string, location?: Location): Request {
    const request = { text, sequence: ++this.sequence, location };
    this.requests[symbol.id] = request;
    this.forget(symbol);
    const mode = symbol.choice?.mode;
    if (mode && text !== 'n') this.set(mode, text);
    return request;
  }

  /** Lets the symbol follow its defaults again. */
  unset(symbol: Sym): void {
    if (!this.requests[symbol.id]) return;
    this.requests[symbol.id] = undefined;
    this.forget(symbol);
  }

  /** Turns a member of a choice on, and answers for its visible rivals too. */
  choose(member: Sym): void {
    const rivals = member.choice?.members.filter((rival) => this.verdict(rival).visibility !== NO) ?? [];
    for (const rival of rivals) this.set(rival, 'n');
    this.set(member, 'y');
  }

  /** Forgets every request. */
  clear(): void {
    this.requests.fill(undefined);
    this.verdicts.fill(undefined);
    this.hasVerdicts = false;
  }

  /** A configuration that starts out the same and changes on its own, for trying things out. */
  copy(): Configuration {
    const copy = new Configuration(this.model, this);
    copy.sequence = this.sequence;
    copy.hasVerdicts = this.hasVerdicts;
    return copy;
  }

  private workOut(symbol: Sym): Verdict {
    if (this.depth === MAX_RECURSION && symbol.inputs.length > 0) this.workOutAllBefore(symbol);
    // It is stored while still blank: the modules symbol may depend on a tristate, which asks about it in turn.
    const verdict = blankVerdict(symbol);
    this.verdicts[symbol.id] = verdict;
    this.hasVerdicts = true;
    this.depth++;
    decide(symbol, verdict, this);
    this.depth--;
    return verdict;
  }

  private workOutAllBefore(symbol: Sym): void {
    this.depth++;
    for (const earlier of this.model.order.slice(0, this.model.order.indexOf(symbol))) this.verdict(earlier);
    this.depth--;
  }

  /** Drops the verdicts that the symbol's request bears on. One that is not kept was read by none that is. */
  private forget(symbol: Sym): void {
    if (!this.hasVerdicts) return;
    const dependents = dependentsOf(this.model);
    const stale = symbol.choice ? [symbol, symbol.choice] : [symbol];
    for (let next = stale.pop(); next; next = stale.pop()) {
      if (!this.verdicts[next.id]) continue;
      if (next === this.model.modules) {
        this.verdicts.fill(undefined);
        return;
      }
      this.verdicts[next.id] = undefined;
      for (const dependent of dependents[next.id] ?? []) stale.push(dependent);
    }
  }
}

/** For each symbol's id, the symbols that have it among their inputs. */
export function dependentsOf(model: Model): Sym[][] {
  let dependents = dependentsByModel.get(model);
  if (!dependents) {
    dependents = model.all.map(() => []);
    for (const symbol of model.order) for (const input of symbol.inputs) dependents[input.id]?.push(symbol);
    dependentsByModel.set(model, dependents);
  }
  return dependents;
}
