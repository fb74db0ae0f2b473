// Builds with KUNIT=m, so that `obj-$(KUNIT)` lists the tests, and has tkemu run them. No other build sets that
// variable, so tests cost a plain build nothing and a broken one does not stop it.
import { join } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';
import { Context } from '../context.ts';
import { StepFailure } from '../engine/step.ts';
import { build } from '../steps/build.ts';
import { previewConfiguration } from '../steps/configuration.ts';
import { builtModules } from '../steps/outputs.ts';

const FORMATS = ['summary', 'ktap', 'junit'];

export async function run(context: Context): Promise<void> {
  const { FORMAT, FILTER, SEED } = context.tree.variables;
  const format = FORMAT || 'summary';
  if (!FORMATS.includes(format)) fail(`FORMAT=${format} is unknown`, { fix: `use one of ${FORMATS.join(', ')}` });
  await requireKunit(context);
  await buildTests(context, format !== 'summary');
  if (context.options.dryRun) return context.announce('KUNIT', context.outputRoot);

  const modules = (builtModules(context) ?? []).map((name) => join(context.outputRoot, `${name}.ko`));
  const sandbox = context.variable('INSTALL_MOD_PATH');
  await tkemu(context, [
    ...['-C', context.tree.output, '--format', format],
    ...(sandbox ? ['--root', context.path(sandbox)] : []),
    ...(SEED ? ['--seed', SEED] : []),
    ...(FILTER ? ['--append', `kunit.filter_glob="${FILTER}"`] : []),
    ...['--kunit', ...(context.external && modules.length > 0 ? [] : ['vmlinux']), ...modules],
  ]);
}

async function requireKunit(context: Context): Promise<void> {
  if ((await previewConfiguration(context)).values.CONFIG_KUNIT) return;
  fail('the present kernel disabled CONFIG_KUNIT, so it cannot run tests', {
    fix: `run 'tkconfig -C ${context.typed(context.tree.output)} set KUNIT=y', then '${context.kernelCommand()}'`,
  });
}

/** When stdout is for a program to read, the build's lines go to stderr. */
async function buildTests(context: Context, keepsStdoutClean: boolean): Promise<void> {
  const { request, terminal } = context;
  const building = new Context(
    { ...request, assignments: [...request.assignments, 'KUNIT=m'] },
    {
      stdout: (text) => (keepsStdoutClean ? terminal.stderr(text) : terminal.stdout(text)),
      stderr: (text) => terminal.stderr(text),
      report: (diagnostic) => context.report(diagnostic),
    },
  );
  try {
    await build(building, { kind: 'everything' });
  } finally {
    context.footprint = building.footprint;
  }
}

async function tkemu({ request, terminal }: Context, args: string[]): Promise<void> {
  const { execa } = await import('execa');
  const { stdout, stderr, failed } = await execa(process.execPath, [join(packageRoot, 'bin/tkemu.js'), ...args], {
    cwd: request.cwd,
    stdin: 'ignore',
    reject: false,
    stripFinalNewline: false,
  });
  terminal.stdout(stdout);
  terminal.stderr(stderr);
  if (failed) throw new StepFailure();
}
