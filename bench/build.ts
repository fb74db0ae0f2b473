// Building: a one-file module beside Linux's kbuild, and a tree of 5,000 objects beside ninja, esbuild and tsc.
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, execute, ours } from '../conformance/commands.ts';
import { packageRoot } from '../src/ground/package.ts';
import { COMPILER_DECLARATIONS } from '../src/kbuild/compile/kernel-paths.ts';
import { editorConfig } from '../src/kbuild/compile/tsconfig.ts';
import { writeCModule } from './build/c-module.ts';
import { generateTree } from './build/generated-tree.ts';
import { inTurns, medianTime, peakMemory, type Row } from './measure.ts';

let edits = 0;

export async function* run(cwd: string): AsyncIterable<Row> {
  const first = medianTime(
    15,
    () => execute(ours('tkbuild', 'M=mymod', 'new'), { cwd }),
    () => remove(cwd, 'kernel', 'mymod'),
  );
  yield { name: 'First command ever, with the kernel', unit: 'ms', ours: first, peer: 'limit', theirs: 3000, goal: 1 };
  yield* oneFileModule(cwd);
  yield* largeTree(cwd);
}

function* oneFileModule(cwd: string): Iterable<Row> {
  const tkbuild = timeBuilds(cwd, ours('tkbuild', '-C', 'kernel', 'M=mymod'), 9, () =>
    editTypeScript(cwd, 'mymod/mymod.ts'),
  );
  const { command, edit } = writeCModule(cwd);
  const kbuild = timeBuilds(cwd, command, 5, edit);
  const row = (name: string, kind: Kind, speedUp: number): Row => ({
    name: `One-file module: ${name}`,
    unit: 'ms',
    ours: tkbuild[kind],
    peer: "Linux's kbuild",
    theirs: kbuild[kind],
    goal: 1 / speedUp,
  });
  yield* [row('clean build', 'full', 8), row('after an edit', 'edit', 7), row('no-op', 'noop', 10)];
}

function* largeTree(cwd: string): Iterable<Row> {
  const command = (tree: string): Command => ours('tkbuild', '-C', 'kernel', `M=${tree}`);
  const sources = generateTree(join(cwd, 'large'), 5000);
  const { noop: timeNoop, ...timers } = buildTimers(cwd, command('large'), () =>
    editTypeScript(cwd, 'large/m250/part0.ts'),
  );
  const { full, edit, bare } = inTurns(5, { ...timers, bare: () => bareTools(cwd, join(cwd, 'large'), sources) });
  const { noop, ninja } = inTurns(9, { noop: timeNoop, ninja: ninjaTimer(join(cwd, 'large')) });
  const row = (name: string, time: number, peer: string, theirs: number, goal: number): Row => ({
    name: `5,000 objects: ${name}`,
    unit: 'ms',
    ours: time,
    peer,
    theirs,
    goal,
  });
  yield row('no-op', noop, 'ninja', ninja, 4);
  yield row('after one edit', edit, 'our full build', full, 1 / 10);
  yield row('full build', full, 'bare esbuild + bare tsc', bare, 1.5);

  generateTree(join(cwd, 'small'), 500);
  const small = timeBuilds(cwd, command('small'), 3, () => editTypeScript(cwd, 'small/m25/part0.ts'));
  yield row('full build, for linearity', full, '10 times our 500 objects', 10 * small.full, 1);

  execute([...command('large'), 'clean'], { cwd });
  yield { ...row('peak memory', peakMemory(command('large'), { cwd }), 'limit', 1500, 1), unit: 'MB' };
}

type Kind = 'full' | 'edit' | 'noop';

function timeBuilds(cwd: string, command: Command, tries: number, edit: () => void): Record<Kind, number> {
  const timers = buildTimers(cwd, command, edit);
  return { ...inTurns(tries, { full: timers.full, edit: timers.edit }), ...inTurns(9, { noop: timers.noop }) };
}

/** Each times one build. */
function buildTimers(cwd: string, command: Command, edit: () => void): Record<Kind, () => number> {
  const build = (): string => execute(command, { cwd });
  const buildAfterEdit = (): void => {
    if (!build().includes('LD [M]')) throw new Error(`${command.join(' ')} linked nothing after an edit`);
  };
  return {
    full: () => medianTime(1, build, () => execute([...command, 'clean'], { cwd })),
    edit: () => medianTime(1, buildAfterEdit, edit),
    noop: () => medianTime(1, build),
  };
}

/** An edit that changes the code, so that the module has to be linked again. */
function editTypeScript(cwd: string, file: string): void {
  appendFileSync(join(cwd, file), `pr_info('edit ${++edits}\\n');\n`);
}

function ninjaTimer(cwd: string): () => number {
  execute(['ninja'], { cwd });
  return () => medianTime(1, () => execute(['ninja'], { cwd }));
}

/** Stripping each source's types into a file with a source map, then checking them all, with nothing in between. */
function bareTools(top: string, cwd: string, sources: readonly string[]): number {
  const tool = (name: string): string => join(packageRoot, 'node_modules/.bin', name);
  // An editor's program has all of the kernel's headers. A build needs only those that are imported.
  const config = editorConfig(cwd, join(top, 'kernel')).replace('include/**/*.ts', `include/${COMPILER_DECLARATIONS}`);
  writeFileSync(join(cwd, 'tsconfig.json'), config);
  const both = (): void => {
    execute([tool('esbuild'), ...sources, '--outdir=bare', '--sourcemap=inline', '--log-level=error'], { cwd });
    execute([tool('tsc'), '-p', '.'], { cwd });
  };
  return medianTime(1, both, () => remove(cwd, 'bare'));
}

function remove(cwd: string, ...names: string[]): void {
  for (const name of names) rmSync(join(cwd, name), { recursive: true, force: true });
}
