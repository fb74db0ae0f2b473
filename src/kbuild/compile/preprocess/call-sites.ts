// With CONFIG_CALL_SITES, module code tells the kernel where each call comes from: `kfree(p)` becomes
// `kfree(__call_site(p, "my_exit my.ts:28", __this_module))`. Capturing a stack instead would cost an allocation several microseconds.
// It wraps the last argument because that is evaluated just before the call.
import type { Source } from '../source-tree.ts';
import { literal } from './constants.ts';
import type { Edits } from './edits.ts';
import type { Survey } from './survey.ts';

export const CALL_SITE = '__call_site';

export function markCallSites(calls: Omit<Survey['calls'][number], 'around'>[], source: Source, edits: Edits): void {
  // Where the arguments of two calls end together, the inner one closes first.
  for (const { call, caller } of calls.toReversed()) {
    const last = call.arguments.at(-1);
    if (!last || last.type === 'SpreadElement' || last.type === 'SequenceExpression') continue;
    edits.insert(last.start, `${CALL_SITE}(`);
    edits.insert(last.end, `, ${literal(`${caller} ${source.name}:${source.lineAt(call.start)}`)}, __this_module)`);
  }
}
