import type { Project } from '../project.ts';
import type { Configuration } from '../values/configuration.ts';
import { TreeSources } from '../why/sources.ts';
import { checkDefaults } from './defaults.ts';
import { type Finding, finding } from './finding.ts';
import { UndefinedNames } from './names.ts';
import { checkSelects } from './selects.ts';

/** Everything that is found in the tree, by file and line. */
export function lintTree(config: Configuration, project: Project): Finding[] {
  const sources = new TreeSources(project);
  const names = new UndefinedNames(project, sources);
  // Linux's tools have configurations of their own.
  const isKbuild = (file: string): boolean => project.tree.kind !== 'linux' || !/^(tools|scripts)\//.test(file);
  const findings = [
    ...names.inKconfig(),
    ...checkSelects(config),
    ...checkDefaults(config),
    ...swallowedByHelp(project, sources),
    ...names.inKbuild(sources.filesNamed(/^(Kbuild|Makefile)$/).filter(isKbuild)),
  ];
  return findings.sort((a, b) => (a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1));
}

/** The same for the Kbuild files of an external module. */
export function lintKbuildFiles(files: readonly string[], project: Project): Finding[] {
  return new UndefinedNames(project, new TreeSources(project)).inKbuild(files);
}

/** A `config` line that is indented as deep as the help above it is only more help. */
function swallowedByHelp({ model }: Project, sources: TreeSources): Finding[] {
  const entries = [...model.options, ...model.choices].flatMap((symbol) => symbol.entries);
  return entries.flatMap(({ help = '', file, line }) =>
    [...help.matchAll(/^[ \t]+((?:menu)?config[ \t]+[A-Z\d_]+)[ \t]*$/gm)].map(([text, statement]) => {
      const at = { file, line: sources.linesOf(file).indexOf(text, line) + 1 || line };
      const message = `'${statement}' is read as part of the help text above it, and defines nothing`;
      return finding('config-in-help', at, message, 'indent it less than that help text');
    }),
  );
}
