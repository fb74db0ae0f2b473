// Applies one semantic patch, in one mode, to file after file. Rules run in order, and hand environments on: each is
// one line of descent, with the rules that matched along it and the values that they found.
import { fail } from '../ground/diagnostic.ts';
import { diagnosticsOf } from '../ground/system-error.ts';
import { Source } from './code/source.ts';
import { activeRules, evaluate, rulesAskedAbout } from './conditions.ts';
import { needsIn } from './match/needs.ts';
import { matchRule } from './match/rule.ts';
import { identityOf, type State, signature, touchesOf, type Value } from './match/state.ts';
import { rewrite } from './rewrite/rewrite.ts';
import { Scripts } from './scripts.ts';
import type { Metavariable, Quantifier } from './smpl/pattern.ts';
import type { PatternRule, Rule, ScriptRule, SemanticPatch } from './smpl/semantic-patch.ts';

type Values = ReadonlyMap<Metavariable, Value>;

interface Environment {
  matched: Rule[];
  values: Values;
}

export interface Outcome {
  /** After the rewrites. */
  source: Source;
  /** The lines that `*` fell on. */
  starred: Set<number>;
  /** What scripts printed. */
  output: string;
}

/** What applying the rules to one file has come to so far. */
interface Progress extends Omit<Outcome, 'output'> {
  /** The rules that matched anywhere. */
  matched: Set<Rule>;
  history: Map<Metavariable, Set<string>>;
}

/** Runs one rule on one file. It is how the caller follows and times the rules. */
type Supervisor = (rule: Rule, run: () => void) => void;

export class Patcher {
  readonly patch: SemanticPatch;
  private readonly scripts = new Scripts();
  private readonly defined: ReadonlySet<string>;
  private readonly parameters: Values;
  private readonly active: Rule[];
  private readonly rules: Rule[];
  private readonly quantifier: Quantifier;

  /** `definitions` are the virtual rules that hold, and the `name=value` of virtual identifiers. */
  constructor(patch: SemanticPatch, definitions: readonly string[]) {
    this.patch = patch;
    this.defined = new Set(definitions);
    this.parameters = new Map(
      [...patch.parameters].flatMap(([name, variable]) => {
        const text = definitions.findLast((definition) => definition.startsWith(`${name}=`))?.slice(name.length + 1);
        return text === undefined ? [] : [[variable, { kind: 'word', text }]];
      }),
    );
    this.active = activeRules(patch.rules, this.defined);
    this.rules = this.active.filter(({ kind }) => kind === 'pattern' || kind === 'script');
    this.quantifier = this.rules.some((rule) => rule.kind === 'pattern' && rule.stars) ? 'exists' : 'forall';
  }

  get rewrites(): boolean {
    return this.rules.some((rule) => rule.kind === 'pattern' && rule.rewrites);
  }

  /** Whether its scripts carry anything from file to file, so that one thread must see them all. */
  get hasMemory(): boolean {
    return this.active.length > this.rules.length;
  }

  /** Returns what they print. */
  runScripts(kind: 'initialize' | 'finalize'): string {
    for (const rule of this.active) {
      if (rule.kind === kind) this.scripts.runGlobally(rule, inherit(rule, this.parameters));
    }
    return this.scripts.takeOutput();
  }

  apply(source: Source, supervise: Supervisor = (_rule, run) => run()): Outcome {
    // A run that failed or was stopped may have left some behind.
    this.scripts.takeOutput();
    const progress: Progress = { source, starred: new Set(), matched: new Set(), history: new Map() };
    let environments: Environment[] = [{ matched: [], values: this.parameters }];
    for (const [index, rule] of this.rules.entries()) {
      const ready = environments.filter((environment) => this.isReady(rule, environment, progress));
      if (ready.length === 0 || (rule.kind === 'pattern' && !needsIn(progress.source).mayMatch(rule.first))) continue;
      supervise(rule, () => {
        environments = pruned(
          this.applyRule(rule, environments, new Set(ready), progress),
          this.rules.slice(index + 1),
        );
      });
    }
    return { source: progress.source, starred: progress.starred, output: this.scripts.takeOutput() };
  }

  private isReady(rule: Rule, { matched, values }: Environment, progress: Progress): boolean {
    const hasInput = (variable: Metavariable): boolean =>
      !variable.inherits || values.has(variable.inherits) || (rule.kind !== 'pattern' && rule.defaults.has(variable));
    const holds = evaluate(rule.condition, (leaf) => {
      if (leaf.kind === 'virtual') return this.defined.has(leaf.name);
      if (leaf.kind === 'file in')
        return `/${progress.source.path}/`.includes(`/${leaf.path.replace(/^\.?\/|\/$/g, '')}/`);
      return leaf.kind === 'ever' ? progress.matched.has(leaf.rule) : matched.includes(leaf.rule);
    });
    return holds === true && [...rule.variables.values()].every(hasInput);
  }

  private applyRule(
    rule: Rule,
    environments: Environment[],
    ready: Set<Environment>,
    progress: Progress,
  ): Environment[] {
    const inputs = [...rule.variables.values()].filter(({ inherits }) => inherits);
    const outcomes = new Map<string, Values[] | undefined>();
    const states: State[][] = [];
    const next = environments.flatMap((environment) => {
      if (!ready.has(environment)) return [environment];
      const inherited = inherit(rule, environment.values);
      const key = signature(inputs, (variable) => inherited.get(variable));
      if (!outcomes.has(key)) {
        outcomes.set(
          key,
          rule.kind === 'pattern' ? this.match(rule, inherited, progress, states) : this.runScript(rule, inherited),
        );
      }
      const found = outcomes.get(key);
      if (found?.length === 0) return [environment];
      return (found ?? []).map((values) => ({
        matched: [...environment.matched, rule],
        values: new Map([...environment.values, ...values]),
      }));
    });
    for (const values of [...outcomes.values()].flatMap((found) => found ?? [])) record(rule, values, progress);
    if (rule.kind === 'pattern') takeEffect(rule, states.flat(), progress);
    return next;
  }

  private match(rule: PatternRule, inherited: Values, { source, history }: Progress, states: State[][]): Values[] {
    const matches = matchRule(
      rule,
      source,
      inherited,
      rule.quantifier ?? this.quantifier,
      (variable) => history.get(variable) ?? new Set(),
    );
    states.push(matches.states);
    return matches.exports;
  }

  /** Undefined if the script drops the environment. */
  private runScript(rule: ScriptRule, inherited: Values): Values[] | undefined {
    const defined = this.scripts.run(rule, inherited);
    return defined && [new Map([...inherited, ...defined])];
  }
}

function inherit(rule: Rule, values: Values): Values {
  const inherited = new Map<Metavariable, Value>();
  for (const variable of rule.variables.values()) {
    const value = variable.inherits && values.get(variable.inherits);
    if (value) inherited.set(variable, value);
  }
  return inherited;
}

function record(rule: Rule, values: Values, { matched, history }: Progress): void {
  matched.add(rule);
  for (const [variable, value] of values) {
    const identities = history.get(variable) ?? new Set();
    history.set(variable, identities);
    for (const single of value.kind === 'position'
      ? value.spans.map((span) => ({ ...value, spans: [span] }))
      : [value]) {
      identities.add(identityOf(single));
    }
  }
}

function takeEffect(rule: PatternRule, states: State[], progress: Progress): void {
  const { source, starred } = progress;
  for (const { effect, span } of rule.stars ? states.flatMap((state) => touchesOf(state)) : []) {
    const last = source.position(Math.max(span.start, span.end - 1)).line;
    for (let { line } = source.position(span.start); effect.stars && line <= last; line++) starred.add(line);
  }
  if (!rule.rewrites || states.length === 0) return;
  const text = rewrite(source, states);
  try {
    progress.source = new Source(source.path, text);
  } catch (thrown) {
    const notes = diagnosticsOf(thrown).map(({ message, location }) => ({ message, location }));
    fail('the result of this rule does not parse', { location: rule.location, notes });
  }
}

/** Environments that no later rule could tell apart are one. Otherwise unrelated rules would multiply them. */
function pruned(environments: Environment[], later: Rule[]): Environment[] {
  const variables = later.flatMap((rule) => [...rule.variables.values()].flatMap(({ inherits }) => inherits ?? []));
  const rules = later.flatMap(({ condition }) => rulesAskedAbout(condition));
  const keyOf = ({ matched, values }: Environment): string =>
    rules.map((rule) => Number(matched.includes(rule))).join('') +
    signature(variables, (variable) => values.get(variable));
  return [...new Map(environments.map((environment) => [keyOf(environment), environment])).values()];
}
