// The plan is a step like any other: the Kbuild files are evaluated again only when something that they read changes.
import { existsSync } from 'node:fs';
import { isAbsolute, join, relative } from 'node:path';
import { decodeText } from '../../ground/text.ts';
import { acceptsFlag, acceptsLinkerFlag } from '../compile/flags.ts';
import type { Context } from '../context.ts';
import { digest } from '../engine/digest.ts';
import type { Engine } from '../engine/engine.ts';
import { STATE_DIRECTORY } from '../engine/state-file.ts';
import { changedRead } from '../make/reads.ts';
import type { Plan, PlanHost, PlanRequest } from '../plan/plan.ts';
import type { Configuration, ReadFile } from './configuration.ts';

/** These have had their whole effect by now, so another spelling of them is no reason for a new plan. */
const SPENT_ASSIGNMENT = /^((M|MO|O|SUBDIRS)=|V=[02]?$)/;

export function planRequest(
  context: Context,
  { makeVariables, release }: Omit<Configuration, 'values'>,
  goals?: readonly string[],
): PlanRequest {
  const { sourceRoot, outputRoot, tree, external, request } = context;
  return {
    sourceRoot,
    outputRoot,
    kernelSource: tree.source,
    kernelBuild: tree.output,
    external,
    config: makeVariables,
    kernelRelease: release,
    assignments: [...assignmentsForKbuild(context), ...(request.withTests ? ['KUNIT=m'] : [])],
    goals,
  };
}

/** Those of the command line, in a form that holds wherever it was typed. */
export function assignmentsForKbuild(context: Context): string[] {
  return context.request.assignments
    .filter((assignment) => !SPENT_ASSIGNMENT.test(assignment))
    .map((assignment) => rebaseExtraSymbols(context, assignment));
}

/**
 * The plan takes relative paths from the top of the output. Those on the command line start where it was typed, unless
 * they lead to a file only from there.
 */
function rebaseExtraSymbols(context: Context, assignment: string): string {
  const [, variable, value] = /^(KBUILD_EXTRA_SYMBOLS\+?=)([^$]+)$/.exec(assignment) ?? [];
  if (value === undefined) return assignment;
  const exists = (path: string): boolean => existsSync(context.path(path));
  const isFromOutput = (path: string): boolean => !exists(path) && existsSync(join(context.outputRoot, path));
  const rebase = (path: string): string =>
    isAbsolute(path) || isFromOutput(path) ? path : relative(context.outputRoot, context.path(path));
  return `${variable}${exists(value) || isFromOutput(value) ? rebase(value) : value.replace(/\S+/g, rebase)}`;
}

export function planHost(context: Context, read: ReadFile): PlanHost {
  const { environment } = context.request;
  return { read, environment, options: optionLetters(context), acceptsFlag, acceptsLinkerFlag };
}

/** As MAKEFLAGS has them. */
export function optionLetters({ options }: Context): string {
  const letters = { B: options.alwaysMake, k: options.keepGoing, n: options.dryRun, s: options.silent };
  return Object.entries(letters)
    .map(([letter, isSet]) => (isSet ? letter : ''))
    .join('');
}

export async function updatePlan(context: Context, engine: Engine, request: PlanRequest): Promise<Plan> {
  const path = join(context.outputRoot, STATE_DIRECTORY, 'plan.json');
  let plan: Plan | undefined;
  const saved = (): Plan => {
    plan ??= JSON.parse(decodeText(engine.disk.read(path) as Uint8Array)) as Plan;
    return plan;
  };
  await engine.run({
    name: path,
    summary: context.summary('PLAN', context.sourceRoot),
    silent: true,
    command: '',
    settings: digest(JSON.stringify(request)),
    inputs: [],
    outputs: [path],
    essential: true,
    otherReason() {
      const { reads, rules } = saved();
      // Such a recipe needs the makefiles read in any case, and each $(shell) is to run only once.
      if (rules.some(({ recipe }) => !recipe)) return ' a recipe that is expanded as it runs';
      if ((reads.options ?? optionLetters(context)) !== optionLetters(context)) return ': MAKEFLAGS';
      const changed = changedRead(reads, context.request.environment);
      return changed && `: ${changed}`;
    },
    async run() {
      const { planBuild } = await import('../plan/plan-build.ts');
      plan = planBuild(
        request,
        planHost(context, (file) => engine.disk.read(file)),
      );
      const { files, present, absent } = plan.reads;
      const exists = (file: string): boolean => engine.disk.exists(file);
      return {
        reads: { files, existence: [...present, ...absent] },
        // The records hold the lists of files.
        files: [[path, JSON.stringify({ ...plan, reads: { ...plan.reads, files: [], present: [], absent: [] } })]],
        volatile: present.every(exists) && !absent.some(exists) ? undefined : ' a change during the last build',
      };
    },
  });
  return saved();
}
