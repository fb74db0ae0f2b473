// With CONFIG_CALL_SITES, module code tells the kernel where each call comes from: `kfree(p)` becomes
// `kfree(__call_site(p, "my_exit my.ts:28", __this_module))`. Capturing a stack instead would cost an allocation several microseconds.
// It wraps the last argument because that is evaluated just before the call.
import type { Node } from 'oxc-parser';
import { forEachChild, isFunction } from '../../../ground/syntax-tree.ts';
import type { Source } from '../source-tree.ts';
import { literal } from './constants.ts';
import type { Edits } from './edits.ts';

export const CALL_SITE = '__call_site';

export function markCallSites(source: Source, isMarked: (callee: Node) => boolean, edits: Edits): void {
  visit(source.program, source.program, '<anonymous>');

  function visit(node: Node, parent: Node, enclosing: string): void {
    const last = node.type === 'CallExpression' && isMarked(node.callee) ? node.arguments.at(-1) : undefined;
    const isWrapped = last && last.type !== 'SpreadElement' && last.type !== 'SequenceExpression';
    if (isWrapped) edits.insert(last.start, `${CALL_SITE}(`);
    const name = isFunction(node) ? functionName(node, parent) : enclosing;
    forEachChild(node, (child) => visit(child, node, name));
    if (isWrapped)
      edits.insert(
        last.end,
        `, ${literal(`${enclosing} ${source.name}:${source.lineAt(node.start)}`)}, __this_module)`,
      );
  }
}

function functionName(node: { id: Node | null }, parent: Node): string {
  const name = node.id ?? (parent.type === 'VariableDeclarator' ? parent.id : 'key' in parent ? parent.key : undefined);
  return name?.type === 'Identifier' ? name.name : '<anonymous>';
}
