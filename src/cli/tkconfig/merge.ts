import { resolve } from 'node:path';
import { commit, DRY_RUN } from './commit.ts';
import type { Subcommand } from './invocation.ts';

export const merge: Subcommand = {
  name: 'merge',
  declare: (command) =>
    command
      .description('apply fragments to .config, in order, and print what changed')
      .argument('<FRAGMENT...>', 'files of CONFIG_ lines')
      .option(...DRY_RUN),

  async run(fragments, { dryRun }, invocation) {
    const session = await invocation.open();
    const wasMet = session.checkRequests(fragments.map((path) => session.readFile(resolve(path))));
    commit(session, dryRun);
    return wasMet;
  },
};
