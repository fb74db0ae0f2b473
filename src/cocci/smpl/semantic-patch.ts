import type { Location } from '../../ground/diagnostic.ts';
import type { Metavariable, Quantifier, Step } from './pattern.ts';

export type Condition =
  | { kind: 'virtual'; name: string }
  /** `rule` asks about the current environment, `ever` about the whole file. */
  | { kind: 'rule' | 'ever'; rule: Rule }
  | { kind: 'file in'; path: string }
  | { kind: 'not'; operand: Condition }
  | { kind: 'and' | 'or'; operands: Condition[] };

interface Common {
  name: string;
  location: Location;
  condition?: Condition;
  variables: Map<string, Metavariable>;
}

export interface PatternRule extends Common {
  kind: 'pattern';
  quantifier?: Quantifier;
  first: Step;
  rewrites: boolean;
  stars: boolean;
  /** Positions that are bound on or after a path, so that one match of a `forall` rule may have several. */
  pathPositions: Metavariable[];
  /** Inherited positions that every match passes through. */
  anchors: Metavariable[];
}

export type CompiledBody = Pick<PatternRule, 'first' | 'pathPositions' | 'anchors'>;

export interface ScriptRule extends Common {
  kind: 'script' | 'initialize' | 'finalize';
  /** JavaScript, with as many lines before it as the .cocci file has. */
  code: string;
  /** For inputs declared with `= "text"`, what they are when the earlier rule left them unbound. */
  defaults: Map<Metavariable, string | []>;
}

export type Rule = PatternRule | ScriptRule;

export interface SemanticPatch {
  path: string;
  virtuals: Set<string>;
  /** The metavariables that take their values from `-D name=value`. */
  parameters: Map<string, Metavariable>;
  rules: Rule[];
  /** The `///` lines. */
  description: string[];
  /** `// Options:` */
  options?: { text: string; location: Location };
  /** `// Requires:` */
  requires?: { version: string; location: Location };
}
