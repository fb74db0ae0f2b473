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
  for (const [body, origin] of bodies) {
    const routine = Object.assign(buildFlowGraph(body, flow), origin, { mentions: new Map() });
    for (const point of routine.points) indexPoint(point, routine, flow, bodies);
    for (const word of routine.mentions.keys()) {
      if (!flow.users.get(word)?.push(routine)) flow.users.set(word, [routine]);
    }
    flow.routines.push(routine);
  }
  flow.routines.sort((a, b) => a.start - b.start);
  return flow;
}

/** Records what a point evaluates, and adds the functions defined there to `bodies`, for graphs of their own. */
function indexPoint(point: Point, routine: Routine, { tested }: Flow, bodies: Map<Node, Origin>): void {
  const { statement, code, expressions } = point;
  let lastName = routine.name;
  const visit = (node: Node, parent?: Node, role = ''): boolean => {
    const { type } = node;
    if (parent && startsRoutine(node, parent, role)) {
      bodies.set(node, { name: lastName, outer: routine });
      return false;
    }
    mention(routine, point, type === 'Identifier' ? node.name : keywordOf(node));
    if (type === 'Identifier') {
      if (role === 'id' || role === 'key') lastName = node.name;
      if (parent && (NAMING_ROLES.has(role) || isMemberName(parent, role))) return true;
    }
    if (EXPRESSIONS.has(type)) {
      expressions.push(node);
      if (parent ? isTestRole(parent, role) : point.successors.length > 1) tested.add(unwrap(node));
    } else if ((role === 'id' || role === 'left') && type.endsWith('Pattern')) {
      expressions.push(...implicitAssignments(node));
    }
    return true;
  };
  if (statement) mention(routine, point, keywordOf(statement));
  for (const node of code) walk(node, visit);
  if (point.handler && !expressions.some(({ type }) => MAY_THROW.has(type))) point.handler = undefined;
}

function mention({ mentions }: Routine, point: Point, word: string | undefined): void {
  if (word === undefined) return;
  const points = mentions.get(word);
  if (!points) mentions.set(word, [point]);
  else if (points.at(-1) !== point) points.push(point);
}

function startsRoutine(node: Node, parent: Node, role: string): boolean {
  return role === 'body' && (isFunction(parent) || node.type === 'TSModuleBlock' || node.type === 'StaticBlock');
}
