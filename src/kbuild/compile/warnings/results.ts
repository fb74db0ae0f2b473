// What becomes of a call's result: a promise must be awaited, a `__must_check` result used, and a value not taken for an errno.
import type { Node } from 'oxc-parser';
import { isFunction, withoutTypes } from '../../../ground/syntax-tree.ts';
import type { Around } from '../preprocess/survey.ts';
import type { Call } from './call.ts';

interface Fate {
  /** `unread` is a variable that nothing uses. */
  kind: 'dropped' | 'unread' | 'tested' | 'stored' | 'used';
  isAwaited: boolean;
  /** The node that decided it, and those around that. */
  around: Around;
}

const TESTS_ERROR = /^(IS_ERR(_OR_NULL)?|PTR_ERR_OR_ZERO)$/;
const PASSES_ON = /^(TS(As|Satisfies|NonNull)Expression|TSTypeAssertion|ChainExpression)$/;

export function checkResult(call: Call): void {
  const { node, name, traits, meanings, warn } = call;
  const fate = fateOf(call);
  if (fate.kind === 'used') return;
  const kernel = meanings.kernelCall(node, call);
  const test = fate.kind === 'stored' ? testAfter(fate.around, call) : undefined;
  if (traits.blocks && !fate.isAwaited) {
    if (kernel === 'free_irq' && !freesThread(call)) return;
    if (fate.kind === 'tested' || (test && (fate.around.node.type === 'VariableDeclarator' || isErrorTest(test, call))))
      warn(node.callee, `${name} is not awaited, so its promise is tested, and not its result`, awaitAdvice(call));
    else if (fate.kind !== 'stored')
      warn(node.callee, `${name} blocks, but is not awaited: the code after it runs at once`, awaitAdvice(call));
  } else if (traits.mustCheck && fate.kind === 'dropped') {
    const advice = /^krealloc/.test(kernel ?? '') ? 'keep the new address, unless it is NULL' : 'test it';
    warn(
      node.callee,
      `ignoring the result of ${name}, which is __must_check`,
      `${advice}; if it really does not matter, write void before the ${fate.isAwaited ? 'await' : 'call'}`,
    );
  } else if (kernel === 'get_user' && takesValueForError(fate, test, call)) {
    warn(
      node.callee,
      'get_user returns the value, or null for a bad address, and not 0 or -EFAULT as in C',
      `const value = get_user(${node.arguments.map(call.quote).join(', ')}); if (value === null) return -EFAULT;`,
    );
  }
}

function fateOf(call: Call): Fate {
  let [value, around, isAwaited] = [call.node as Node, call.around, false];
  for (; around.up; [value, around] = [around.node, around.up]) {
    const { node } = around;
    const fate = (kind: Fate['kind']): Fate => ({ kind, isAwaited, around });
    if (node.type === 'AwaitExpression') isAwaited = true;
    else if ('test' in node && node.test === value) return fate(node.type === 'SwitchCase' ? 'used' : 'tested');
    else if (node.type === 'ExpressionStatement' || node.type === 'ForStatement') return fate('dropped');
    else if (node.type === 'UnaryExpression') return fate(node.operator === '!' ? 'tested' : 'used');
    else if (node.type === 'SequenceExpression') {
      if (node.expressions.at(-1) !== value) return fate('dropped');
    } else if (node.type === 'LogicalExpression') {
      if (node.left === value) return fate(node.operator === '&&' ? 'tested' : leftOfOr(node, around, call));
    } else if (node.type === 'AssignmentExpression') return fate(node.operator === '=' ? 'stored' : 'used');
    else if (node.type === 'VariableDeclarator') {
      const isLocal = node.id.type === 'Identifier' && around.up.up?.node.type !== 'Program';
      const name = isLocal && 'name' in node.id ? node.id.name : '_';
      return fate(name.startsWith('_') || call.survey.usedNames.has(name) ? 'stored' : 'unread');
    } else if (node.type === 'CallExpression') {
      const taker = call.meanings.kernelCall(node, call) ?? '';
      if (TESTS_ERROR.test(taker)) return fate('tested');
      if (!/^(un)?likely$/.test(taker)) return fate('used');
    } else if (node.type !== 'ConditionalExpression' && !PASSES_ON.test(node.type)) break;
  }
  return { kind: 'used', isAwaited, around };
}

/** `f() || 0` gives a default, and `if (f() || g())` is a test. */
function leftOfOr(node: Node & { operator: string }, { up }: Around, call: Call): Fate['kind'] {
  const isTested = node.operator === '||' && up && fateOf({ ...call, node: node as Call['node'], around: up }).kind;
  return isTested === 'tested' ? 'tested' : 'used';
}

/** The `if (x)`, `if (!x)` or `if (IS_ERR(x))` that directly follows the statement that sets `x`. */
function testAfter({ node, up }: Around, { quote }: Call): Node | undefined {
  const target = node.type === 'VariableDeclarator' ? node.id : 'left' in node ? node.left : undefined;
  const block = up?.up?.node;
  const statements =
    block?.type === 'BlockStatement' ? block.body : block?.type === 'SwitchCase' ? block.consequent : [];
  const next = statements[(statements as Node[]).indexOf(up?.node as Node) + 1];
  if (next?.type !== 'IfStatement' || target?.type !== 'Identifier') return undefined;
  return quote(next.test).replace(/^!?(?:IS_ERR\w*\((.*)\)$)?/, '$1') === target.name ? next : undefined;
}

/** A promise may be kept in a variable and tested for being there, but never for being an error pointer. */
function isErrorTest(statement: Node, { quote }: Call): boolean {
  return statement.type === 'IfStatement' && quote(statement.test).includes('IS_ERR');
}

/** A value from user space may well be tested for 0. What gives the habit away is the test's outcome, or that nothing keeps the value. */
function takesValueForError({ kind, around }: Fate, test: Node | undefined, { quote }: Call): boolean {
  if (kind === 'tested') return true;
  const statement = kind === 'stored' && !test && around.up?.node.type === 'IfStatement' ? around.up.node : test;
  if (statement?.type !== 'IfStatement') return false;
  const { consequent } = statement;
  const last = consequent.type === 'BlockStatement' ? consequent.body.at(-1) : consequent;
  return last?.type === 'ReturnStatement' && !!last.argument && /^(-EFAULT|err\w*|ret|rc)$/.test(quote(last.argument));
}

/** `free_irq` has something to wait for only if the line was given a thread. */
function freesThread({ node, survey, meanings, file, quote }: Call): boolean {
  const lineOf = ({ arguments: [line] }: Call['node']): string => (line ? quote(line) : '');
  const requests = survey.calls.flatMap(({ call, around }) => {
    const name = meanings.kernelCall(call, { file, around });
    if (name !== 'request_irq' && name !== 'request_threaded_irq') return [];
    const thread = name === 'request_irq' ? undefined : call.arguments[2];
    return { line: lineOf(call), hasThread: !!thread && !/^(null|NULL|0)$/.test(quote(withoutTypes(thread))) };
  });
  const same = requests.filter(({ line }) => line === lineOf(node));
  const candidates = same.length > 0 ? same : requests;
  return candidates.length > 0 && candidates.every(({ hasThread }) => hasThread);
}

function awaitAdvice({ around: innermost, node, quote }: Call): string {
  let around: Around | undefined = innermost;
  while (around && !isFunction(around.node)) around = around.up;
  if (!around) return 'the top level of a file cannot wait: move the call into the init function, and await it there';
  const advice = `write await ${quote(node.callee)}(...)`;
  if ('async' in around.node && around.node.async) return advice;
  return `${advice} and make this function async; if it must not sleep, as in a timer or an interrupt, queue a work item`;
}
