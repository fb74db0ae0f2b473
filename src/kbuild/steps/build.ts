// A build that may have work to do: lock the directory, then configuration, plan and goal, then remember what was done.
import { join } from 'node:path';
import { type Diagnostic, fail, warning } from '../../ground/diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { withBatchFlags } from '../../ground/v8-flags.ts';
import { checkSources } from '../check/check-sources.ts';
import { HEADERS_DIGEST } from '../compile/kernel-paths.ts';
import type { Context } from '../context.ts';
import { Engine } from '../engine/engine.ts';
import { type Footprint, saveSeal } from '../engine/seal.ts';
import { realStorage } from '../engine/storage.ts';
import { claimBuildDirectory } from '../locate/build-directory.ts';
import {
  type Configuration,
  failUnbuilt,
  readConfiguration,
  requireConfigFile,
  updateConfiguration,
} from './configuration.ts';
import { exclusively } from './exclusively.ts';
import { type Goal, Goals } from './goals.ts';
import { planRequest, updatePlan } from './planning.ts';
import { Progress } from './progress.ts';
import { Session } from './session.ts';

/** A smaller build is over before the optimising compiler starts. */
const MANY_OBJECTS = 30;

/** `key` is what the seal will know the request by. */
export async function runBuild(context: Context, goal: Goal, key: string): Promise<void> {
  if (!context.external) {
    requireConfigFile(context);
    if (!context.options.dryRun) claimBuildDirectory(context.tree);
  }
  await exclusively(context, context.outputRoot, async () => {
    const progress = new Progress(context);
    const engine = new Engine({
      ...context.options,
      storage: realStorage,
      outputRoot: context.outputRoot,
      variable: (name) => context.variable(name),
      listener: progress,
    });
    let session: Session | undefined;
    try {
      session = await prepare(context, engine, goal);
      for (const line of session.plan.output) context.print(`${line}\n`);
      for (const diagnostic of [...overriddenSymbols(context, engine), ...session.plan.diagnostics])
        progress.report(diagnostic);
      const goals = new Goals(session);
      const reach = (): Promise<void> => goals.reach(goal);
      await (session.plan.objects.length < MANY_OBJECTS ? reach() : withBatchFlags(reach));
      await checkSources(context, goals.maker.objects);
      if (goal.kind === 'everything') removeAbandoned(context, engine, progress);
    } finally {
      context.footprint = footprintOf(context, engine, session);
      engine.save();
    }
    seal(session, key, progress.reported);
  });
}

async function prepare(context: Context, engine: Engine, goal: Goal): Promise<Session> {
  const configuration = context.external
    ? builtKernelConfiguration(context, engine)
    : await updateConfiguration(context, engine);
  engine.config = configuration.values;
  const request = planRequest(context, configuration, goal.kind === 'files' ? goal.paths : undefined);
  return new Session(context, engine, request, await updatePlan(context, engine, request));
}

function builtKernelConfiguration(context: Context, { disk }: Engine): Configuration {
  const configuration = readConfiguration(context, (path) => disk.read(path));
  if (!disk.exists(join(context.tree.output, HEADERS_DIGEST))) failUnbuilt(context, HEADERS_DIGEST);
  if (configuration.values.CONFIG_MODULES === false) {
    fail('the present kernel disabled CONFIG_MODULES, so external modules cannot be built for it', {
      fix: `run 'tkconfig -C ${context.typed(context.tree.output)} set MODULES=y', then '${context.kernelCommand()}'`,
    });
  }
  return configuration;
}

/** `CONFIG_X=n` looks like a way to configure the kernel, but only the Kbuild files see it, as in Linux. */
function overriddenSymbols(context: Context, { config }: Engine): Diagnostic[] {
  if (context.external) return [];
  return Object.entries(context.tree.variables).flatMap(([name, typed]) => {
    if (!Object.hasOwn(config, name)) return [];
    const value = config[name];
    const spellings = value === false ? ['n', ''] : [value === true ? 'y' : String(value)];
    if (spellings.includes(typed ?? '')) return [];
    const setting = shellQuote(`${name}=${typed || 'n'}`);
    return warning(`${name} on the command line reaches the Kbuild files, but not .config or the sources`, {
      fix: `to change the configuration, run: tkconfig -C ${context.typed(context.tree.output)} set ${setting}`,
    });
  });
}

function removeAbandoned(context: Context, engine: Engine, progress: Progress): void {
  const { removed, orphans } = engine.prune();
  for (const path of removed) if (path.endsWith('.ko')) context.announce('CLEAN', path);
  for (const path of orphans) {
    progress.report(
      warning(
        `${context.typed(path)} is used, but the rule that made it is gone or is not reached, so it may be stale`,
        {
          fix: "make it a prerequisite of the object that imports it, or delete it; to keep it as a source, run 'clean' once",
        },
      ),
    );
  }
}

function footprintOf(context: Context, engine: Engine, session?: Session): Footprint {
  const { environment, queries = [] } = session?.plan.reads ?? {};
  return {
    sightings: engine.disk.sightings(),
    questions: { environment: { ...environment, ...context.environmentRead }, queries },
  };
}

function seal({ context, engine, plan, sealable }: Session, request: string, warnings: Diagnostic[]): void {
  // A seal does not know the options of its build.
  if (context.options.dryRun || !sealable || plan.reads.options !== undefined || !engine.isSettled()) return;
  const footprint = context.footprint as Footprint;
  saveSeal(realStorage, context.outputRoot, { request, ...footprint, lines: plan.output, warnings });
}
