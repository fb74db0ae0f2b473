import type { Program } from 'oxc-parser';
import { fail, locate } from '../../ground/diagnostic.ts';
import { refuseDeepNesting } from '../../ground/nesting.ts';
import { parseScript } from '../../ground/parse-script.ts';

export function parseProgram(path: string, text: string): Program {
  refuseDeepNesting(path, text);
  const parsed = parseScript(path, text);
  const [problem] = parsed.errors;
  const { start = 0, end = 0 } = problem?.labels[0] ?? {};
  return problem ? fail(problem.message, { location: locate(path, text, start, end) }) : parsed.program;
}
