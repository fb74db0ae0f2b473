import { requireAssignments } from '../../kconfig/files/assignments.ts';
import { changesBetween, formatAsFragment, formatChanges } from '../../kconfig/files/difference.ts';
import { configPath, prefixOf } from '../../kconfig/tree.ts';
import { print, printJson, report, type Subcommand } from './invocation.ts';

export const diff: Subcommand = {
  name: 'diff',
  declare: (command) =>
    command
      .description('compare two configurations')
      .argument('[OLD]', 'default: .config.old')
      .argument('[NEW]', 'default: .config')
      .option('-m, --merge', 'print the new values as a fragment')
      .option('--json', 'print a list of changes'),

  async run([older, newer], { merge, json }, invocation) {
    // Two files can be compared anywhere, with no tree.
    const current = newer ?? configPath(await invocation.tree());
    const prefix = prefixOf({ kind: 'foreign', variables: invocation.variables, environment: process.env });
    const read = (path: string) => requireAssignments(path, prefix, report);
    const changes = changesBetween(read(older ?? `${current}.old`), read(current));
    if (json) printJson(changes);
    else print(merge ? formatAsFragment(changes, prefix) : formatChanges(changes));
    return true;
  },
};
