import { print, printJson, report, type Subcommand } from './invocation.ts';

export const get: Subcommand = {
  name: 'get',
  declare: (command) =>
    command
      .description("print each symbol's value, one a line")
      .argument('<SYMBOL...>', 'with or without CONFIG_')
      .option('--json', 'print an object of names and values'),

  async run(names, { json }, invocation) {
    const { project, config } = await invocation.open(names);
    const values = names.map((name) => {
      const symbol = project.option(name);
      if (!symbol) report(project.unknownSymbol(name));
      return symbol ? config.verdict(symbol).text : null;
    });
    if (json) printJson(Object.fromEntries(names.map((name, index) => [name, values[index]])));
    // Like Linux's `scripts/config --state`, this keeps the lines in step with the names.
    else print(values.map((value) => `${value ?? 'undef'}\n`).join(''));
    return !values.includes(null);
  },
};
