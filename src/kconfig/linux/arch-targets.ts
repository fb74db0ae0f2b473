// The configuration targets that an architecture's Makefile adds, such as ppc64le_defconfig, which is no file but a
// base and a fragment. Their rules come in a few fixed shapes, which are read from the tree.
import { join } from 'node:path';
import { readText } from '../../ground/text.ts';
import { Draft } from '../draft.ts';
import { namesIn } from '../probes/search-path.ts';
import type { Project } from '../project.ts';

type ArchTarget =
  /** Merge these files, starting from nothing. */
  | { files: string[] }
  /** Run these targets in turn, with these variables. */
  | { targets: string[]; variables: Record<string, string> };

export function archTarget(name: string, project: Project): ArchTarget | undefined {
  const directory = join(project.tree.source, 'arch', project.variable('SRCARCH') ?? '');
  const configs = join(directory, 'configs');
  const lines = (readText(join(directory, 'Makefile')) ?? '').replaceAll('\\\n', ' ').split('\n');
  const alias = lines.find((line) => line.startsWith(`${name}-y`))?.split(':=')[1];
  if (alias) return targetsIn(alias);
  const rule = lines.findIndex((line) => line.startsWith(`${name}:`));
  if (rule === -1) return genericMipsTarget(name, configs, project);
  const recipe = lines[rule + 1] ?? '';
  const [, base, fragments = ''] = /\$\(call merge_into_defconfig\w*,([^,]+),([^)]*)\)/.exec(recipe) ?? [];
  if (base)
    return {
      files: [base, ...wordsOf(fragments).map((fragment) => `${fragment}.config`)].map((file) => join(configs, file)),
    };
  const submake = /\$\(MAKE\)(.*)-f \S+(.*)/.exec(recipe);
  const words = submake ? `${submake[1]} ${submake[2]}` : (lines[rule] ?? '').slice(name.length + 1);
  return words.trim() ? targetsIn(words.replaceAll('$(srctree)/', '')) : undefined;
}

function wordsOf(text: string): string[] {
  return text.split(/\s+/).filter(Boolean);
}

function targetsIn(text: string): ArchTarget {
  const words = wordsOf(text);
  const assignments = words.filter((word) => word.includes('=')).map((word) => word.split('='));
  return { targets: words.filter((word) => !word.includes('=')), variables: Object.fromEntries(assignments) };
}

/** `32r2el_defconfig` and its kin: a base, a revision, a byte order, and each board whose `# require` lines they meet. */
function genericMipsTarget(name: string, configs: string, project: Project): ArchTarget | undefined {
  const [, revision, order = 'eb'] = /^((?:micro)?\d\dr\d)(el)?_defconfig$/.exec(name) ?? [];
  const generic = join(configs, 'generic');
  const fragments = namesIn(generic).sort();
  if (!fragments.includes(`${revision}.config`)) return undefined;
  const files = [
    join(configs, 'generic_defconfig'),
    join(generic, `${revision}.config`),
    join(generic, `${order}.config`),
  ];
  const trial = new Draft(project);
  for (const file of files) trial.readFile(file);
  const holds = ([, option = '', value]: RegExpMatchArray) => {
    const symbol = project.model.option(option);
    return (symbol ? trial.config.verdict(symbol).text : 'n') === value;
  };
  const named = wordsOf(project.variable('BOARDS') ?? '').map((board) => `board-${board}.config`);
  const boards = (named.length > 0 ? named : fragments.filter((file) => file.startsWith('board-'))).map((file) =>
    join(generic, file),
  );
  const fitting = boards.filter((board) =>
    [...(readText(board) ?? '').matchAll(/^# require CONFIG_(\w+)=(\w+)/gm)].every(holds),
  );
  return { files: [...files, ...fitting] };
}
