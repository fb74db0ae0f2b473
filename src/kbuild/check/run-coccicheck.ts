// From coccicheck's variables to a request for src/cocci.
import { existsSync, statSync } from 'node:fs';
import { availableParallelism, homedir } from 'node:os';
import { join } from 'node:path';
import { coccicheck } from '../../cocci/coccicheck.ts';
import { readCocciconfigs } from '../../cocci/options.ts';
import { MODES, type Mode } from '../../cocci/passes.ts';
import { writeAtomically } from '../../ground/atomic-write.ts';
import { fail } from '../../ground/diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';
import { didYouMean } from '../../ground/spelling.ts';
import { encodeText } from '../../ground/text.ts';
import { KERNEL_INCLUDE } from '../compile/kernel-paths.ts';
import type { Context } from '../context.ts';
import { StepFailure } from '../engine/step.ts';
import { findFiles } from './find-files.ts';

const SHIPPED = 'scripts/coccinelle';

/** `isWholeTree` is false for `C=`, which says nothing about the semantic patches. */
export async function runCoccicheck(context: Context, files: string[], isWholeTree: boolean): Promise<void> {
  const { sourceRoot, tree, terminal, request } = context;
  const debugFile = debugFileOf(context);
  const succeeded = await coccicheck(
    {
      ...patchesOf(context),
      mode: modeOf(context),
      root: sourceRoot,
      includes: [join(tree.source, KERNEL_INCLUDE)],
      defaults: readCocciconfigs([context.variable('HOME') || homedir(), request.cwd, sourceRoot]),
      overrides: [{ text: context.variable('SPFLAGS') ?? '', origin: 'SPFLAGS', directory: request.cwd }],
      files,
      jobs: jobsOf(context),
    },
    {
      print: (text) => terminal.stdout(encodeText(text)),
      report: (diagnostic) => context.report(diagnostic),
      introduce: context.verbose && isWholeTree ? (text) => terminal.stderr(text) : undefined,
      log: (text) => (debugFile ? writeAtomically(debugFile, text) : terminal.stderr(text)),
    },
  );
  if (!succeeded) throw new StepFailure();
}

/** Other tools put a MODE of their own in the environment, so only one on the command line has to make sense. */
function modeOf(context: Context): Mode {
  const mode = MODES.find((name) => name === context.variable('MODE'));
  const typed = context.tree.variables.MODE;
  if (mode || !typed) return mode ?? 'report';
  return fail(`MODE=${typed}: no such mode`, { fix: didYouMean(typed, MODES) ?? `the modes are ${MODES.join(', ')}` });
}

/** As in Linux, COCCI= may be given from the top of the kernel's sources. */
function patchesOf(context: Context): { patches: string[]; isChosen: boolean } {
  const shipped =
    [context.tree.source, packageRoot].map((root) => join(root, SHIPPED)).find((path) => existsSync(path)) ?? SHIPPED;
  const name = context.variable('COCCI');
  const places = name ? [context.path(name), join(shipped, '../..', name), join(shipped, name)] : [shipped];
  const path = places.find((place) => existsSync(place));
  if (!path) {
    const known = findFiles(shipped, '.cocci').map((file) => file.slice(shipped.length + 1));
    fail(`COCCI=${name}: no such file`, { fix: didYouMean(name?.replace(`${SHIPPED}/`, '') ?? '', known) });
  }
  if (!statSync(path).isDirectory()) return { patches: [path], isChosen: true };
  const patches = findFiles(path, '.cocci');
  return patches.length > 0
    ? { patches, isChosen: false }
    : fail('there are no .cocci files here', { location: { file: path } });
}

function jobsOf(context: Context): number {
  const jobs = context.variable('J');
  if (jobs && !/^[1-9]\d*$/.test(jobs)) fail(`J=${jobs}: expected a number of threads, 1 or more`);
  return jobs ? Number(jobs) : availableParallelism();
}

function debugFileOf(context: Context): string | undefined {
  const name = context.variable('DEBUG_FILE');
  if (name && existsSync(context.path(name)))
    fail(`DEBUG_FILE=${name}: the file exists`, { fix: 'remove it, or name another' });
  return name ? context.path(name) : undefined;
}
