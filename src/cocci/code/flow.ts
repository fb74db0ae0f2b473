// The control flow of a whole file: a graph for each function, and an index of what each point evaluates.
import { type Program, visitorKeys } from 'oxc-parser';
import { isFunction } from '../../ground/syntax-tree.ts';
import { buildFlowGraph, type FlowGraph, implicitAssignments, type Point, type Regions } from './flow-graph.ts';
import { isMemberName, isTestRole, type Node, unwrap, walk } from './syntax.ts';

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
  /** For each word of `mentions`, the routines that have it. */
  users: Map<string, Routine[]>;
  /** The expressions that are only tested for truth. */
  tested: Set<Node>;
}

type Origin = Pick<Routine, 'name' | 'outer'>;

const EXPRESSIONS = new Set([
  ...Object.keys(visitorKeys).filter((type) => type.endsWith('Expression')),
  ...['Identifier', 'Literal', 'TemplateLiteral', 'MetaProperty', 'TSTypeAssertion', 'VariableDeclarator'],
]);
const MAY_THROW = new Set(['CallExpression', 'NewExpression', 'AwaitExpression', 'YieldExpression']);
const NAMING_ROLES = new Set(['id', 'params', 'typeName', 'imported', 'local', 'exported']);

const KEYWORDS = new Map([
  ['IfStatement', 'if'],
  ['ForOfStatement', 'for'],
  ['ForStatement', 'for'],
  ['WhileStatement', 'while'],
  ['SwitchStatement', 'switch'],
  ['FunctionDeclaration', 'function'],
]);

/** The keyword or binary operator that a node, or the pattern for one, is indexed under. */
export function keywordOf(node: { type: string; operator?: unknown; test?: unknown }): string | undefined {
  const { type } = node;
  if (type === 'SwitchCase') return node.test ? 'case' : 'default';
  const isBinary = type === 'BinaryExpression' || type === 'LogicalExpression';
  return isBinary && typeof node.operator === 'string' ? node.operator : KEYWORDS.get(type);
}

export function analyse(program: Program): Flow {
  const flow: Flow = { routines: [], users: new Map(), inside: new Map(), around: new Map(), tested: new Set() };
  const bodies = new Map<Node, Origin>([[program, { name: '' }]]);
  for (const [body, { name, outer }] of bodies) {
    const { start, end, first, close, points } = buildFlowGraph(body, flow);
    const routine: Routine = { start, end, first, close, points, name, outer, mentions: new Map() };
    const indexer = new Indexer(routine, flow, bodies);
    for (const point of points) indexer.index(point);
    flow.routines.push(routine);
  }
  flow.routines.sort((a, b) => a.start - b.start);
  return flow;
}

/** Records what a routine's points evaluate, and adds the functions defined there to `bodies`, for graphs of their own. */
class Indexer {
  private point: Point;
  private expressions: Node[] = [];
  /** What a function that is met next will be called. */
  private lastName = '';

  constructor(
    private readonly routine: Routine,
    private readonly flow: Flow,
    private readonly bodies: Map<Node, Origin>,
  ) {
    this.point = routine.first;
  }

  index(point: Point): void {
    this.point = point;
    this.expressions = [];
    this.lastName = this.routine.name;
    if (point.statement) this.mention(keywordOf(point.statement));
    for (const node of point.code) this.descend(node);
    point.expressions = this.expressions;
    if (point.handler && !point.expressions.some(({ type }) => MAY_THROW.has(type))) point.handler = undefined;
  }

  /** What `walk` and `visit` would do, written out for the commonest nodes. */
  private descend(node: Node, parent?: Node, role = ''): void {
    switch (node.type) {
      case 'ExpressionStatement':
        this.descend(node.expression, node, 'expression');
        break;
      case 'ReturnStatement':
        if (node.argument) this.descend(node.argument, node, 'argument');
        break;
      case 'CallExpression':
        this.evaluates(node, parent, role);
        this.operand(node.callee, node, 'callee');
        if (node.typeArguments) this.descend(node.typeArguments, node, 'typeArguments');
        for (const argument of node.arguments) this.operand(argument, node, 'arguments');
        break;
      case 'BinaryExpression':
        this.mention(node.operator);
        this.evaluates(node, parent, role);
        this.operand(node.left, node, 'left');
        this.operand(node.right, node, 'right');
        break;
      default:
        walk(node, this.visit, parent, role);
    }
  }

  /** A child that is evaluated, and not only for its truth. */
  private operand(node: Node, parent: Node, role: string): void {
    if (node.type === 'Identifier') this.mention(node.name);
    if (node.type === 'Identifier' || node.type === 'Literal') this.expressions.push(node);
    else this.descend(node, parent, role);
  }

  private evaluates(node: Node, parent: Node | undefined, role: string): void {
    this.expressions.push(node);
    if (parent ? isTestRole(parent, role) : this.point.successors.length > 1) this.flow.tested.add(unwrap(node));
  }

  private readonly visit = (node: Node, parent?: Node, role = ''): boolean => {
    const { type } = node;
    if (parent && startsRoutine(node, parent, role)) {
      this.bodies.set(node, { name: this.lastName, outer: this.routine });
      return false;
    }
    this.mention(type === 'Identifier' ? node.name : keywordOf(node));
    if (type === 'Identifier') {
      if (role === 'id' || role === 'key') this.lastName = node.name;
      if (parent && (NAMING_ROLES.has(role) || isMemberName(parent, role))) return true;
    }
    if (EXPRESSIONS.has(type)) {
      this.evaluates(node, parent, role);
    } else if ((role === 'id' || role === 'left') && type.endsWith('Pattern')) {
      this.expressions.push(...implicitAssignments(node));
    }
    return true;
  };

  private mention(word: string | undefined): void {
    if (word === undefined) return;
    const { routine, point } = this;
    const points = routine.mentions.get(word);
    if (points) {
      if (points[points.length - 1] !== point) points.push(point);
      return;
    }
    routine.mentions.set(word, [point]);
    if (!this.flow.users.get(word)?.push(routine)) this.flow.users.set(word, [routine]);
  }
}

function startsRoutine(node: Node, parent: Node, role: string): boolean {
  return role === 'body' && (isFunction(parent) || node.type === 'TSModuleBlock' || node.type === 'StaticBlock');
}
