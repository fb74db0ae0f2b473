// The roles of functions in preprocessed code, where the last argument of a kernel call is wrapped.
import type { Node } from 'oxc-parser';
import { CALL_SITE } from '../preprocess/call-sites.ts';
import { roleOf as roleInSource } from '../roles.ts';

export function roleOf(
  node: Node,
  parent: Node,
  outer: string | undefined,
  callee: string | undefined,
): string | undefined {
  return callee === CALL_SITE ? outer : roleInSource(node, parent, outer, callee);
}
