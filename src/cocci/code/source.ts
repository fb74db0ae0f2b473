// One file under check. Its tree and graphs are not built until a rule needs them: most rules never get past its text.
import { type ParseResult, type Program, parseSync } from 'oxc-parser';
import { fail, locate } from '../../ground/diagnostic.ts';
import { Lines } from '../../ground/lines.ts';
import { refuseDeepNesting } from '../../ground/nesting.ts';
import { isFunction } from '../../ground/syntax-tree.ts';
import { buildFlowGraph, type FlowGraph, implicitAssignments, type Point, type Regions } from './flow-graph.ts';
import { isMemberName, isStatement, isTestRole, type Node, unwrap, walk } from './syntax.ts';

/** A function's body, or the top level of the file. */
export interface Routine extends FlowGraph {
  name: string;
  outer?: Routine;
  /** For each identifier and each word of `keywordOf`, the points whose code has it, in source order. */
  mentions: Map<string, Point[]>;
}

export interface Flow extends Regions {
  /** In source order. */
  routines: Routine[];
  /** What an expression pattern is tried on at each point, outermost first. */
  expressions: Map<Point, Node[]>;
  /** The expressions that are only tested for truth. */
  tested: Set<Node>;
}

type Origin = Pick<Routine, 'name' | 'outer'>;

const EXPRESSION = /^(Identifier|Literal|TemplateLiteral|VariableDeclarator|TSTypeAssertion|MetaProperty)$|Expression$/;
const MAY_THROW = new Set(['CallExpression', 'NewExpression', 'AwaitExpression', 'YieldExpression']);
const NAMING_ROLES = new Set(['id', 'params', 'typeName', 'imported', 'local', 'exported']);

const KEYWORDS: Record<string, string> = {
  IfStatement: 'if',
  ForOfStatement: 'for',
  ForStatement: 'for',
  WhileStatement: 'while',
  SwitchStatement: 'switch',
  FunctionDeclaration: 'function',
};

/** The keyword or binary operator that a node, or the pattern for one, is indexed under. */
export function keywordOf({
  type,
  operator,
  test,
}: {
  type: string;
  operator?: unknown;
  test?: unknown;
}): string | undefined {
  if (type === 'SwitchCase') return test ? 'case' : 'default';
  const isBinary = type === 'BinaryExpression' || type === 'LogicalExpression';
  return isBinary && typeof operator === 'string' ? operator : KEYWORDS[type];
}

export class Source {
  readonly path: string;
  readonly text: string;
  private parsed?: ParseResult;
  private vocabulary?: Set<string>;
  private analysed?: Flow;
  private lines?: Lines;

  constructor(path: string, text: string) {
    this.path = path;
    this.text = text;
  }

  /** Throws a DiagnosticError if the text does not parse. This is far cheaper than getting the tree. */
  validate(): ParseResult {
    if (this.parsed) return this.parsed;
    refuseDeepNesting(this.path, this.text);
    const parsed = parseSync(this.path, this.text, { sourceType: 'module' });
    const [problem] = parsed.errors;
    const { start = 0, end = 0 } = problem?.labels[0] ?? {};
    if (problem) fail(problem.message, { location: locate(this.path, this.text, start, end) });
    this.parsed = parsed;
    return parsed;
  }

  get program(): Program {
    return this.validate().program;
  }

  /** All that looks like a name, in comments and strings too. */
  get words(): ReadonlySet<string> {
    this.vocabulary ??= new Set(this.text.match(/[\p{ID_Continue}$]+/gu));
    return this.vocabulary;
  }

  get flow(): Flow {
    this.analysed ??= analyse(this.program);
    return this.analysed;
  }

  /** The innermost function around an offset. */
  routineAt(offset: number): Routine {
    const { routines } = this.flow;
    const nearest = routines[lastAtMost(offset, routines.length, (index) => routines[index]?.start ?? 0)];
    let routine = nearest as Routine;
    while (routine.outer && offset >= routine.end) routine = routine.outer;
    return routine;
  }

  /** Lines count from 1 and columns from 0, as in Coccinelle's reports. */
  position(offset: number): { line: number; column: number } {
    this.lines ??= new Lines(this.text);
    const index = this.lines.indexAt(offset);
    return { line: index + 1, column: offset - this.lines.startOf(index) };
  }
}

/** The last index, in an ascending sequence, whose value is no more than `limit`. */
export function lastAtMost(limit: number, length: number, valueAt: (index: number) => number): number {
  let [low, high] = [0, length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (valueAt(middle) <= limit) low = middle;
    else high = middle;
  }
  return low;
}

function analyse(program: Program): Flow {
  const flow: Flow = { routines: [], inside: new Map(), around: new Map(), expressions: new Map(), tested: new Set() };
  const bodies = new Map<Node, Origin>([[program, { name: '' }]]);
  for (const [body, origin] of bodies) {
    const routine = { ...buildFlowGraph(body, flow), ...origin, mentions: new Map() };
    for (const point of routine.points) indexPoint(point, routine, flow, bodies);
    flow.routines.push(routine);
  }
  flow.routines.sort((a, b) => a.start - b.start);
  return flow;
}

/** Records what a point evaluates, and adds the functions defined there to `bodies`, for graphs of their own. */
function indexPoint(point: Point, routine: Routine, flow: Flow, bodies: Map<Node, Origin>): void {
  const expressions: Node[] = [];
  let mayThrow = false;
  let lastName = routine.name;
  const mention = (word: string | undefined): void => {
    if (word === undefined) return;
    const points = routine.mentions.get(word);
    if (!points) routine.mentions.set(word, [point]);
    else if (points.at(-1) !== point) points.push(point);
  };
  const visit = (node: Node, parent?: Node, role = ''): boolean => {
    if (startsRoutine(node, parent, role)) {
      bodies.set(node, { name: lastName, outer: routine });
      return false;
    }
    mention(node.type === 'Identifier' ? node.name : keywordOf(node));
    if (node.type === 'Identifier') {
      if (role === 'id' || role === 'key') lastName = node.name;
      if (parent && (NAMING_ROLES.has(role) || isMemberName(parent, role))) return true;
    }
    if (parent ? isTestRole(parent, role) : node !== point.statement && !isStatement(node))
      flow.tested.add(unwrap(node));
    if ((role === 'id' || role === 'left') && node.type.endsWith('Pattern'))
      expressions.push(...implicitAssignments(node));
    if (EXPRESSION.test(node.type)) expressions.push(node);
    mayThrow ||= MAY_THROW.has(node.type);
    return true;
  };
  mention(point.statement && keywordOf(point.statement));
  for (const node of point.code) walk(node, visit);
  if (expressions.length > 0) flow.expressions.set(point, expressions);
  if (!mayThrow) point.handler = undefined;
}

function startsRoutine(node: Node, parent: Node | undefined, role: string): boolean {
  if (!parent) return false;
  return role === 'body' && (isFunction(parent) || node.type === 'TSModuleBlock' || node.type === 'StaticBlock');
}
