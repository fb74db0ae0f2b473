// Code that could run for ever without a kernel call counts down, and calls the soft-lockup watchdog now and then.
import type { Node } from 'oxc-parser';
import { FUEL } from './object-file.ts';

export const LOOP_WATCHDOG = '__loop_watchdog';

const FREE_ASYNC_CALLS = 1000;

/** What to insert on either side of the watchdog's name. */
export interface WatchdogCall {
  at: number;
  before: string;
  after: string;
  /** Where the block that `before` opens has to end. */
  closing?: number;
}

export function inLoop(body: Node): WatchdogCall {
  const call = { before: ` if (--${FUEL} < 0) ${FUEL} = `, after: '(); ' };
  if (body.type === 'BlockStatement') return { at: body.start + 1, ...call };
  return { at: body.start, before: `{${call.before}`, after: call.after, closing: body.end };
}

/** Async functions and `then` can go round for ever too. Only a great many calls reach the watchdog. */
export function inAsyncCode(node: Node): WatchdogCall | undefined {
  const place = asyncStartOf(node);
  if (!place) return undefined;
  const before = `--${FUEL} < -${FREE_ASYNC_CALLS} && (${FUEL} = `;
  // A conditional needs nothing closed after the expression that it leads to.
  return place.type === 'BlockStatement'
    ? { at: place.start + 1, before, after: '());' }
    : { at: place.start, before, after: '(), 0) ? 0 : ' };
}

/** The body of an async function, or the first argument of `then`, `catch` or `finally`. */
function asyncStartOf(node: Node): Node | null | undefined {
  if (node.type !== 'CallExpression') return 'async' in node && node.async ? node.body : undefined;
  if (node.callee.type !== 'MemberExpression') return undefined;
  const { property } = node.callee;
  const [first] = node.arguments;
  const isChained = property.type === 'Identifier' && /^(then|catch|finally)$/.test(property.name);
  return isChained && first?.type !== 'SpreadElement' ? first : undefined;
}
