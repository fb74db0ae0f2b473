// Runs one target with the tree's own make and with ours, each on a copy of .config, and compares what they write.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fail } from '../ground/diagnostic.ts';
import { readText } from '../ground/text.ts';
import { dialectOf } from './dialects/detect.ts';
import { findTools } from './dialects/tools.ts';
import { parseAssignments } from './files/assignments.ts';
import { changesBetween, formatChanges } from './files/difference.ts';
import { withRecordedArchitecture } from './linux/environment.ts';
import { runConfigTarget } from './targets.ts';
import { configPath, type Output, prefixOf, type Tree, variableOf } from './tree.ts';

/** Enough empty lines to take the default at every question. */
const DEFAULT_ANSWERS = '\n'.repeat(50_000);

const COMPARABLE = /defconfig$|^all(no|yes|mod)config$|^tinyconfig$|_config$|\.config$/;

export async function configcheck(given: Tree, output: Output): Promise<void> {
  const tree = withRecordedArchitecture(given);
  const tools = findTools(tree.source) ?? fail('this tree has no Kconfig tools of its own to compare with');
  const current = configPath(tree);
  const target = variableOf(tree, 'CONFIGCHECK') || (existsSync(current) ? 'olddefconfig' : 'defconfig');
  if (!COMPARABLE.test(target) || target === 'savedefconfig') {
    fail(`configcheck cannot compare '${target}'`, { fix: 'name a defconfig, a fragment or an all*config target' });
  }
  const scratch = mkdtempSync(join(tmpdir(), 'tkbuild-configcheck-'));
  const copy = join(scratch, '.config');
  const resultOf = async (run: () => void | Promise<void>) => {
    rmSync(copy, { force: true });
    if (existsSync(current)) copyFileSync(current, copy);
    await run();
    return readText(copy) ?? fail(`'${target}' wrote no configuration`);
  };
  try {
    const source = (name: string) => readText(join(tree.source, tools, name)) ?? '';
    // Linux refuses O= once its sources have been configured, so such a tree is run in place, on the copy.
    const isInPlace = existsSync(join(tree.source, '.config')) && source('confdata.c').includes('"KCONFIG_CONFIG"');
    const { O, CONFIGCHECK, ...typed } = tree.variables;
    const variables = { ...typed, KCONFIG_CONFIG: copy, KCONFIG_NOTIMESTAMP: '1' };
    const trial = { ...tree, output: isInPlace ? tree.source : scratch, variables };
    const goal = target === 'olddefconfig' && !source('conf.c').includes(target) ? 'oldconfig' : target;
    const theirs = await resultOf(() => runMake(trial, goal));
    const ours = await resultOf(() => runConfigTarget(target, trial, { ...output, print() {} }));
    if (theirs === ours) return output.print(`${target}: the tree's own tool and tkbuild write the same bytes\n`);
    output.print(differences(theirs, ours, prefixOf(tree, dialectOf(tree, tools).prefix)));
    fail(`${target}: tkbuild does not write what the tree's own tool does`, { fix: "configure this tree with 'make'" });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function runMake({ source, output, variables, environment }: Tree, goal: string): void {
  const assignments = Object.entries({ ...variables, ...(output === source ? {} : { O: output }) }).map((pair) =>
    pair.join('='),
  );
  const { status, error, stderr } = spawnSync('make', ['-s', ...assignments, goal], {
    cwd: source,
    env: { ...environment, MAKEFLAGS: undefined, KBUILD_OUTPUT: undefined },
    input: DEFAULT_ANSWERS,
    stdio: ['pipe', 'ignore', 'pipe'],
    encoding: 'utf8',
  });
  if (status === 0) return;
  fail(`the tree's own 'make ${goal}' failed`, {
    notes: [{ message: stderr?.trim().split('\n').slice(-20).join('\n') || (error?.message ?? '') }],
    fix: 'it needs make and a C compiler, and most trees need flex and bison',
  });
}

/** The values that differ, from theirs to ours; or if none does, the first line that does. */
function differences(theirs: string, ours: string, prefix: string): string {
  const read = (text: string) => parseAssignments(text, '.config', prefix, () => {});
  const changes = changesBetween(read(theirs), read(ours));
  if (changes.length > 0) return `From the tree's own tool to tkbuild:\n${formatChanges(changes)}`;
  const [left, right] = [theirs.split('\n'), ours.split('\n')];
  const at = [...left, undefined].findIndex((line, index) => line !== right[index]);
  return `The values agree, but line ${at + 1} differs:\n-${left[at] ?? ''}\n+${right[at] ?? ''}\n`;
}
