import { resolve } from 'node:path';
import type { Draft } from '../../kconfig/draft.ts';
import { solveRequests } from '../../kconfig/enable/enable.ts';
import { commit, DRY_RUN } from './commit.ts';
import { reportFailure } from './enable.ts';
import { type Flags, report, type Subcommand } from './invocation.ts';

export const merge: Subcommand = {
  name: 'merge',
  declare: (command) =>
    command
      .description('apply fragments to .config, in order, and print what changed')
      .argument('<FRAGMENT...>', 'files of CONFIG_ lines')
      .option('--solve', 'also change whatever stands in the way of their lines, as enable does')
      .option(...DRY_RUN),

  run: (fragments, flags, invocation) => invocation.edit([], flags, (draft) => mergeInto(draft, fragments, flags)),
};

async function mergeInto(draft: Draft, fragments: string[], { solve, dryRun }: Flags): Promise<boolean> {
  const files = fragments.map((path) => draft.readFile(resolve(path)));
  if (solve) {
    const requests = new Map(files.flatMap((file) => [...file.requests]));
    for (const [{ name }, answer] of await solveRequests(requests, draft.config, draft.project)) {
      reportFailure(draft.project.prefix + name, answer);
    }
  }
  const wasMet = draft.checkRequests(files);
  if (!solve && draft.refused(files).length > 0) {
    report({ severity: 'note', message: "'tkconfig merge --solve' tries to change what is in the way" });
  }
  commit(draft, dryRun);
  return wasMet;
}
