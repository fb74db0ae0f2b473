// What `why` and `enable` are asked about.
import type { Sym } from '../../kconfig/model/model.ts';
import type { Project } from '../../kconfig/project.ts';
import { TreeSources } from '../../kconfig/why/sources.ts';
import { report } from './invocation.ts';

/** A symbol has neither a slash nor a dot in its name. */
export function isPath(word: string): boolean {
  return /^[^=]*[./]/.test(word);
}

/** Reports a name that is no option, and where the tree defines it, if it does. */
export function findOption(name: string, project: Project): Sym | undefined {
  const symbol = project.option(name);
  if (symbol) return symbol;
  const { text, file, line } = new TreeSources(project).undefinedName({ name: project.withoutPrefix(name) });
  const unknown = project.unknownSymbol(name, undefined, !file);
  report(file ? { ...unknown, notes: [{ message: text, location: { file, line } }] } : unknown);
  return undefined;
}
