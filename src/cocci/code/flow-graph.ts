// The control-flow graph of one function body. It is built backwards: each statement is given the point that follows
// it, so the targets of break and continue exist before anything jumps to them.
import type { CatchClause, Statement, SwitchCase, SwitchStatement, TryStatement } from 'oxc-parser';
import { patternNames } from '../../ground/syntax-tree.ts';
import type { Node, Span } from './syntax.ts';

/** A `finally` block is copied for each way out of its `try`, so nesting them multiplies the points. */
const MAX_POINTS = 1_000_000;

/** Most points have no code, and share this. */
const NONE: readonly never[] = [];

export interface Point {
  /** Its offset in the source, which orders points and says what block they are in. */
  at: number;
  /** No point before this offset can be reached from here: the start of the outermost loop, or else `at`. */
  earliest: number;
  /** The statement or `case` label that starts here. */
  statement?: Node;
  /** The code that is evaluated here: all of a simple statement, the condition of an `if`... */
  code: readonly Node[];
  /** All the expressions in that, outermost first. */
  expressions: readonly Node[];
  successors: readonly Point[];
  /** Where an exception raised here is caught. */
  handler?: Point;
  /** The point after `statement` in the text, whether or not control gets there. */
  sibling?: Point;
  /** Where a compound statement completes normally. */
  done?: Point;
  /** Where a jump that starts here takes effect, once the `finally` blocks on its way have run. */
  completion?: Point;
  /** Whether this is such a place. Only paths see the jump here. */
  completes: boolean;
  /** The `then` branch that starts here. */
  branch?: Region;
  /** Whether some path from the entry leads here. */
  live: boolean;
}

/** The inside of a block, or the body of an `if` or a loop. */
export interface Region extends Span {
  first: Point;
  close: Point;
}

export interface Regions {
  /** For whatever has braces, what is between them. */
  inside: Map<Node, Region>;
  /** For the body of an `if` or a loop, that one statement. */
  around: Map<Node, Region>;
}

export interface FlowGraph extends Region {
  /** Those that a pattern can match at, in source order. */
  points: Point[];
}

/** What a jump may be aimed at, or must pass through. The innermost comes first. */
interface Enclosing {
  outer?: Enclosing;
  labels?: readonly string[];
  /** Set for loops and switches, which a `break` with no label leaves. */
  takesBareBreak?: boolean;
  breakTo?: Point;
  continueTo?: Point;
  catchAt?: Point;
  finalizer?: Statement;
  /** Where the outermost loop starts. */
  loopStart?: number;
  /** Where an exception goes. One that nothing in the function catches is not followed: any call might raise it. */
  handler?: Point;
}

type Loop = Extract<Statement, { type: `${'While' | 'DoWhile' | 'For' | 'ForIn' | 'ForOf'}Statement` }>;

const OUTERMOST = enclosed(undefined, {});

export function buildFlowGraph(body: Node, regions: Regions): FlowGraph {
  return new Builder(body, regions).build();
}

class Builder {
  private readonly points: Point[] = [];
  private readonly exit: Point;
  private readonly body: Node;
  private readonly regions: Regions;

  constructor(body: Node, regions: Regions) {
    this.body = body;
    this.regions = regions;
    this.exit = this.point(body.end, OUTERMOST, NONE);
  }

  build(): FlowGraph {
    const { body, exit, points } = this;
    const first =
      body.type === 'Program' ||
      body.type === 'BlockStatement' ||
      body.type === 'TSModuleBlock' ||
      body.type === 'StaticBlock'
        ? this.outermostBlock(body.body)
        : this.point(body.start, OUTERMOST, [exit], [body]);
    markLive(first);
    return { start: body.start, end: body.end, first, close: exit, points: points.filter(isCode).sort(inSourceOrder) };
  }

  private outermostBlock(statements: Statement[]): Point {
    const { body } = this;
    const { first, close } = this.block(body, statements, this.exit, OUTERMOST);
    if (body.type === 'BlockStatement') {
      close.statement = { type: 'ReturnStatement', argument: null, start: body.end - 1, end: body.end };
      close.sibling = close;
    }
    return first;
  }

  private block(node: Node, statements: Statement[], next: Point, within: Enclosing): Region {
    const close = this.point(node.end - 1, within, [next]);
    const region = { start: node.start, end: node.end, first: this.sequence(statements, close, within), close };
    this.regions.inside.set(node, region);
    return region;
  }

  private sequence(statements: Statement[], next: Point, within: Enclosing): Point {
    let first = next;
    for (let index = statements.length - 1; index >= 0; index--) {
      first = this.statement(statements[index] as Statement, first, within);
    }
    return first;
  }

  private branch(node: Statement, next: Point, within: Enclosing): Region {
    const close = this.point(node.end - 1, within, [next]);
    const region = { start: node.start, end: node.end, first: this.statement(node, close, within), close };
    this.regions.around.set(node, region);
    return region;
  }

  private statement(node: Statement, next: Point, within: Enclosing, labels: readonly string[] = NONE): Point {
    const entry = this.point(node.start, within, NONE);
    entry.statement = node;
    entry.sibling = next;
    switch (node.type) {
      case 'BlockStatement':
        entry.successors = [this.block(node, node.body, this.done(node, entry, next, within), within).first];
        break;
      case 'IfStatement': {
        const done = this.done(node, entry, next, within);
        const then = this.branch(node.consequent, done, within);
        then.first.branch = then;
        entry.code = [node.test];
        entry.successors = [then.first, node.alternate ? this.branch(node.alternate, done, within).first : done];
        break;
      }
      case 'WhileStatement':
      case 'DoWhileStatement':
      case 'ForStatement':
      case 'ForInStatement':
      case 'ForOfStatement':
        this.loop(node, entry, this.done(node, entry, next, within), within, labels);
        break;
      case 'SwitchStatement':
        entry.code = [node.discriminant];
        entry.successors = [this.cases(node, this.done(node, entry, next, within), within)];
        break;
      case 'TryStatement':
        entry.successors = [this.attempt(node, this.done(node, entry, next, within), within)];
        break;
      case 'LabeledStatement': {
        const done = this.done(node, entry, next, within);
        const names = [...labels, node.label.name];
        entry.successors = [this.statement(node.body, done, enclosed(within, { labels: names, breakTo: done }), names)];
        break;
      }
      case 'BreakStatement':
      case 'ContinueStatement':
      case 'ReturnStatement':
      case 'ThrowStatement':
        entry.code = [node];
        entry.successors = [this.jump(node, entry, within)];
        break;
      default:
        entry.code = [node];
        entry.successors = [next];
    }
    return entry;
  }

  private done(compound: Statement, entry: Point, next: Point, within: Enclosing): Point {
    entry.done = this.point(compound.end - 1, within, [next]);
    return entry.done;
  }

  private loop(node: Loop, entry: Point, done: Point, outer: Enclosing, labels: readonly string[]): void {
    const loopStart = node.start;
    const body = (continueTo: Point): Point => {
      const within = enclosed(outer, { labels, takesBareBreak: true, breakTo: done, continueTo, loopStart });
      return this.branch(node.body, continueTo, within).first;
    };
    if (node.type === 'WhileStatement') {
      entry.code = [node.test];
      entry.successors = afterTest(node.test, body(entry), done);
    } else if (node.type === 'DoWhileStatement') {
      const test = this.point(node.test.start, enclosed(outer, { loopStart }), NONE, [node.test]);
      const first = body(test);
      entry.successors = [first];
      test.successors = afterTest(node.test, first, done);
    } else if (node.type === 'ForStatement') {
      const test = this.point(node.start, outer, NONE, node.test ? [node.test] : NONE);
      const update = this.point(node.start, outer, [test], node.update ? [node.update] : NONE);
      test.successors = afterTest(node.test, body(update), done);
      entry.code = node.init ? [node.init] : NONE;
      entry.successors = [test];
    } else {
      const each = this.point(node.start, outer, NONE, implicitAssignments(node.left));
      each.successors = [body(each), done];
      entry.code = [node.right];
      entry.successors = [each];
    }
  }

  private cases(node: SwitchStatement, done: Point, outer: Enclosing): Point {
    const within = enclosed(outer, { takesBareBreak: true, breakTo: done });
    const close = this.point(node.end - 1, within, [done]);
    const labels: Point[] = [];
    for (const clause of node.cases.toReversed()) {
      const first = this.sequence(clause.consequent, labels.at(-1) ?? close, within);
      const label = this.point(clause.start, within, [first], clause.test ? [clause.test] : []);
      label.statement = labelOf(clause);
      label.sibling = first;
      labels.push(label);
    }
    const hasDefault = node.cases.some((clause) => clause.test === null);
    const open = this.point(node.discriminant.end, within, [...labels.toReversed(), ...(hasDefault ? [] : [close])]);
    this.regions.inside.set(node, { start: node.start, end: node.end, first: open, close });
    return open;
  }

  private attempt({ block, handler, finalizer }: TryStatement, done: Point, outer: Enclosing): Point {
    const next = finalizer ? this.statement(finalizer, done, outer) : done;
    const guarded = finalizer ? enclosed(outer, { finalizer }) : outer;
    const catchAt = handler ? this.catchClause(handler, next, guarded) : undefined;
    return this.statement(block, next, enclosed(guarded, { catchAt }));
  }

  private catchClause({ start, param, body }: CatchClause, next: Point, within: Enclosing): Point {
    return this.point(start, within, [this.statement(body, next, within)], param ? implicitAssignments(param) : []);
  }

  /** The way from a jump to its target, through a copy of each `finally` block that lies between them. */
  private jump(node: Statement, entry: Point, within: Enclosing): Point {
    const crossed: Enclosing[] = [];
    let target: Point | undefined;
    for (let scope: Enclosing | undefined = within; scope && !target; scope = scope.outer) {
      target = targetIn(scope, node);
      if (scope.finalizer) crossed.push(scope);
    }
    const last = crossed.at(-1);
    if (!last?.finalizer) return target ?? this.exit;
    entry.completion = this.point(last.finalizer.end - 1, last, [target ?? this.exit]);
    entry.completion.statement = node;
    entry.completion.completes = true;
    return crossed.reduceRight(
      (next, { finalizer, outer = OUTERMOST }) => (finalizer ? this.statement(finalizer, next, outer) : next),
      entry.completion,
    );
  }

  private point(at: number, within: Enclosing, successors: readonly Point[], code: readonly Node[] = NONE): Point {
    if (this.points.length === MAX_POINTS) throw new RangeError('too many points of control flow');
    const point: Point = {
      at,
      earliest: within.loopStart ?? at,
      statement: undefined,
      code,
      expressions: NONE,
      successors,
      handler: within.handler,
      sibling: undefined,
      done: undefined,
      completion: undefined,
      completes: false,
      branch: undefined,
      live: false,
    };
    this.points.push(point);
    return point;
  }
}

function isCode({ statement, code }: Point): boolean {
  return statement !== undefined || code.length > 0;
}

function inSourceOrder(a: Point, b: Point): number {
  return a.at - b.at;
}

function targetIn(scope: Enclosing, jump: Statement): Point | undefined {
  if (jump.type === 'ThrowStatement') return scope.catchAt;
  if (jump.type !== 'BreakStatement' && jump.type !== 'ContinueStatement') return undefined;
  const isMeant = jump.label ? scope.labels?.includes(jump.label.name) : scope.takesBareBreak;
  if (!isMeant) return undefined;
  return jump.type === 'BreakStatement' ? scope.breakTo : scope.continueTo;
}

function enclosed(outer: Enclosing | undefined, own: Enclosing): Enclosing {
  const { labels, takesBareBreak, breakTo, continueTo, catchAt, finalizer } = own;
  const loopStart = outer?.loopStart ?? own.loopStart;
  const handler = finalizer ? undefined : (catchAt ?? outer?.handler);
  return { outer, labels, takesBareBreak, breakTo, continueTo, catchAt, finalizer, loopStart, handler };
}

/** Where control goes from a loop's test. */
function afterTest(test: Node | null, body: Point, done: Point): Point[] {
  return !test || (test.type === 'Literal' && test.value) ? [body] : [body, done];
}

/** The `case x:` alone, without the statements that oxc counts as part of it. */
function labelOf(clause: SwitchCase): Node {
  return { ...clause, consequent: [], end: (clause.test?.end ?? clause.start + 'default'.length) + 1 };
}

/**
 * A loop's variable, a caught exception and a destructured name get their values with no `x = ...` of their own.
 * These stand-ins let a pattern see that they change.
 */
export function implicitAssignments(target: Node): Node[] {
  if (target.type === 'VariableDeclaration') return target.declarations.flatMap(({ id }) => implicitAssignments(id));
  const span = { start: target.start, end: target.end };
  const init = { type: 'ThisExpression', start: span.end, end: span.end } as const;
  return patternNames(target).map((name) => ({
    type: 'VariableDeclarator',
    id: { type: 'Identifier', name, ...span },
    init,
    ...span,
  }));
}

function markLive(entry: Point): void {
  const pending = [entry];
  for (let point = pending.pop(); point; point = pending.pop()) {
    if (point.live) continue;
    point.live = true;
    for (const next of point.successors) pending.push(next);
    if (point.handler) pending.push(point.handler);
  }
}
