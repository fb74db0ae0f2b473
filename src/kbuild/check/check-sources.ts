// `C=1` and `C=2`: after a build, hands its sources to `CHECK`, which is coccicheck unless another is named.
import { fail } from '../../ground/diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import type { Context } from '../context.ts';

/** As in Linux, `C` counts only on the command line: too many environments have one. */
export function checkLevel({ tree }: Context): number {
  const level = tree.variables.C || '0';
  return /^[012]$/.test(level)
    ? Number(level)
    : fail(`C=${level}: expected C=1, to check what is recompiled, or C=2, to check all`);
}

export async function checkSources(
  context: Context,
  sources: { recompiled: string[]; needed: string[] },
): Promise<void> {
  const level = checkLevel(context);
  if (level === 0) return;
  const files = [...new Set(level === 1 ? sources.recompiled : sources.needed)].sort();
  const checker = context.variable('CHECK');
  if (checker && !/^(\S*\/)?coccicheck$/.test(checker)) {
    for (const file of files) await runChecker(context, checker, file);
    return;
  }
  for (const file of files) context.announce('CHECK', file);
  if (files.length > 0 && !context.options.dryRun)
    await (await import('./run-coccicheck.ts')).runCoccicheck(context, files, false);
}

async function runChecker(context: Context, checker: string, file: string): Promise<void> {
  const words = [checker, context.variable('CHECKFLAGS'), context.variable('CF'), shellQuote(file)];
  const command = words.filter(Boolean).join(' ');
  if (context.verbose) context.say(`  ${command}`);
  else context.announce('CHECK', file);
  if (context.options.dryRun) return;

  const { execa } = await import('execa');
  const { cwd, environment: env } = context.request;
  const { stdout, stderr, failed, exitCode, signal } = await execa('/bin/sh', ['-c', command], {
    cwd,
    env,
    stdin: 'ignore',
    encoding: 'buffer',
    stripFinalNewline: false,
    reject: false,
  });
  context.terminal.stdout(stdout);
  context.terminal.stderr(stderr);
  if (failed) fail(`CHECK=${checker} failed with ${signal ?? `status ${exitCode}`}`, { location: { file } });
}
