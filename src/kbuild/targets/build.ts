// The targets that build. Nearly always nothing has changed, which the seal proves before any of the machinery is loaded.
import { checkLevel } from '../check/check-sources.ts';
import type { Context } from '../context.ts';
import { filesAreUnchanged, loadSeal } from '../engine/seal.ts';
import { realStorage } from '../engine/storage.ts';
import { changedRead } from '../make/reads.ts';
import type { Goal } from '../steps/goals.ts';

/** `all` and `modules` are one: the kernel's modules cannot be linked without knowing all of vmlinux. */
const GOALS = { all: 'everything', modules: 'everything', vmlinux: 'vmlinux', modules_prepare: 'headers' } as const;

export function run(context: Context, name: keyof typeof GOALS): Promise<void> {
  return build(context, { kind: GOALS[name] });
}

/** Throws a DiagnosticError, or a StepFailure once the errors have been reported. */
export async function build(context: Context, goal: Goal): Promise<void> {
  const { tree, sourceRoot, request, options } = context;
  const key = JSON.stringify([goal, tree.source, tree.output, sourceRoot, request.assignments, request.withTests]);
  const seal = checkLevel(context) === 2 || options.alwaysMake ? undefined : loadSeal(realStorage, context.outputRoot);
  if (
    seal?.request === key &&
    filesAreUnchanged(realStorage, seal) &&
    changedRead(seal.questions, request.environment) === undefined
  ) {
    context.footprint = seal;
    for (const line of seal.lines) context.print(`${line}\n`);
    for (const warning of seal.warnings) context.report(warning);
    return;
  }
  await (await import('../steps/build.ts')).runBuild(context, goal, key);
}
