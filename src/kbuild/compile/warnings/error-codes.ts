// An error path that returns a variable which still says that all is well.
import type { Node } from 'oxc-parser';
import type { Call } from './call.ts';

const STATUS = /^(e|err|error|ret|retval|rc|status)$/;

/** For `x = call(); if (!x) return ret;`, with `IS_ERR(x)` too, where the last that was heard of `ret` is that it is no error. */
export function checkErrorCode({ around, file, name, warn }: Call): void {
  const { node: store, up } = around.node.type === 'AwaitExpression' && around.up ? around.up : around;
  const target = store.type === 'VariableDeclarator' ? store.id : store.type === 'AssignmentExpression' && store.left;
  const block = up?.up?.node;
  if (!target || block?.type !== 'BlockStatement') return;
  const text = ({ start, end }: Node): string => file.text.slice(start, end);
  const index = (block.body as Node[]).indexOf(up?.node as Node);
  const next = block.body[index + 1];
  if (next?.type !== 'IfStatement') return;
  const [made, test] = [text(target), text(next.test)];
  if (![`!${made}`, `${made} === NULL`, `IS_ERR(${made})`].includes(test)) return;

  const returned = lastOf(next.consequent);
  const status = returned?.type === 'ReturnStatement' ? returned.argument : null;
  if (status?.type !== 'Identifier' || !STATUS.test(status.name) || status.name === made) return;
  const mention = new RegExp(`\\b${status.name}\\b`);
  if (mention.test(file.text.slice(next.start, status.start))) return;
  const latest = block.body.slice(0, index + 1).findLast((statement) => mention.test(text(statement)));
  const isZero =
    latest?.type === 'IfStatement'
      ? new RegExp(`^${status.name}( (<|!==) 0)?$`).test(text(latest.test)) &&
        lastOf(latest.consequent)?.type === 'ReturnStatement' &&
        !latest.alternate
      : latest && new RegExp(`^(let )?${status.name}(: number)? = 0;?$`).test(text(latest));
  if (!isZero) return;
  const error = test.startsWith('IS_ERR') ? `PTR_ERR(${made})` : '-ENOMEM';
  warn(
    status,
    `${name} has failed, but '${status.name}' holds no error here`,
    `return ${error}; if the failure does not matter, write return 0`,
  );
}

function lastOf(statement: Node): Node | undefined {
  return statement.type === 'BlockStatement' ? statement.body.at(-1) : statement;
}
