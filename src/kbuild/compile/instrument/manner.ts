// How the source makes an access, as far as the expression around it tells: see formats/instrumentation.ts.
import type { Node } from 'oxc-parser';
import { MANNER } from '../../../formats/instrumentation.ts';
import { CALL_SITE } from '../preprocess/call-sites.ts';

const { once, acquire, dereference, racy, flag, decides, shown, indexes } = MANNER;
export const TESTED = flag | decides;

/** What the kernel's functions that hand their first argument back say of it. */
const MARKS = new Map([
  ['READ_ONCE', once],
  ['smp_load_acquire', once | acquire],
  ['rcu_dereference', once | dereference],
  ['rcu_dereference_protected', once | dereference],
  ['rcu_access_pointer', once],
  ['data_race', racy],
  ['likely', 0],
  ['unlikely', 0],
]);

/** It lies in the arguments of a log call, where a test only chooses the words. The kernel is not told of this. */
export const LOGGED = 1 << 24;

export const LAYOUT_METHOD = /^(at|load|store)$/;
const FILLS = /^(mem(cpy|move|set)|copy_from_user)$/;
const LOGS = /^(printk|(pr|dev)_(emerg|alert|crit|err|warn|notice|info|cont|debug|dbg))/;
const SHOWS = /^(seq_(printf|puts|putc)|sysfs_emit(_at)?|s(c?n)?printf)$/;

/** The manner of a child of `node`, which has the manner `own`. `callee` is the kernel's function that `node` calls. */
export function mannerOf(node: Node, own: number, child: Node, key: string, callee: string | undefined): number {
  const inherited = own & racy;
  const displayed = own & (racy | shown | LOGGED);
  const tested = own & LOGGED ? displayed | shown : displayed;
  const derived = displayed | (own & indexes) | (own & TESTED ? decides : 0);
  switch (node.type) {
    case 'TemplateLiteral':
      return displayed;
    case 'ParenthesizedExpression':
      return own;
    case 'SequenceExpression':
      return child === node.expressions.at(-1) ? own | markOf(node.expressions[0]) : inherited;
    case 'CallExpression': {
      if (key === 'arguments' && SHOWS.test(callee ?? '')) return inherited | shown;
      if (key === 'arguments' && LOGS.test(callee ?? '')) return inherited | LOGGED;
      if (child === node.arguments[0] && takesAddress(node.callee, callee)) return inherited | decides | indexes;
      if (own & (shown | LOGGED) && isConversion(node.callee, callee))
        return key === 'arguments' ? displayed : inherited;
      const mark = callee === CALL_SITE ? 0 : MARKS.get(callee ?? '');
      return mark !== undefined && child === node.arguments[0] ? own | mark : inherited;
    }
    case 'UnaryExpression':
      return node.operator === '!' ? tested | flag : derived;
    case 'LogicalExpression':
      if (own & flag) return tested | flag;
      return key === 'left' ? tested | decides : derived;
    case 'BinaryExpression': {
      const other = key === 'left' ? node.right : node.left;
      if (/^[!=]==?$/.test(node.operator)) return tested | (isTruthValue(other) ? flag : decides);
      return /^[<>]=?$/.test(node.operator) ? tested | decides : derived;
    }
    case 'MemberExpression':
      if (key !== 'property') return inherited;
      return tested & shown ? tested : inherited | decides | indexes;
    case 'ConditionalExpression':
      return key === 'test' ? tested | flag : displayed;
    case 'SwitchStatement':
    case 'SwitchCase':
      return key === 'discriminant' || key === 'test' ? decides : 0;
    default:
      return key === 'test' ? inherited | flag : inherited;
  }
}

/** The manner of the read that gives a local variable its value, from those of the variable's uses. */
export function mannerThrough(uses: readonly number[]): number {
  if (uses.some((use) => use & indexes)) return decides | indexes;
  if (uses.length === 0 || !uses.every((use) => use & (TESTED | shown | LOGGED))) return 0;
  if (uses.some((use) => use & shown)) return shown;
  if (uses.some((use) => use & LOGGED)) return 0;
  return uses.every((use) => use & flag) ? flag : decides;
}

function takesAddress(callee: Node, name: string | undefined): boolean {
  if (callee.type !== 'MemberExpression') return name !== undefined && FILLS.test(name);
  return callee.property.type === 'Identifier' && LAYOUT_METHOD.test(callee.property.name);
}

/** Whether a function only calculates with its arguments. `name` is the kernel's for it. */
function isConversion(callee: Node, name: string | undefined): boolean {
  const id = callee.type === 'MemberExpression' ? callee.object : callee;
  return name
    ? /_to_[mun]?secs$|^(min|max|div_\w+)$/.test(name)
    : 'name' in id && /^(Math|Number|String|BigInt)$/.test(String(id.name));
}

/** See preprocess/store-macros.ts. */
function markOf(node: Node | undefined): number {
  return Number((node?.type === 'Literal' && /^manner (\d+)$/.exec(String(node.value))?.[1]) || 0);
}

function isTruthValue(node: Node): boolean {
  if (node.type === 'UnaryExpression') return node.operator === 'void';
  if (node.type === 'Identifier') return node.name === 'NULL';
  return node.type === 'Literal' && [0, 1, true, false, null].includes(node.value as number);
}
