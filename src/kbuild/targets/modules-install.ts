// As in Linux this installs what was built, and so needs none of the variables that the build needed. Unlike Linux it
// builds first if nothing ever was, or only tests, and says so if a source has changed since.
import { warning } from '../../ground/diagnostic.ts';
import type { Context } from '../context.ts';
import { fileChangedSinceBuild } from '../engine/records.ts';
import { realStorage } from '../engine/storage.ts';
import { destinationOf, sandboxOf, whileLocked } from '../install/destination.ts';
import { installModules } from '../install/modules-install.ts';
import { readConfiguration } from '../steps/configuration.ts';
import { builtModules, lastBuild } from '../steps/outputs.ts';
import { build } from './build.ts';
import { runDepmod } from './depmod.ts';

export async function run(context: Context): Promise<void> {
  const { tree, sourceRoot, outputRoot, external, options } = context;
  const strip = strips(context);
  await requireModules(context);

  if (options.dryRun) return context.announce('INSTALL', context.path(tree.variables.MODLIB || sandboxOf(context)));
  const { values: config, release } = readConfiguration(context, realStorage.read);
  const destination = destinationOf(context, release);
  await whileLocked(context, destination, () => {
    const installed = installModules({
      ...destination,
      modules: (builtModules(context) ?? []).map((name) => `${name}.ko`),
      outputRoot,
      kernelBuild: tree.output,
      config,
      external: external ? sourceRoot : undefined,
      directory: context.variable('INSTALL_MOD_DIR'),
      strip,
      announce: (action, path) => context.announce(action, path),
    });
    return runDepmod(context, destination, external ? installed : []);
  });
}

/** INSTALL_MOD_STRIP is 1, or the options of strip. All that a module can lose is its source map. */
function strips(context: Context): boolean {
  const value = context.variable('INSTALL_MOD_STRIP')?.trim() ?? '';
  if (!/^(1|((-[dgsSx]|--strip-(all|debug|unneeded))\s*)*)$/.test(value)) {
    const fix = 'write INSTALL_MOD_STRIP=1, or leave it out to keep the maps';
    context.report(warning(`INSTALL_MOD_STRIP=${value} is taken for 1: the source maps are removed`, { fix }));
  }
  return value !== '';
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
