import { statSync } from 'node:fs';
import { join } from 'node:path';
import { requireAssignments } from '../../kconfig/files/assignments.ts';
import { changesBetween, formatAsFragment, formatChanges } from '../../kconfig/files/difference.ts';
import { configPath, prefixOf } from '../../kconfig/tree.ts';
import { print, printJson, report, type Subcommand } from './invocation.ts';

export const diff: Subcommand = {
  name: 'diff',
  declare: (command) =>
    command
      .description('compare two configurations')
      .argument('[OLD]', 'a file, or a directory with a .config (default: .config.old)')
      .argument('[NEW]', 'likewise (default: .config)')
      .option('-m, --merge', 'print the new values as a fragment')
      .option('--json', 'print a list of changes'),

  async run([older, newer], { merge, json }, invocation) {
    // Two files can be compared anywhere, with no tree.
    const current = newer ?? configPath(await invocation.tree());
    const prefix = prefixOf({ kind: 'foreign', variables: invocation.variables, environment: process.env });
    const read = (path: string) => requireAssignments(configIn(path), prefix, report);
    const changes = changesBetween(read(older ?? `${current}.old`), read(current));
    if (json) printJson(changes);
    else print(merge ? formatAsFragment(changes, prefix) : formatChanges(changes));
    return true;
  },
};

function configIn(path: string): string {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ? join(path, '.config') : path;
}
