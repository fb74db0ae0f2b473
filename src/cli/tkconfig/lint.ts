import { resolve } from 'node:path';
import { formatDiagnostic } from '../../ground/format-diagnostic.ts';
import { diagnosticOf, type Progress } from '../../kconfig/lint/finding.ts';
import { lintModule, lintTree } from '../../kconfig/lint/lint.ts';
import { print, printJson, type Subcommand } from './invocation.ts';

const ERASE_LINE = '\r\x1b[K';
const REDRAW_MS = 200;

export const lint: Subcommand = {
  name: 'lint',
  declare: (command) =>
    command
      .description("look for mistakes in the Kconfig and Kbuild files; with M=, in that module's Kbuild files")
      .option('--json', 'print an array of findings'),

  async run(_, { json }, invocation) {
    const { project, config } = await invocation.open();
    const { M } = invocation.variables;
    const findings = M ? lintModule(resolve(M), project) : await lintTree(config, project, progressLine());
    if (process.stderr.isTTY) process.stderr.write(ERASE_LINE);
    if (json) printJson(findings);
    else print(findings.map((finding) => formatDiagnostic(diagnosticOf(finding), 'tkconfig')).join(''));
    return findings.length === 0;
  },
};

function progressLine(): Progress {
  let drawnAt = Date.now();
  return (what, done, total) => {
    if (!process.stderr.isTTY || Date.now() - drawnAt < REDRAW_MS) return;
    drawnAt = Date.now();
    process.stderr.write(`${ERASE_LINE}lint: ${what}, ${done} of ${total}`);
  };
}
