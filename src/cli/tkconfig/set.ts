import { fail } from '../../ground/diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { type Assignment, quote, unquote } from '../../kconfig/files/assignments.ts';
import type { Project } from '../../kconfig/project.ts';
import { commit, DRY_RUN } from './commit.ts';
import { report, type Subcommand } from './invocation.ts';

export const set: Subcommand = {
  name: 'set',
  declare: (command) =>
    command
      .description('change options in .config, and print what changed')
      .argument('<SYMBOL=VALUE...>', 'y, m, n, a number or a string')
      .option(...DRY_RUN),

  async run(words, flags, invocation) {
    const bare = words.find((word) => word.indexOf('=') < 1);
    if (bare !== undefined) fail(`'${bare}' is not of the form SYMBOL=VALUE`, { fix: 'write, for example, KASAN=y' });
    return invocation.edit(words, flags, (draft) => {
      const applied = draft.apply(words.map((word) => assignmentOf(word, draft.project)));
      const wasMet = draft.checkRequests([applied]);
      if (draft.refused([applied]).length > 0) {
        report({
          severity: 'note',
          message: `'tkconfig enable ${words.map(shellQuote).join(' ')}' tries to change what is in the way`,
        });
      }
      commit(draft, flags.dryRun);
      return wasMet;
    });
  },
};

/** A string may come bare, or quoted as in .config. */
export function assignmentOf(word: string, project: Project): Assignment {
  const name = word.slice(0, word.indexOf('='));
  const text = word.slice(name.length + 1);
  const symbol = project.option(name);
  const { dialect } = project.model;
  const isBareString = symbol?.type === 'string' && quote(unquote(text, dialect) ?? '', dialect) !== text;
  return { name: symbol?.name ?? project.withoutPrefix(name), value: isBareString ? quote(text, dialect) : text };
}
