// How the source makes an access, as far as the expression around it tells: see formats/instrumentation.ts.
import type { Node } from 'oxc-parser';
import { MANNER } from '../../../formats/instrumentation.ts';
import { CALL_SITE } from '../preprocess/call-sites.ts';

const { once, acquire, dereference, racy, flag, decides, shown } = MANNER;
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

const SHOWS = /^(seq_(printf|puts|putc)|sysfs_emit(_at)?|s(c?n)?printf)$/;

/** The manner of a child of `node`, which has the manner `own`. `callee` is the kernel's function that `node` calls. */
export function mannerOf(node: Node, own: number, child: Node, key: string, callee: string | undefined): number {
  const inherited = own & racy;
  const derived = inherited | (own & TESTED ? decides : 0);
  switch (node.type) {
    case 'TemplateLiteral':
      return own & (racy | shown);
    case 'ParenthesizedExpression':
      return own;
    case 'SequenceExpression':
      return child === node.expressions.at(-1) ? own | markOf(node.expressions[0]) : inherited;
    case 'CallExpression': {
      if (key === 'arguments' && SHOWS.test(callee ?? '')) return inherited | shown;
      const mark = callee === CALL_SITE ? 0 : MARKS.get(callee ?? '');
      return mark !== undefined && child === node.arguments[0] ? own | mark : inherited;
    }
    case 'UnaryExpression':
      return node.operator === '!' ? inherited | flag : derived;
    case 'LogicalExpression':
      if (own & flag) return inherited | flag;
      return key === 'left' ? inherited | decides : derived;
    case 'BinaryExpression': {
      const other = key === 'left' ? node.right : node.left;
      if (/^[!=]==?$/.test(node.operator)) return inherited | (isTruthValue(other) ? flag : decides);
      return /^[<>]=?$/.test(node.operator) ? inherited | decides : derived;
    }
    case 'MemberExpression':
      return key === 'property' ? inherited | decides : inherited;
    case 'SwitchStatement':
    case 'SwitchCase':
      return key === 'discriminant' || key === 'test' ? decides : 0;
    default:
      return key === 'test' ? inherited | flag : inherited;
  }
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
