import { join } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import type { Entry } from '../model/model.ts';
import type { Project } from '../project.ts';
import { findTreeFiles } from '../tree-files.ts';
import type { Configuration } from '../values/configuration.ts';
import { TreeSources } from '../why/sources.ts';
import { checkDeadOptions } from './dead.ts';
import { checkDefaults } from './defaults.ts';
import { type Finding, finding, type Progress } from './finding.ts';
import { UndefinedNames } from './names.ts';
import { checkSelects } from './selects.ts';

/** Everything that is found in the tree, by file and line. */
export async function lintTree(
  config: Configuration,
  project: Project,
  progress: Progress = () => {},
): Promise<Finding[]> {
  const { kconfig, kbuild, included } = findTreeFiles(project.tree);
  const names = new UndefinedNames(project, kconfig);
  const findings = [
    ...names.inKconfig(),
    ...(await checkSelects(config, progress)),
    ...(await checkDeadOptions(project, names.definedElsewhere.size > 0, progress)),
    ...checkDefaults(config),
    ...swallowedByHelp(project),
    ...names.inKbuild(kbuild, included),
  ];
  return findings.sort((a, b) => (a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1));
}

/** The same for the Kbuild files of an external module. */
export function lintModule(source: string, project: Project): Finding[] {
  const files = findTreeFiles({ source, kind: 'foreign' }).kbuild.map((file) => join(source, file));
  if (files.length === 0) fail('there is no Kbuild or Makefile here', { location: { file: source } });
  return new UndefinedNames(project, findTreeFiles(project.tree).kconfig).inKbuild(files);
}

/** A `config` line that is indented as deep as the help above it is only more help. */
function swallowedByHelp(project: Project): Finding[] {
  const { model } = project;
  const sources = new TreeSources(project);
  const isSuspect = ({ help = '' }: Entry): boolean => help.includes('config ') || help.includes('config\t');
  const suspects = [...model.options, ...model.choices].filter(({ entries }) => entries.some(isSuspect));
  return suspects
    .flatMap(({ entries }) => entries)
    .flatMap(({ help = '', file, line }) =>
      [...help.matchAll(/^[ \t]+((?:menu)?config[ \t]+[A-Z\d_]+)[ \t]*$/gm)].map(([text, statement]) => {
        const at = { file, line: sources.linesOf(file).indexOf(text, line) + 1 || line };
        const message = `'${statement}' is read as part of the help text above it, and defines nothing`;
        return finding('config-in-help', at, message, 'indent it less than that help text');
      }),
    );
}
