import { didYouMean } from '../../ground/spelling.ts';
import { searchOptions } from '../../kconfig/search.ts';
import { describeSymbol } from '../../kconfig/values/describe.ts';
import { summarize } from '../../kconfig/values/summary.ts';
import { print, printJson, report, type Subcommand } from './invocation.ts';

export const search: Subcommand = {
  name: 'search',
  declare: (command) =>
    command
      .description("describe the symbols whose names match, like menuconfig's /")
      .argument('<REGEX>', 'case is ignored; if no name matches, prompts are searched')
      .option('--json', 'print a list of symbols'),

  async run([query = ''], { json }, invocation) {
    const { project, config } = await invocation.open();
    const symbols = searchOptions(query, project);
    if (json) printJson(symbols.flatMap((symbol) => summarize(symbol, config) ?? []));
    else print(symbols.map((symbol) => describeSymbol(symbol, config, project.menus)).join(''));
    if (symbols.length > 0) return true;
    const fix = didYouMean(project.withoutPrefix(query), project.optionNames);
    report({ severity: 'note', message: `nothing matches '${query}'`, fix });
    return false;
  },
};
