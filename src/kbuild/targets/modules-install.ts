// As in Linux this installs what was built, and so needs none of the variables that the build needed. Unlike Linux it
// builds first if nothing ever was, or only tests, and says so if a source has changed since.
import { join } from 'node:path';
import { warning } from '../../ground/diagnostic.ts';
import type { Context } from '../context.ts';
import { fileChangedSinceBuild } from '../engine/records.ts';
import { realStorage } from '../engine/storage.ts';
import { installModules } from '../install/modules-install.ts';
import { build } from '../steps/build.ts';
import { readConfiguration } from '../steps/configuration.ts';
import { exclusively } from '../steps/exclusively.ts';
import { builtModules, lastBuild } from '../steps/outputs.ts';

export async function run(context: Context): Promise<void> {
  const { tree, outputRoot, external, options } = context;
  await requireModules(context);

  const sandbox = context.path(context.variable('INSTALL_MOD_PATH') || join(tree.output, 'rootfs'));
  if (options.dryRun) return context.announce('INSTALL', sandbox);
  const { values: config, release } = readConfiguration(context, realStorage.read);
  await exclusively(context, sandbox, async () =>
    installModules({
      modules: (builtModules(context) ?? []).map((name) => `${name}.ko`),
      outputRoot,
      kernelBuild: tree.output,
      sandbox,
      release,
      config,
      external,
      directory: context.variable('INSTALL_MOD_DIR'),
      strip: Boolean(context.variable('INSTALL_MOD_STRIP')),
      announce: (action, path) => context.announce(action, path),
      report: (diagnostic) => context.report(diagnostic),
    }),
  );
}

async function requireModules(context: Context): Promise<void> {
  if (!builtModules(context)) return build(context, { kind: 'everything' });
  const last = lastBuild(context.outputRoot);
  if (!last?.withTests) return warnIfStale(context);
  // Leaving out the test modules would not do: a test may be linked into the module that it tests.
  const assignments = [...new Set([...last.assignments, ...context.request.assignments])];
  await build(context.derive({ assignments }), { kind: 'everything' });
}

function warnIfStale(context: Context): void {
  const hasJustBuilt = context.footprint !== undefined;
  const changed = hasJustBuilt ? undefined : fileChangedSinceBuild(realStorage, context.outputRoot);
  if (changed === undefined) return;
  context.report(
    warning(`${context.typed(changed)} has changed since the modules were built, so older ones are being installed`, {
      fix: `run '${context.command()} modules modules_install'`,
    }),
  );
}
