// Random small trees, given to us and to a peer: Linux's conf, or Kconfiglib for the syntax that Linux lacks.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import type { Diagnostic } from '../../src/ground/diagnostic.ts';
import { readText } from '../../src/ground/text.ts';
import { runConfigTarget } from '../../src/kconfig/targets.ts';
import type { Outcome } from '../suite.ts';
import { type Dialect, type RandomTree, randomTree } from './random-tree.ts';

const WRITING = ['olddefconfig', 'allnoconfig', 'allyesconfig', 'allmodconfig', 'alldefconfig'];
const CHANGING = ['oldconfig', 'config', 'yes2modconfig', 'mod2yesconfig', 'mod2noconfig'];
const CONF_OPTIONS = new Map(Object.entries({ savedefconfig: '--savedefconfig=defconfig', config: '--oldaskconfig' }));

/** Loads each directory's tree, and writes `<target>.expected` beside it. */
const KCONFIGLIB_SCRIPT = `
import kconfiglib, os, sys
for directory in sys.argv[1:]:
    os.chdir(directory)
    tree = kconfiglib.Kconfig(warn=False)
    tree.write_config('alldefconfig.expected', header='')
    tree.load_config('start')
    tree.write_config('olddefconfig.expected', header='')
`;

export async function againstConf(conf: string, directory: string, count: number): Promise<Outcome> {
  const failures: string[] = [];
  let compared = 0;
  for (const [index, tree] of sample('linux', count).entries()) {
    const home = plant(tree, join(directory, `linux-${index}`));
    for (const target of [...WRITING, 'savedefconfig', 'listnewconfig', ...(tree.hidesMembers ? [] : CHANGING)]) {
      compared++;
      reset(home, tree);
      // Past the end of its input, conf may repeat a question for ever.
      const options = {
        cwd: home,
        env: {},
        input: tree.answers + '\n'.repeat(500),
        encoding: 'utf8',
        timeout: 10_000,
      } as const;
      const theirs = spawnSync(conf, [CONF_OPTIONS.get(target) ?? `--${target}`, 'Kconfig'], options);
      const expected = observe(home, target, theirs.stdout, theirs.stderr);
      const { stdout, stderr } = await runOurs(home, tree, target);
      const difference = firstDifference(expected, observe(home, target, stdout, stderr));
      if (difference) failures.push(`tree ${index}, ${target}: ${difference}`);
    }
  }
  return { name: 'random trees: files, dialogues and warnings equal to conf', compared, failures };
}

export async function againstKconfiglib(directory: string, count: number): Promise<Outcome> {
  const trees = sample('classic', count).map((tree, index) => ({
    tree,
    home: plant(tree, join(directory, `classic-${index}`)),
  }));
  execFileSync('/usr/bin/python3', ['-c', KCONFIGLIB_SCRIPT, ...trees.map(({ home }) => home)]);
  const assignments = (path: string) =>
    readFileSync(path, 'utf8')
      .match(/^(# )?CONFIG_.*/gm)
      ?.join('\n') ?? '';
  const failures: string[] = [];
  for (const [index, { tree, home }] of trees.entries()) {
    for (const target of ['alldefconfig', 'olddefconfig']) {
      await runOurs(home, tree, target);
      const difference = firstDifference(
        assignments(join(home, `${target}.expected`)),
        assignments(join(home, '.config')),
      );
      if (difference) failures.push(`tree ${index}, ${target}: ${difference}`);
    }
  }
  return { name: 'random trees in the older syntax: values equal to Kconfiglib', compared: count * 2, failures };
}

export function firstDifference(expected: string, actual: string): string | undefined {
  if (expected === actual) return undefined;
  const [theirs, ours] = [expected.split('\n'), actual.split('\n')];
  const at = [...theirs, undefined].findIndex((line, index) => line !== ours[index]);
  return `line ${at + 1} should be ${JSON.stringify(theirs[at])}, and is ${JSON.stringify(ours[at])}`;
}

function sample(dialect: Dialect, numRuns: number): RandomTree[] {
  return fc.sample(randomTree(dialect), { numRuns, seed: Number(process.env.FC_SEED ?? 612) });
}

function plant(tree: RandomTree, home: string): string {
  mkdirSync(home, { recursive: true });
  writeFileSync(join(home, 'Kconfig'), tree.kconfig);
  writeFileSync(join(home, 'start'), tree.config);
  return home;
}

function reset(home: string, tree: RandomTree): void {
  writeFileSync(join(home, '.config'), tree.config);
  rmSync(join(home, 'defconfig'), { force: true });
}

async function runOurs(home: string, tree: RandomTree, target: string) {
  reset(home, tree);
  const stdout: string[] = [];
  const stderr: string[] = [];
  const output = {
    input: Readable.from([tree.answers]),
    print: (text: string) => stdout.push(text),
    report: ({ message }: Diagnostic) => stderr.push(message),
  };
  await runConfigTarget(
    target,
    { kind: 'foreign', source: home, output: home, variables: {}, environment: {} },
    output,
  );
  return { stdout: stdout.join(''), stderr: stderr.join('\n') };
}

/** conf warns of unmet dependencies at each step of its work, so they are compared only where it takes one step. */
function observe(home: string, target: string, stdout: string, stderr: string): string {
  const unmet = WRITING.includes(target)
    ? [...new Set(stderr.match(/unmet direct dependencies detected for \w+/g))].sort()
    : [];
  // conf simplifies expressions, and we do not. With ones as odd as these, that shows in help and in indentation.
  const dialogue = stdout.replace(/^Symbol: .*?\n\n\n/gms, '').replace(/^ +/gm, '');
  return [dialogue, readText(join(home, '.config')), readText(join(home, 'defconfig')), ...unmet].join('\n');
}
