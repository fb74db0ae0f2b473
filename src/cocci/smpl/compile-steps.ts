// From a rule's body to the Steps that the matcher walks. Steps are linked, each to what must match after it.
import { children, encloses, type Node, type Span } from '../code/syntax.ts';
import { compileTree, type RuleContext } from './compile-tree.ts';
import { Fragment } from './fragment.ts';
import { type Construct, type Item, isConstruct, isStatementItem, outline, tokensOf } from './outline.ts';
import { type Atom, firstSteps, type Metavariable, type Path, type Step } from './pattern.ts';
import type { CompiledBody } from './semantic-patch.ts';
import { sliceBody } from './slices.ts';
import type { PatchText, Token } from './tokens.ts';

type Variables = ReadonlyMap<string, Metavariable>;

/** Where a sequence of statements is. */
interface Place {
  /** The offset at which its block ends. */
  blockEnd: number;
  isRemoved: boolean;
}

/** Steps that are not yet linked to what follows them. */
interface Chain {
  first: Step;
  /** The atoms that may come last. */
  last: Atom[];
}

export function compileBody(
  patch: PatchText,
  body: Token[],
  variables: Variables,
  disabled: ReadonlySet<string>,
): CompiledBody {
  return new StepCompiler(patch, body, variables, disabled).compileRule();
}

class StepCompiler implements RuleContext {
  readonly patch: PatchText;
  readonly disabled: ReadonlySet<string>;
  private readonly body: Token[];
  private readonly variables: Variables;
  private firstPathAt = Number.POSITIVE_INFINITY;

  constructor(patch: PatchText, body: Token[], variables: Variables, disabled: ReadonlySet<string>) {
    this.patch = patch;
    this.body = body;
    this.variables = variables;
    this.disabled = disabled;
  }

  compileRule(): CompiledBody {
    const items = outline(this.patch, sliceBody(this.patch, this.body, this.variables));
    const anchors = alwaysAttached(items).filter(({ kind, inherits }) => kind === 'position' && inherits);
    this.refuseUnboundAdditions();
    const first = this.standalone(items, { blockEnd: this.patch.text.length, isRemoved: false });
    const isOnPath = (variable: Metavariable): boolean =>
      this.uses(variable).every(({ start }) => start > this.firstPathAt);
    return {
      first,
      pathPositions: this.select((variable) => variable.kind === 'position' && isOnPath(variable)),
      anchors,
    };
  }

  isUsedOnce(variable: Metavariable): boolean {
    return this.isPrivate(variable) && this.uses(variable).length === 1;
  }

  compileBlock(statements: Node[], fragment: Fragment, isRemoved: boolean): Step {
    const blockEnd = statements.flatMap((node) => fragment.itemsIn(node)).at(-1)?.end ?? 0;
    return this.sequence(statements, fragment, { kind: 'end', closes: true }, { blockEnd, isRemoved }).first;
  }

  private standalone(items: Item[], place: Place): Step {
    return this.items(items, { kind: 'end', closes: false }, place).first;
  }

  private items(items: Item[], next: Step, place: Place): Chain {
    const fragment = new Fragment(this.patch, items, 'statements');
    return this.sequence(children(fragment.root), fragment, next, place);
  }

  private sequence(statements: Node[], fragment: Fragment, end: Step, place: Place): Chain {
    let next = end;
    let last: Atom[] | undefined;
    for (const node of statements.toReversed()) {
      const [item] = fragment.itemsIn(node);
      const fillsBlock = statements.length === 1 && end.kind === 'end' && end.closes;
      if (item && !isConstruct(item) && item.variable?.kind === 'statement list' && !fillsBlock) {
        this.patch.fail(
          item,
          'a statement list must be all that is between two braces',
          "use '...' for some of the statements",
        );
      }
      const chain = this.statement(node, fragment, next, place);
      for (const step of firstSteps(next)) if (step.kind === 'path') step.previous.push(...chain.last);
      last ??= chain.last;
      next = chain.first;
    }
    return { first: next, last: last ?? [] };
  }

  private statement(node: Node, fragment: Fragment, next: Step, place: Place): Chain {
    const items = fragment.itemsIn(node);
    const [first, last] = [items[0], items.at(-1)] as [Item, Item];
    const isLone = items.length === 1 && isStatementItem(first);
    if (isLone && isConstruct(first) && first.kind !== 'label') {
      const holder = [first.tokens[0], first.tokens.at(-1)].find((token) => token?.attached[0] && !token.inWhen);
      if (holder) this.patch.fail(holder, "'@' cannot follow a path or a disjunction of statements");
      if (first.kind === 'conjunction') this.patch.fail(first, 'only expressions can be joined in a conjunction');
      return first.kind === 'disjunction'
        ? this.fork(first, next, place)
        : { first: this.path(first, next, place), last: [] };
    }
    const isExpression = node.type === 'ExpressionStatement' && !isLone && (isConstruct(last) || last.text !== ';');
    const pattern = compileTree(isExpression ? node.expression : node, fragment, this, { inRemoved: place.isRemoved });
    const span = { start: first.start, end: tokensOf(items).at(-1)?.end ?? last.end };
    const isLocal = (variable: Metavariable): boolean =>
      variable.kind === 'position'
        ? !variable.inherits
        : this.isPrivate(variable) && this.found(variable).every((use) => encloses(span, use));
    const atom: Atom = { kind: 'atom', pattern, isStatement: !isExpression, locals: this.select(isLocal), next };
    return { first: atom, last: [atom] };
  }

  private fork({ branches }: Construct, next: Step, place: Place): Chain {
    const join: Step = { kind: 'join', next };
    const chains = branches.map((items) => this.items(items, join, place));
    return {
      first: { kind: 'fork', branches: chains.map(({ first }) => first), join },
      last: chains.flatMap(({ last }) => last),
    };
  }

  private path(construct: Construct, next: Step, place: Place): Path {
    const [opener] = construct.tokens;
    if (firstSteps(next).some((step) => step.kind === 'path')) {
      this.patch.fail(
        construct,
        "another '...' or nest follows this one directly",
        'put a statement between them, or merge them',
      );
    }
    if (opener?.mark === '-' && construct.kind === 'dots' && !place.isRemoved) {
      this.patch.fail(
        construct,
        "'...' can only be removed along with the braces around it",
        'match the statements with a metavariable',
      );
    }
    this.firstPathAt = Math.min(this.firstPathAt, construct.start);
    const shared = this.select((variable) => this.isShared(variable, construct, place));
    const path: Path = { kind: 'path', exclusions: [], any: false, strict: false, previous: [], shared, next };
    const inner = { ...place, blockEnd: construct.end };
    for (const clause of construct.whens) this.when(path, clause, inner);
    const [contents] = construct.branches;
    if (contents?.length === 0) this.patch.fail(construct, 'this nest is empty', "write '...'");
    if (contents) path.contents = { first: this.standalone(contents, inner), required: opener?.text === '<+...' };
    return path;
  }

  private when(path: Path, clause: Item[], place: Place): void {
    const tokens = tokensOf(clause);
    const [operator, operand] = tokens;
    if (operator?.text === '!=' && operand) {
      if (/^(true|false)$/.test(operand.text) && tokens.length > 2)
        this.patch.fail(operand, `'when != ${operand.text}' is not supported`);
      const variables = tokens.flatMap(({ variable }) => variable ?? []);
      path.exclusions.push({ first: this.standalone(clause.slice(1), place), variables });
      return;
    }
    for (const token of tokens) {
      if (token.text === 'any' || token.text === 'strict') path[token.text] = true;
      else if (token.text === 'exists' || token.text === 'forall') path.quantifier = token.text;
      else if (token.text !== ',')
        this.patch.fail(
          token,
          `'when ${token.text}' is not supported`,
          "use 'when != code', 'any', 'strict', 'exists' or 'forall'",
        );
    }
  }

  /** Whether a metavariable is seen both on or after a path and outside any one way through it. */
  private isShared(variable: Metavariable, path: Span, { blockEnd }: Place): boolean {
    if (variable.kind === 'position' || variable.inherits) return false;
    const found = this.found(variable);
    const isAhead = found.some(({ start }) => path.start <= start && start < blockEnd);
    const isOnAndAfter =
      found.some((use) => encloses(path, use)) && this.uses(variable).some(({ start }) => start >= path.end);
    const isSeenOutside =
      variable.exported || this.uses(variable).some(({ start }) => start < path.start || start >= blockEnd);
    return isAhead && (isOnAndAfter || isSeenOutside);
  }

  private refuseUnboundAdditions(): void {
    for (const variable of this.variables.values()) {
      const [use] = this.uses(variable);
      if (use && !variable.inherits && this.found(variable).length === 0) {
        this.patch.fail(
          use,
          `'${variable.name}' is added, but nothing gives it a value`,
          'use it in a line that is matched',
        );
      }
    }
  }

  private isPrivate(variable: Metavariable): boolean {
    return !variable.exported && !variable.inherits;
  }

  private uses({ name }: Metavariable): Token[] {
    return this.body.filter((token) => token.kind === 'word' && token.text === name);
  }

  /** The uses in code to find, as opposed to code to add. */
  private found(variable: Metavariable): Token[] {
    return this.uses(variable).filter((token) => token.mark !== '+');
  }

  private select(predicate: (variable: Metavariable) => boolean): Metavariable[] {
    return [...this.variables.values()].filter(predicate);
  }
}

/** The metavariables after an `@` that no match can avoid. */
function alwaysAttached(items: Item[]): Metavariable[] {
  return items.flatMap((item) => {
    if (!isConstruct(item)) return item.attached;
    const [first = [], ...others] = item.tokens[0]?.text === '<...' ? [] : item.branches.map(alwaysAttached);
    return first.filter((variable) => others.every((branch) => branch.includes(variable)));
  });
}
