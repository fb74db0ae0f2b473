// The functions of a file that are meant to return holding a lock, and those that release one for their callers. One that
// forgot to unlock looks just like the first kind, so it takes a comment, or code elsewhere that counts on it.
import type { CallExpression, Node } from 'oxc-parser';
import type { ParsedFile } from '../../ground/origin.ts';
import { forEachChild, isFunction } from '../../ground/syntax-tree.ts';
import { commentOn, type FunctionNode } from '../../ground/traits.ts';
import { bodyOf, calleeOf } from './body.ts';

const TAKES = /^((raw_)?spin_(try)?lock(?!_init)|mutex_(try)?lock|down_(read|write))/;
const RELEASES = /^((raw_)?spin_unlock|mutex_unlock|up_(read|write))/;
const SAYS_SO = /(@|__)acquires\b|\breturns?\b[^.]*\b(held|holding|locked)\b|\bcaller\b[^.]*\b(unlock|release)/i;

interface Summary {
  name: string;
  node: FunctionNode;
  calls: CallExpression[];
  /** Locks, by the last word of their expression, which is what two functions are likely to share. */
  takes: Set<string>;
  /** Those that it releases before it has taken them. */
  releases: Set<string>;
}

export interface Handovers {
  acquiring: Set<string>;
  releasing: Set<string>;
}

export function findHandovers(file: ParsedFile): Handovers {
  const lockOf = ({ arguments: [lock] }: CallExpression): string =>
    /(\w+)\W*$/.exec(lock ? file.text.slice(lock.start, lock.end) : '')?.[1] ?? '';
  const functions = functionsOf(file).map(([name, node]): Summary => {
    const calls = bodyOf(node, file).calls.map(({ call }) => call);
    const [takes, releases] = [new Set<string>(), new Set<string>()];
    for (const call of calls) {
      if (TAKES.test(calleeOf(call) ?? '')) takes.add(lockOf(call));
      else if (RELEASES.test(calleeOf(call) ?? '') && !takes.has(lockOf(call))) releases.add(lockOf(call));
    }
    return { name, node, calls, takes, releases };
  });
  const releasers = functions.filter(({ releases }) => releases.size > 0);
  const releases = (call: CallExpression, lock: string): boolean =>
    RELEASES.test(calleeOf(call) ?? '')
      ? lockOf(call) === lock
      : releasers.some((one) => one.name === calleeOf(call) && one.releases.has(lock));

  const isReleasedByCaller = ({ name }: Summary, lock: string): boolean =>
    functions.some(({ calls, takes }) => {
      const at = takes.has(lock) ? -1 : calls.findIndex((call) => calleeOf(call) === name);
      return at >= 0 && calls.slice(at + 1).some((call) => releases(call, lock));
    });
  // Such as a seq_file's start and stop. Its main path keeps the lock, and a function that nothing here calls releases it.
  const hasPartner = ({ node: { body } }: Summary, lock: string): boolean =>
    body?.type === 'BlockStatement' &&
    !body.body.some(
      (one) =>
        one.type === 'ExpressionStatement' &&
        one.expression.type === 'CallExpression' &&
        releases(one.expression, lock),
    ) &&
    releasers.some(
      (other) =>
        other.releases.has(lock) &&
        !other.calls.some((call) => functions.some(({ name, takes }) => name === calleeOf(call) && takes.has(lock))) &&
        !functions.some(({ calls }) => calls.some((call) => calleeOf(call) === other.name)),
    );
  const isByDesign = (one: Summary): boolean =>
    SAYS_SO.test(commentOn(one.node, file)) ||
    [...one.takes].some(
      (lock) =>
        releasers.some((other) => other.releases.has(lock)) && (isReleasedByCaller(one, lock) || hasPartner(one, lock)),
    );
  const names = (some: Summary[]): Set<string> => new Set(some.flatMap(({ name }) => name || []));
  const acquiring = names(functions.filter((one) => one.takes.size > 0 && isByDesign(one)));
  // One that releases what it has itself had taken, or that takes the lock again, leaves its caller's state alone.
  const isNeutral = ({ calls, takes }: Summary): boolean =>
    takes.size > 0 || calls.some((call) => acquiring.has(calleeOf(call) ?? ''));
  return { acquiring, releasing: names(releasers.filter((one) => !isNeutral(one))) };
}

function functionsOf({ program }: ParsedFile): [string, FunctionNode][] {
  const found: [string, FunctionNode][] = [];
  const visit = (node: Node, parent: Node): void => {
    if (isFunction(node)) {
      const name = node.id ?? (parent.type === 'VariableDeclarator' ? parent.id : 'key' in parent ? parent.key : null);
      found.push([name?.type === 'Identifier' ? name.name : '', node]);
    }
    forEachChild(node, (child) => visit(child, node));
  };
  visit(program, program);
  return found;
}
