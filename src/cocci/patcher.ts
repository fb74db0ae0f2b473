// Applies one semantic patch, in one mode, to file after file.
import { fail } from '../ground/diagnostic.ts';
import { diagnosticsOf } from '../ground/system-error.ts';
import { Source } from './code/source.ts';
import { activeRules, evaluate } from './conditions.ts';
import { type Environment, hasInputs, inherit, Outlook, type Values } from './environments.ts';
import type { History } from './match/metavariables.ts';
import { Needs } from './match/needs.ts';
import { matchRule } from './match/rule.ts';
import { identityOf, type State, signature, touchesOf } from './match/state.ts';
import { rewrite } from './rewrite/rewrite.ts';
import { Scripts } from './scripts.ts';
import type { Metavariable, Quantifier } from './smpl/pattern.ts';
import type { PatternRule, Rule, SemanticPatch } from './smpl/semantic-patch.ts';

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
  needs: Needs;
  /** The rules that matched anywhere. */
  matched: Set<Rule>;
  history: Map<Metavariable, Set<string>>;
}

/** What a rule made of one set of inherited values. */
interface Run {
  found: Values[];
  states: State[];
  /** Whether a script has ruled the environment out. */
  drops: boolean;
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
  /** For each of `rules`, what those after it can tell apart. */
  private readonly outlooks: Outlook[];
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
    this.outlooks = this.rules.map((_, index) => new Outlook(this.rules.slice(index + 1)));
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
    const progress: Progress = {
      source,
      needs: new Needs(source),
      starred: new Set(),
      matched: new Set(),
      history: new Map(),
    };
    let environments: Environment[] = [{ matched: [], values: this.parameters }];
    for (const [index, rule] of this.rules.entries()) {
      if (rule.kind === 'pattern' && !progress.needs.mayMatch(rule.first)) continue;
      const ready = new Set(environments.filter((environment) => this.isReady(rule, environment, progress)));
      if (ready.size === 0) continue;
      supervise(rule, () => {
        environments = this.applyRule(rule, environments, ready, progress, this.outlooks[index] as Outlook);
      });
    }
    return { source: progress.source, starred: progress.starred, output: this.scripts.takeOutput() };
  }

  private isReady(rule: Rule, environment: Environment, { source, matched }: Progress): boolean {
    const holds = evaluate(rule.condition, (leaf) => {
      if (leaf.kind === 'virtual') return this.defined.has(leaf.name);
      if (leaf.kind === 'file in') return `/${source.path}/`.includes(`/${leaf.path.replace(/^\.?\/|\/$/g, '')}/`);
      return leaf.kind === 'ever' ? matched.has(leaf.rule) : environment.matched.includes(leaf.rule);
    });
    return holds === true && hasInputs(rule, environment);
  }

  /** The rule runs once for each set of values that it inherits, and all its rewrites are then made together. */
  private applyRule(
    rule: Rule,
    all: Environment[],
    ready: Set<Environment>,
    progress: Progress,
    outlook: Outlook,
  ): Environment[] {
    const runs = new Map<string, Run>();
    const next = all.flatMap((environment) => {
      if (!ready.has(environment)) return [environment];
      const inherited = inherit(rule, environment.values);
      const key = signature([...rule.variables.values()], (variable) => inherited.get(variable));
      const run = runs.get(key) ?? this.runRule(rule, inherited, progress, outlook);
      runs.set(key, run);
      if (run.found.length === 0) return run.drops ? [] : [environment];
      const matched = [...environment.matched, rule];
      return run.found.map((values) => ({ matched, values: new Map([...environment.values, ...values]) }));
    });
    if (rule.kind === 'pattern')
      takeEffect(
        rule,
        [...runs.values()].flatMap(({ states }) => states),
        progress,
      );
    return outlook.distinctEnvironments(next);
  }

  private runRule(rule: Rule, inherited: Values, progress: Progress, outlook: Outlook): Run {
    if (rule.kind !== 'pattern') {
      const defined = this.scripts.run(rule, inherited);
      const found = defined ? [new Map([...inherited, ...defined])] : [];
      for (const values of found) record(rule, values, progress);
      return { found, states: [], drops: !defined };
    }
    const history: History = (variable) =>
      typeof variable === 'string'
        ? progress.source.functions.get(variable)
        : (progress.history.get(variable) ?? new Set());
    const { states, exports } = matchRule(rule, progress.needs, inherited, rule.quantifier ?? this.quantifier, history);
    for (const values of exports) record(rule, values, progress);
    return { found: outlook.distinctValues(exports), states, drops: false };
  }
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
    progress.source = new Source(source.path, text, source.library);
    progress.needs = new Needs(progress.source);
  } catch (thrown) {
    const notes = diagnosticsOf(thrown).map(({ message, location }) => ({ message, location }));
    fail('the result of this rule does not parse', { location: rule.location, notes });
  }
}
