// The assignments of a configuration file, as a dialect takes them.
import { fail, type Report } from '../../ground/diagnostic.ts';
import { readText } from '../../ground/text.ts';
import type { Project } from '../project.ts';
import { type Assignment, parseAssignments } from './assignments.ts';

const INCLUDE = /^\s*#\s*include\s*[<"]([^>"]+)[>"]/;
const MAX_INCLUDES = 100;

export function readConfig(path: string, project: Project, report: Report): Assignment[] {
  const { includes, marksDefaults } = project.model.dialect;
  let included = 0;
  const read = (file: string): Assignment[] => {
    const text = readText(file) ?? fail('no such file', { location: { file } });
    const own = parseAssignments(text, file, project.prefix, report);
    if (!includes && !marksDefaults) return own;
    const byLine = new Map(own.map((assignment) => [assignment.location?.line, assignment]));
    return text.split('\n').flatMap((lineText, index, lines) => {
      const location = { file, line: index + 1 };
      const name = includes ? INCLUDE.exec(lineText)?.[1] : undefined;
      if (!name) return marksDefaults && lines[index - 1]?.trim() === '# default:' ? [] : (byLine.get(index + 1) ?? []);
      if (++included > MAX_INCLUDES) fail(`more than the limit of ${MAX_INCLUDES} files are included`, { location });
      return read(project.find(name) ?? fail(`can't open file "${name}"`, { location }));
    });
  };
  return read(path);
}
