// When a status other than 0 is a failure. There are two sets of rules: sh's, and the strict ones by which a script is a
// test. Under those, `! a` fails if `a` succeeds, `a && b` fails if `a` does, and so do a pipeline and a `$(...)`.
import type { Job, Pipeline, Stage } from './syntax.ts';

const TESTS = ['test', '['];
const JUMPS = ['break', 'continue', 'return'];

/** Whether a job, whose last step to run had this index and status, has only answered a question. */
export function isAnswer({ steps }: Job, index: number, status: number, isStrict: boolean): boolean {
  const [ran, last] = [steps[index]?.pipeline, steps.at(-1)?.pipeline] as [Pipeline, Pipeline];
  if (!isStrict) return ran !== last || ran.isNegated;
  if (ran === last) return false;
  return isOneOf(JUMPS, last.stages) || (status === 1 && isOneOf(TESTS, ran.stages) && !isOneOf(TESTS, last.stages));
}

/** Whether the status of a pipeline is that of a job inside it, which has been judged already. */
export function passesStatusOn({ stages, isNegated }: Pipeline): boolean {
  return !isNegated && stages.length === 1 && !['command', 'subshell'].includes(stages[0]?.kind ?? '');
}

/** Whether the strict rules give way to sh's inside a pipeline that `!`, `&&` or `||` deals with. */
export function asksQuestion({ stages }: Pipeline, functions: ReadonlyMap<string, unknown>): boolean {
  const asks = (stage: Stage): boolean =>
    stage.kind === 'command' ? TESTS.includes(nameOf(stage)) || functions.has(nameOf(stage)) : stage.kind !== 'for';
  return stages.some(asks);
}

/** The command's name, if it is written out. */
export function nameOf(stage: Stage | undefined): string {
  const [part, more] = (stage?.kind === 'command' && stage.words[0]) || [];
  return part && !more && 'text' in part ? part.text : '';
}

export function lastFailure(statuses: number[]): number {
  return statuses.findLast((status) => status !== 0) ?? 0;
}

function isOneOf(names: string[], stages: Stage[]): boolean {
  return names.includes(nameOf(stages.at(-1)));
}
