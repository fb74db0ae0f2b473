// The user's requests, and the values that follow from them. A verdict is worked out when it is first asked for, and
// kept until one of the symbols that it was computed from changes.
import type { Location } from '../../ground/diagnostic.ts';
import { type Model, NO, type Sym } from '../model/model.ts';
import { blankVerdict, decide } from './rules.ts';
import { Table } from './table.ts';
import type { Request, Values, Verdict } from './verdict.ts';

/** Deeper than this, inputs are worked out in order and not by recursion, which a long chain would overflow. */
const MAX_RECURSION = 100;

const dependentsByModel = new WeakMap<Model, number[][]>();

export class Configuration implements Values {
  private verdicts = new Table<Verdict>();
  private requests = new Table<Request>();
  private sequence = 0;
  private depth = 0;

  constructor(readonly model: Model) {}

  get modulesEnabled(): boolean {
    return this.model.modules !== undefined && this.verdict(this.model.modules).tristate !== NO;
  }

  verdict(symbol: Sym): Verdict {
    return this.verdicts.get(symbol.id) ?? this.workOut(symbol);
  }

  request(symbol: Sym): Request | undefined {
    return this.requests.get(symbol.id);
  }

  /** Asks for a value, which must be well formed for the symbol's type. */
  set(symbol: Sym, text: string, location?: Location): Request {
    const request = { text, sequence: ++this.sequence, location };
    this.requests.set(symbol.id, request);
    this.forget(symbol);
    const mode = symbol.choice?.mode;
    if (mode && text !== 'n') this.set(mode, text);
    return request;
  }

  /** Lets the symbol follow its defaults again. */
  unset(symbol: Sym): void {
    if (!this.request(symbol)) return;
    this.requests.set(symbol.id, undefined);
    this.forget(symbol);
    const { mode, members = [] } = symbol.choice ?? {};
    if (mode && members.every((member) => (this.request(member)?.text ?? 'n') === 'n')) this.unset(mode);
  }

  /** Turns a member of a choice on, and answers for its visible rivals too. */
  choose(member: Sym): void {
    const rivals = member.choice?.members.filter((rival) => this.verdict(rival).visibility !== NO) ?? [];
    for (const rival of rivals) this.set(rival, 'n');
    this.set(member, 'y');
  }

  /** Forgets every request. */
  clear(): void {
    this.requests.clear();
    this.verdicts.clear();
  }

  /** A configuration that starts out the same and changes on its own, for trying things out. */
  copy(): Configuration {
    const copy = new Configuration(this.model);
    copy.sequence = this.sequence;
    copy.verdicts = this.verdicts.copy();
    copy.requests = this.requests.copy();
    return copy;
  }

  private workOut(symbol: Sym): Verdict {
    if (this.depth === MAX_RECURSION && symbol.inputs.length > 0) this.workOutAllBefore(symbol);
    // It is stored while still blank: the modules symbol may depend on a tristate, which asks about it in turn.
    const verdict = blankVerdict(symbol, this.model.dialect);
    this.verdicts.set(symbol.id, verdict);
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
    const { verdicts, model } = this;
    if (verdicts.isEmpty) return;
    const dependents = dependentsOf(model);
    const stale = symbol.choice ? [symbol.id, symbol.choice.id] : [symbol.id];
    for (let id = stale.pop(); id !== undefined; id = stale.pop()) {
      if (!verdicts.get(id)) continue;
      if (id === model.modules?.id) {
        verdicts.clear();
        return;
      }
      verdicts.set(id, undefined);
      for (const dependent of dependents[id] ?? []) if (verdicts.get(dependent)) stale.push(dependent);
    }
  }
}

/** For each symbol's id, the ids of the symbols that have it among their inputs. */
export function dependentsOf(model: Model): number[][] {
  let dependents = dependentsByModel.get(model);
  if (!dependents) {
    dependents = model.all.map(() => []);
    for (const { id, inputs } of model.order) for (const input of inputs) dependents[input.id]?.push(id);
    dependentsByModel.set(model, dependents);
  }
  return dependents;
}

/** A copy of `start` with these settings made. */
export function applied(settings: ReadonlyMap<Sym, string>, start: Configuration): Configuration {
  const config = start.copy();
  for (const [symbol, text] of settings) config.set(symbol, text);
  return config;
}
