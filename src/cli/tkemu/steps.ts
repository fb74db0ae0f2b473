// A check: a script that headings divide into steps, each of which gets fresh machines. docs/labs.md gives the format.
import { fail } from '../../ground/diagnostic.ts';

export interface Step {
  /** From 1. */
  number: number;
  title: string;
  kind: 'run' | 'sweep' | 'explore';
  /** How many to explore. */
  schedules: number;
  /** What precedes the first heading, and the step's own lines, each at its own line number. */
  commands: string;
}

const HEADING = /^## *(?:(run|sweep)|explore +([1-9]\d{0,6})): *(\S.*)$/;

export function parseSteps(text: string, file: string): Step[] {
  const lines = text.split('\n');
  const starts = lines.flatMap((line, index) => (/^##(?!#)/.test(line) ? [index] : []));
  const fix = "begin each with '## run: TITLE', '## sweep: TITLE' or '## explore COUNT: TITLE'";
  if (starts.length === 0) fail('this check has no steps', { location: { file }, fix });
  const preamble = lines.slice(0, starts[0]);
  return starts.map((start, index) => {
    const location = { file, line: start + 1, lineText: lines[start] };
    const [, kind = 'explore', schedules = 1, title = ''] =
      HEADING.exec(lines[start]?.trim() ?? '') ?? fail("this is no step's heading", { location, fix });
    const own = lines.slice(start, starts[index + 1]);
    if (own.every((line) => /^\s*(#|$)/.test(line))) fail('this step has no commands', { location });
    const commands = `${preamble.map((line) => `${line}\n`).join('')}${'\n'.repeat(start - preamble.length)}${own.join('\n')}`;
    return { number: index + 1, title, kind: kind as Step['kind'], schedules: Number(schedules), commands };
  });
}

export function stepNumbered(number: number, steps: readonly Step[], file: string): Step {
  return steps[number - 1] ?? fail(`there is no step ${number}: the last is ${steps.length}`, { location: { file } });
}
