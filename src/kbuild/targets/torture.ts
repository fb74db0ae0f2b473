// Builds the modules in M=, and has tkemu look for their bugs with commands of its own.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import type { Context } from '../context.ts';
import { providersOf } from '../kunit/providers.ts';
import { builtModules } from '../steps/outputs.ts';
import { buildAside, tkemu } from './kunit.ts';

const FORMATS = ['summary', 'junit', 'json'];
const RUNS_FOR_EACH_MODULE = 1000;

export async function run(context: Context): Promise<void> {
  const { tree } = context;
  const { FORMAT, RUNS, SEED, SHARD, SCRIPT, COVERAGE, J } = tree.variables;
  const format = FORMAT || 'summary';
  if (!FORMATS.includes(format)) fail(`FORMAT=${format} is unknown`, { fix: `use one of ${FORMATS.join(', ')}` });
  if (RUNS && !/^[1-9]\d*$/.test(RUNS)) fail(`RUNS=${RUNS} is not a number of runs`, { fix: 'write, say, RUNS=5000' });
  await buildAside(context, {}, format !== 'summary');
  if (context.options.dryRun) return context.announce('TORTURE', context.outputRoot);

  const own = (builtModules(context) ?? []).map((name) => join(context.outputRoot, `${name}.ko`));
  if (own.length === 0) fail('the build made no module to torture', { fix: "list one in Kbuild: 'obj-m += mymod.o'" });
  // The kernel's own modules come from the sandbox.
  const providers = providersOf(context).filter((path) => !path.startsWith(join(tree.output, '/')));
  const sandbox = context.variable('INSTALL_MOD_PATH');
  const options = {
    '-C': context.isDefaultKernel && !context.isKernelBeside ? '' : context.typed(tree.output),
    '--root': sandbox && existsSync(context.path(sandbox)) ? context.path(sandbox) : '',
    '--format': format,
    '--seed': SEED,
    '--shard': SHARD,
    '--coverage': COVERAGE,
    '-j': J,
    '--torture': RUNS || String(RUNS_FOR_EACH_MODULE * own.length),
  };
  await tkemu(context, [
    ...Object.entries(options).flatMap(([name, value]) => (value ? [name, value] : [])),
    ...['--', ...(SCRIPT ? [SCRIPT] : []), ...[...providers, ...own].map((path) => context.typed(path))],
  ]);
}
