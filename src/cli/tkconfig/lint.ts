import { resolve } from 'node:path';
import { formatDiagnostic } from '../../ground/format-diagnostic.ts';
import { diagnosticOf } from '../../kconfig/lint/finding.ts';
import { lintModule, lintTree } from '../../kconfig/lint/lint.ts';
import { print, printJson, type Subcommand } from './invocation.ts';

export const lint: Subcommand = {
  name: 'lint',
  declare: (command) =>
    command
      .description("look for mistakes in the Kconfig and Kbuild files; with M=, in that module's Kbuild files")
      .option('--json', 'print an array of findings'),

  async run(_, { json }, invocation) {
    const { project, config } = await invocation.open();
    const { M } = invocation.variables;
    const findings = M ? lintModule(resolve(M), project) : lintTree(config, project);
    if (json) printJson(findings);
    else print(findings.map((finding) => formatDiagnostic(diagnosticOf(finding), 'tkconfig')).join(''));
    return findings.length === 0;
  },
};
