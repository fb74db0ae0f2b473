// Grades the work in M= on a lab. What the lab gave must be as it was, the build must not warn, and then tkemu runs the check.
import { join } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { readText } from '../../ground/text.ts';
import { Context } from '../context.ts';
import { build } from './build.ts';
import { tkemu } from './kunit.ts';
import { CHECK_FILE, findLab, type Lab, labIn, TEXT_FILE } from './lab.ts';

export async function run(context: Context): Promise<void> {
  const { sourceRoot, outputRoot, tree } = context;
  if (outputRoot !== sourceRoot)
    fail("a lab's check looks for what was built beside its sources", { fix: 'leave out MO=' });
  const { LAB, SEED } = tree.variables;
  const lab = LAB ? findLab(LAB, context) : labIn(sourceRoot);
  if (!lab) {
    fail(`${context.typed(sourceRoot)} does not hold the ${CHECK_FILE} of one of our labs`, {
      fix: "name the lab with LAB=, or start one with 'tkbuild M=DIR new LAB=1'",
    });
  }
  requireGivenFiles(lab, context);
  await buildWithoutWarnings(context);
  const check = join(sourceRoot, CHECK_FILE);
  if (context.options.dryRun) return context.announce('CHECK', check);
  const kernel = context.isDefaultKernel && !context.isKernelBeside ? [] : ['-C', tree.output];
  await tkemu(context, [...kernel, ...(SEED ? ['--seed', SEED] : []), '--check', context.displayPath(check)]);
}

function requireGivenFiles({ name, files }: Lab, context: Context): void {
  for (const [file, { start, solution }] of files) {
    const path = join(context.sourceRoot, file);
    if (start !== solution || file === TEXT_FILE || readText(path)?.trimEnd() === start.trimEnd()) continue;
    fail(`this file is not as lab ${name} gives it`, {
      location: { file: path },
      fix: "change only the files that came with a TODO. For a fresh copy, run 'new' in another directory",
    });
  }
}

async function buildWithoutWarnings(context: Context): Promise<void> {
  let hasWarned = false;
  const building = new Context(context.request, {
    stdout: (text) => context.terminal.stdout(text),
    stderr: (text) => context.terminal.stderr(text),
    report(diagnostic) {
      hasWarned ||= diagnostic.severity === 'warning';
      context.report(diagnostic);
    },
  });
  try {
    await build(building, { kind: 'everything' });
  } finally {
    context.footprint = building.footprint;
  }
  if (hasWarned) fail('the check wants a build with no warning, so it has run no step');
}
