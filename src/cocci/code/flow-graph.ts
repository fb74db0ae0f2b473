// The control-flow graph of one function body. It is built backwards: each statement is given the point that follows
// it, so the targets of break and continue exist before anything jumps to them.
import type { CatchClause, Statement, SwitchCase, SwitchStatement, TryStatement } from 'oxc-parser';
import { fail } from '../../ground/diagnostic.ts';
import { patternNames } from '../../ground/syntax-tree.ts';
import type { Node, Span } from './syntax.ts';

/** A `finally` block is copied for each way out of its `try`, so nesting them multiplies the points. */
const MAX_POINTS = 1_000_000;

export interface Point {
  /** Its offset in the source, which orders points and says what block they are in. */
  at: number;
  /** No point before this offset can be reached from here: the start of the outermost loop, or else `at`. */
  earliest: number;
  /** The statement or `case` label that starts here. */
  statement?: Node;
  /** The code that is evaluated here: all of a simple statement, the condition of an `if`... */
  code: Node[];
  /** All the expressions in that, outermost first. */
  expressions: Node[];
  successors: Point[];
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
  points: Point[];
}

/** What a jump may be aimed at, or must pass through. The innermost comes first. */
interface Enclosing {
  outer?: Enclosing;
  labels?: string[];
  /** Set for loops and switches, which a `break` with no label leaves. */
  takesBareBreak?: boolean;
  breakTo?: Point;
  continueTo?: Point;
  catchAt?: Point;
  finalizer?: Statement;
  loopStart?: number;
}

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
    this.exit = this.point(body.end, {}, []);
  }

  build(): FlowGraph {
    const { body, exit, points } = this;
    const first =
      body.type === 'Program' ||
      body.type === 'BlockStatement' ||
      body.type === 'TSModuleBlock' ||
      body.type === 'StaticBlock'
        ? this.outermostBlock(body.body)
        : this.point(body.start, {}, [exit], [body]);
    markLive(first);
    return { start: body.start, end: body.end, first, close: exit, points: points.sort((a, b) => a.at - b.at) };
  }

  private outermostBlock(statements: Statement[]): Point {
    const { body } = this;
    const { first, close } = this.block(body, statements, this.exit, {});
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
    return statements.reduceRight((following, node) => this.statement(node, following, within), next);
  }

  private branch(node: Statement, next: Point, within: Enclosing): Region {
    const close = this.point(node.end - 1, within, [next]);
    const region = { start: node.start, end: node.end, first: this.statement(node, close, within), close };
    this.regions.around.set(node, region);
    return region;
  }

  private statement(node: Statement, next: Point, within: Enclosing, labels: string[] = []): Point {
    const entry = this.point(node.start, within, []);
    entry.statement = node;
    entry.sibling = next;
    const done = (): Point => (entry.done ??= this.point(node.end - 1, within, [next]));
    const loop = (continueTo: Point): Enclosing => {
      return { outer: within, labels, takesBareBreak: true, breakTo: done(), continueTo, loopStart };
    };
    const loopStart = within.loopStart ?? node.start;

    switch (node.type) {
      case 'BlockStatement':
        entry.successors = [this.block(node, node.body, done(), within).first];
        break;
      case 'IfStatement': {
        const then = this.branch(node.consequent, done(), within);
        then.first.branch = then;
        entry.code = [node.test];
        entry.successors = [then.first, node.alternate ? this.branch(node.alternate, done(), within).first : done()];
        break;
      }
      case 'WhileStatement':
        entry.code = [node.test];
        entry.successors = [this.branch(node.body, entry, loop(entry)).first, ...unlessEndless(node.test, done())];
        break;
      case 'DoWhileStatement': {
        const test = this.point(node.test.start, { ...within, loopStart }, [], [node.test]);
        entry.successors = [this.branch(node.body, test, loop(test)).first];
        test.successors = [...entry.successors, ...unlessEndless(node.test, done())];
        break;
      }
      case 'ForStatement': {
        const test = this.point(node.start, within, [], node.test ? [node.test] : []);
        const update = this.point(node.start, within, [test], node.update ? [node.update] : []);
        test.successors = [this.branch(node.body, update, loop(update)).first, ...unlessEndless(node.test, done())];
        entry.code = node.init ? [node.init] : [];
        entry.successors = [test];
        break;
      }
      case 'ForInStatement':
      case 'ForOfStatement': {
        const each = this.point(node.start, within, [], implicitAssignments(node.left));
        each.successors = [this.branch(node.body, each, loop(each)).first, done()];
        entry.code = [node.right];
        entry.successors = [each];
        break;
      }
      case 'SwitchStatement':
        entry.code = [node.discriminant];
        entry.successors = [this.cases(node, done(), within)];
        break;
      case 'TryStatement':
        entry.successors = [this.attempt(node, done(), within)];
        break;
      case 'LabeledStatement': {
        const names = [...labels, node.label.name];
        const labelled = { outer: within, labels: names, breakTo: done(), loopStart: within.loopStart };
        entry.successors = [this.statement(node.body, done(), labelled, names)];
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

  private cases(node: SwitchStatement, done: Point, outer: Enclosing): Point {
    const within = { outer, takesBareBreak: true, breakTo: done, loopStart: outer.loopStart };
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
    const { loopStart } = outer;
    const next = finalizer ? this.statement(finalizer, done, outer) : done;
    const guarded = finalizer ? { outer, finalizer, loopStart } : outer;
    const catchAt = handler ? this.catchClause(handler, next, guarded) : undefined;
    return this.statement(block, next, { outer: guarded, catchAt, loopStart });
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
      (next, { finalizer, outer = {} }) => (finalizer ? this.statement(finalizer, next, outer) : next),
      entry.completion,
    );
  }

  private point(at: number, within: Enclosing, successors: Point[], code: Node[] = []): Point {
    if (this.points.length === MAX_POINTS) fail(`a function has more than ${MAX_POINTS} points of control flow`);
    const point: Point = {
      at,
      earliest: within.loopStart ?? at,
      statement: undefined,
      code,
      expressions: [],
      successors,
      handler: handlerOf(within),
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

function targetIn(scope: Enclosing, jump: Statement): Point | undefined {
  if (jump.type === 'ThrowStatement') return scope.catchAt;
  if (jump.type !== 'BreakStatement' && jump.type !== 'ContinueStatement') return undefined;
  const isMeant = jump.label ? scope.labels?.includes(jump.label.name) : scope.takesBareBreak;
  if (!isMeant) return undefined;
  return jump.type === 'BreakStatement' ? scope.breakTo : scope.continueTo;
}

/** Exceptions that nothing in the function catches are not followed: any call might raise one. */
function handlerOf(within: Enclosing | undefined): Point | undefined {
  return !within || within.finalizer ? undefined : (within.catchAt ?? handlerOf(within.outer));
}

function unlessEndless(test: Node | null, done: Point): Point[] {
  return !test || (test.type === 'Literal' && test.value) ? [] : [done];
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
  for (const point of pending) {
    if (point.live) continue;
    point.live = true;
    pending.push(...point.successors);
    if (point.handler) pending.push(point.handler);
  }
}
