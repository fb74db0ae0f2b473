// `WRITE_ONCE(x, v)` and `smp_store_release(x, v)` assign to their first argument, which no function can do.
import type { CallExpression } from 'oxc-parser';
import { MANNER } from '../../../formats/instrumentation.ts';
import { fail } from '../../../ground/diagnostic.ts';
import { withoutTypes } from '../../../ground/syntax-tree.ts';
import type { Source } from '../source-tree.ts';
import type { Edits } from './edits.ts';

export const STORE_MACROS = new Map<string | undefined, number>([
  ['WRITE_ONCE', MANNER.once],
  ['smp_store_release', MANNER.once | MANNER.release],
]);

/** Writes the call as `void ("manner 1", x = v)`. The string tells the instrumenter, and does nothing. */
export function expandStore(name: string, call: CallExpression, source: Source, edits: Edits): void {
  const [first, value] = call.arguments;
  const target = first && withoutTypes(first);
  const load = target?.type === 'CallExpression' && target.arguments.length === 1 ? target : undefined;
  const method = load?.callee.type === 'MemberExpression' ? load.callee.property : undefined;
  const isLoad = method?.type === 'Identifier' && method.name === 'load';
  if (
    !first ||
    !value ||
    call.arguments.length > 2 ||
    !(isLoad || /^(Identifier|MemberExpression)$/.test(target?.type ?? ''))
  ) {
    fail(`${name} needs somewhere to store, and a value`, {
      location: source.locate(first ?? call),
      fix: `write ${name}(variable, value), ${name}(object.field, value) or ${name}(u32.load(address), value)`,
    });
  }
  edits.replace({ start: call.start, end: first.start }, `void ("manner ${STORE_MACROS.get(name)}",`);
  if (isLoad) edits.replace(method, 'store');
  edits.replace({ start: isLoad && load ? load.end - 1 : first.end, end: value.start }, isLoad ? ',' : '=');
  edits.replace({ start: value.end, end: call.end }, isLoad ? '))' : ')');
}
