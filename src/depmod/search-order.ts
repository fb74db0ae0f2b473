// depmod.d: which of several modules of one name is indexed, and which directories are not searched.
import { join } from 'node:path';
import { type Report, warning } from '../ground/diagnostic.ts';
import { confFiles, readConfFiles } from './conf-files.ts';

export interface SearchOrder {
  excluded: string[];
  /** Of the modules of one name, that with the lowest wins. The path is relative to the release's directory. */
  rankOf(path: string): number;
}

/** In a `search` line, it stands for every directory that is not named. */
const THE_REST = 'built-in';

export function readSearchOrder(root: string, release: string, report: Report): SearchOrder {
  const searched: string[] = [];
  const excluded: string[] = [];
  const overrides = new Set<string>();
  const warnings = readConfFiles(confFiles(root, 'depmod.d'), {
    search: { form: 'search DIRECTORY...', take: (words) => words.length > 0 && searched.push(...words) > 0 },
    exclude: { form: 'exclude DIRECTORY...', take: (words) => words.length > 0 && excluded.push(...words) > 0 },
    override: {
      form: 'override MODULE RELEASE DIRECTORY',
      take([module = '', releases = '', directory]) {
        const isMeant = matchesRelease(releases, release);
        if (directory && isMeant) overrides.add(join(directory, module));
        return directory !== undefined && isMeant !== undefined;
      },
    },
    external: {
      form: 'external RELEASE DIRECTORY',
      take(_, line) {
        const fix = `put a link to that directory in lib/modules/${release}`;
        report(warning(`ignoring '${line.trim()}': nothing outside the release is searched`, { tool: 'depmod', fix }));
        return true;
      },
    },
  });
  for (const problem of warnings) report(problem);

  const order = searched.length > 0 ? searched : ['updates'];
  const rest = order.includes(THE_REST) ? order.indexOf(THE_REST) : order.length;
  const rankOf = (path: string): number => {
    if (overrides.has(path.replace(/\.ko(\.\w+)?$/, ''))) return -1;
    const rank = order.findIndex((directory) => path.startsWith(join(directory, '/')));
    return rank < 0 ? rest : rank;
  };
  return { excluded, rankOf };
}

/** As in kmod, the pattern is `*` or a regular expression. Undefined if it is neither. */
function matchesRelease(pattern: string, release: string): boolean | undefined {
  try {
    return pattern === '*' || new RegExp(pattern).test(release);
  } catch {
    return undefined;
  }
}
