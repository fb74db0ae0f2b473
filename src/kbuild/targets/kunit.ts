// Builds with KUNIT=m, so that `obj-$(KUNIT)` lists the tests, and has tkemu run them. No other build sets that
// variable, so tests cost a plain build nothing and a broken one does not stop it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { KUNIT_SYMBOL } from '../../formats/ktap.ts';
import { fail } from '../../ground/diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';
import type { Context } from '../context.ts';
import { StepFailure } from '../engine/step.ts';
import { providersOf } from '../kunit/providers.ts';
import { unlistedTests } from '../kunit/unlisted-tests.ts';
import { previewConfiguration } from '../steps/configuration.ts';
import { builtFacts, builtModules } from '../steps/outputs.ts';
import { build } from './build.ts';

const FORMATS = ['summary', 'ktap', 'junit'];

export async function run(context: Context): Promise<void> {
  const { FORMAT, FILTER, SEED, COVERAGE } = context.tree.variables;
  const format = FORMAT || 'summary';
  if (!FORMATS.includes(format)) fail(`FORMAT=${format} is unknown`, { fix: `use one of ${FORMATS.join(', ')}` });
  await requireKunit(context);
  await buildAside(context, { withTests: true }, format !== 'summary');
  if (context.options.dryRun) return context.announce('KUNIT', context.outputRoot);

  if (context.external) checkForUnlistedTests(context);
  const sandbox = context.variable('INSTALL_MOD_PATH');
  await tkemu(context, [
    ...['-C', context.tree.output, '--format', format],
    ...(sandbox && existsSync(context.path(sandbox)) ? ['--root', context.path(sandbox)] : []),
    ...(SEED ? ['--seed', SEED] : []),
    ...(COVERAGE ? ['--coverage', COVERAGE] : []),
    ...(FILTER ? ['--append', `kunit.filter_glob="${FILTER}"`] : []),
    ...['--kunit', ...imagesToTest(context)],
  ]);
}

async function requireKunit(context: Context): Promise<void> {
  if ((await previewConfiguration(context)).values.CONFIG_KUNIT) return;
  fail('the present kernel disabled CONFIG_KUNIT, so it cannot run tests', {
    fix: `run 'tkconfig -C ${context.typed(context.tree.output)} set KUNIT=y', then '${context.kernelCommand()}'`,
  });
}

/** When stdout is for a program to read, the build's lines go to stderr. */
export async function buildAside(
  context: Context,
  options: { withTests?: boolean },
  keepsStdoutClean: boolean,
): Promise<void> {
  const building = context.derive(options, keepsStdoutClean ? (text) => context.terminal.stderr(text) : undefined);
  try {
    await build(building, { kind: 'everything' });
  } finally {
    context.footprint = building.footprint;
  }
}

function checkForUnlistedTests(context: Context): void {
  const unlisted = unlistedTests(context);
  for (const diagnostic of unlisted) context.report(diagnostic);
  if (unlisted.length === 0) return;
  const uses = (builtModules(context) ?? []).flatMap((name) => builtFacts(context, name).undefinedSymbols);
  if (!uses.some(({ name }) => name === KUNIT_SYMBOL)) fail('no tests were run');
}

function imagesToTest(context: Context): string[] {
  const modules = (builtModules(context) ?? []).map((name) => join(context.outputRoot, `${name}.ko`));
  return context.external && modules.length > 0 ? [...providersOf(context), ...modules] : ['vmlinux', ...modules];
}

export async function tkemu({ request, terminal }: Context, args: string[]): Promise<void> {
  const child = spawn(process.execPath, [join(packageRoot, 'bin/tkemu.js'), ...args], {
    cwd: request.cwd,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  child.stdout.on('data', (chunk) => terminal.stdout(chunk));
  child.stderr.on('data', (chunk) => terminal.stderr(chunk));
  const [status] = await once(child, 'close');
  if (status !== 0) throw new StepFailure();
}
