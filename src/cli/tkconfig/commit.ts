import { claimBuildDirectory } from '../../kbuild/locate/build-directory.ts';
import type { Draft } from '../../kconfig/draft.ts';
import { parseAssignments, readAssignments } from '../../kconfig/files/assignments.ts';
import { type Change, changesBetween, formatChanges } from '../../kconfig/files/difference.ts';
import { print } from './invocation.ts';

export const DRY_RUN = ['-n, --dry-run', 'print the changes, and write nothing'] as const;

/** Writes .config, and prints how it changed, side effects and all. A first .config is all change, so none is printed. */
export function commit(draft: Draft, isDryRun = false): void {
  const { changes, isFirst } = save(draft, isDryRun);
  if (!isFirst || isDryRun) print(formatChanges(changes));
}

export function save(draft: Draft, isDryRun = false): { changes: Change[]; isFirst: boolean } {
  const { configPath, prefix, tree } = draft.project;
  // Whatever is odd in the old file was reported when it was first read.
  const before = readAssignments(configPath, prefix, () => {});
  const after = parseAssignments(draft.text, configPath, prefix, draft.warn);
  draft.checkDependencies();
  if (!isDryRun) {
    draft.project.refuseUnsupplied();
    claimBuildDirectory(tree);
    draft.write();
  }
  return { changes: changesBetween(before ?? [], after), isFirst: !before };
}
