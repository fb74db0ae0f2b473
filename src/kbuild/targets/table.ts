// Every named target. Each one's file is loaded only when it is asked for.
import { packageVersion } from '../../ground/package.ts';
import { isConfigTarget } from '../../kconfig/target-names.ts';
import type { Context } from '../context.ts';

export interface Target {
  help: string;
  /** `run` throws a DiagnosticError, or a StepFailure once it has reported why. */
  load(): Promise<{ run(context: Context, name: string): void | Promise<void> }>;
  /** Whether it makes sense only with M=, or only without. */
  only?: 'external' | 'kernel';
  /** Whether it also works in a foreign tree, such as Linux. */
  anyTree?: boolean;
  /** Whether a missing ./kernel is left missing. */
  needsNoKernel?: boolean;
}

export const TARGETS: Readonly<Record<string, Target>> = {
  all: { help: 'Build vmlinux and the modules; with M=, its modules (the default)', load: () => import('./build.ts') },
  vmlinux: { help: 'Build the kernel alone', only: 'kernel', load: () => import('./build.ts') },
  modules: { help: 'Build the modules', load: () => import('./build.ts') },
  modules_prepare: {
    help: 'Make what external modules compile against',
    only: 'kernel',
    load: () => import('./build.ts'),
  },
  modules_install: {
    help: 'Install the modules into INSTALL_MOD_PATH (default: rootfs in the build directory)',
    load: () => import('./modules-install.ts'),
  },
  depmod: {
    help: 'Index the installed modules again, after a .ko was copied in or deleted',
    load: () => import('./depmod.ts'),
  },
  new: {
    help: 'Start a module in M=: a bare one, a copy of SAMPLE=, or LAB= (with SOLUTION=1, solved)',
    only: 'external',
    load: () => import('./new.ts'),
  },
  labcheck: {
    help: 'Build the lab in M= and grade it (LAB=, SEED=)',
    only: 'external',
    load: () => import('./labcheck.ts'),
  },
  kunit: {
    help: 'Build the KUnit tests and run them (FORMAT=summary|ktap|junit, FILTER=, SEED=, COVERAGE=)',
    load: () => import('./kunit.ts'),
  },
  torture: {
    help: 'Look for bugs in M= with no script (RUNS=, SEED=, SCRIPT=, SHARD=, J=, FORMAT=, COVERAGE=)',
    only: 'external',
    load: () => import('./torture.ts'),
  },
  'list-modules': {
    help: 'Print the .ko files that a build would make',
    anyTree: true,
    load: () => import('./list.ts'),
  },
  'list-objects': { help: 'Print the objects that a build would make', anyTree: true, load: () => import('./list.ts') },
  kernelrelease: {
    help: 'Print the release, as in `uname -r`',
    load: printing(
      async (context) => (await (await import('../steps/configuration.ts')).previewConfiguration(context)).release,
    ),
  },
  kernelversion: {
    help: 'Print the version, without LOCALVERSION',
    needsNoKernel: true,
    load: printing(packageVersion),
  },
  image_name: { help: "Print the name of the kernel's image", needsNoKernel: true, load: printing(() => 'vmlinux') },
  abidiff: {
    help: 'Compare the exports of the builds in OLD= and NEW=, and fail on a break',
    anyTree: true,
    needsNoKernel: true,
    load: () => import('./abidiff.ts'),
  },
  namespacecheck: {
    help: 'List the exports that no module of the build uses',
    load: () => import('./namespacecheck.ts'),
  },
  coccicheck: {
    help: 'Check the sources with semantic patches (MODE=, COCCI=, J=, SPFLAGS=, DEBUG_FILE=)',
    needsNoKernel: true,
    load: () => import('./coccicheck.ts'),
  },
  clean: {
    help: 'Remove what was built, but keep what external modules need',
    needsNoKernel: true,
    load: () => import('./clean.ts'),
  },
  mrproper: {
    help: 'Remove all that was built, and the configuration',
    only: 'kernel',
    needsNoKernel: true,
    load: () => import('./mrproper.ts'),
  },
  help: {
    help: 'Print this',
    anyTree: true,
    needsNoKernel: true,
    async load() {
      const { helpText } = await import('./help.ts');
      return { run: (context) => context.print(helpText(TARGETS, context.tree)) };
    },
  },
};

const CONFIGURE: Target = { help: '', only: 'kernel', anyTree: true, load: () => import('./configure.ts') };

export function findTarget(name: string): Target | undefined {
  if (Object.hasOwn(TARGETS, name)) return TARGETS[name];
  return isConfigTarget(name) ? CONFIGURE : undefined;
}

function printing(line: (context: Context) => string | Promise<string>): Target['load'] {
  return async () => ({ run: async (context) => context.print(`${await line(context)}\n`) });
}
