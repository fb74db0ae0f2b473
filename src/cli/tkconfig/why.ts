import { formatReason, type Reason } from '../../kconfig/why/reason.ts';
import { Explainer } from '../../kconfig/why/why.ts';
import { print, printJson, type Subcommand } from './invocation.ts';
import { findOption, isPath } from './subjects.ts';

export const why: Subcommand = {
  name: 'why',
  declare: (command) =>
    command
      .description('explain the value of an option, or whether a file is built')
      .argument('<SYMBOL|PATH...>', 'an option, with or without CONFIG_; or a source, an object, a .ko or a directory/')
      .option('--json', 'print the explanation as a tree of objects'),

  async run(words, { json }, invocation) {
    const { project, config } = await invocation.open(words);
    const answers: Reason[] = [];
    let areKnown = true;
    for (const word of words) {
      if (isPath(word)) {
        const [{ BuildPath }, { explainPath }] = await Promise.all([
          import('../../kbuild/why/path.ts'),
          import('../../kbuild/why/explain-path.ts'),
        ]);
        const path = await BuildPath.find(word, project, config);
        const answer = await explainPath(path, config);
        answers.push(answer);
        areKnown &&= answer.isListed || path.exists;
      } else {
        const symbol = findOption(word, project);
        if (symbol) answers.push(new Explainer(config, project).explain(symbol));
        else areKnown = false;
      }
    }
    if (json) printJson(words.length === 1 ? (answers[0] ?? null) : answers);
    else print(answers.map((answer) => formatReason(answer)).join('\n'));
    return areKnown;
  },
};
