// Linux's own kunit.py must read our KTAP, and count in it what our summary counts.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { packageRoot } from '../src/ground/package.ts';
import { buildModules, kernel } from '../test/support/kernel.ts';
import { KUNIT_FIXTURES } from './kunit/fixtures.ts';
import { linuxSource } from './references.ts';
import type { Suite } from './suite.ts';

export const run: Suite = async function* () {
  const directory = await kernel();
  const { directory: cwd } = await buildModules(KUNIT_FIXTURES);
  const files = Object.keys(KUNIT_FIXTURES).map((name) => `${name}.ko`);
  const runs = [files, ...files.map((file) => [file]), ['checks.ko', '--append', 'kunit.filter_glob=*.all_hold']];

  const failures = runs.flatMap((args) => {
    const command = [join(packageRoot, 'bin/tkemu.js'), '-C', directory, '--kunit', ...args, '--format'];
    const print = (format: string) => spawnSync(process.execPath, [...command, format], { cwd, encoding: 'utf8' });
    const ours = print('summary');
    const theirs = spawnSync('python3', ['-B', join(linuxSource(), 'tools/testing/kunit/kunit.py'), 'parse'], {
      input: print('ktap').stdout,
      encoding: 'utf8',
    });
    const agrees = tally(ours.stdout) && tally(ours.stdout) === tally(theirs.stdout) && ours.status === theirs.status;
    return agrees ? [] : [`${args.join(' ')}: we say ${tally(ours.stdout)}, and kunit.py ${tally(theirs.stdout)}`];
  });
  yield { name: 'KTAP, read by kunit.py parse', compared: runs.length, failures };
};

function tally(output: string): string | undefined {
  return /Testing complete\. (.*)/.exec(output)?.[1];
}
