// The cases under the tree's scripts/kconfig/tests, run by their own pytest harness with tkbuild standing in for conf.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { writeAtomically } from '../../src/ground/atomic-write.ts';
import { packageRoot } from '../../src/ground/package.ts';
import { shellQuote } from '../../src/ground/shell-quote.ts';
import type { Outcome } from '../suite.ts';

/** It runs the command hundreds of times. */
const SLOW_GROUP = 'randconfig_probability';

/** Takes conf's options and exit status. The harness types Enter until conf is gone, so `cat` stays to take the last of it. */
const STAND_IN = `#!/bin/sh
target=\${1#--}
target=\${target%%=*}
[ "$target" = oldaskconfig ] && target=config
${shellQuote(process.execPath)} ${shellQuote(join(packageRoot, 'bin/tkbuild.js'))} -C "$srctree" O=. "$target"
status=$?
exec 3<&0
cat <&3 >/dev/null 2>&1 &
[ $status = 0 ]
`;

export function upstreamTests(source: string, directory: string, quick: boolean): Outcome {
  writeAtomically(join(directory, 'scripts/kconfig/conf'), STAND_IN, 0o755);
  const options = ['-B', '-m', 'pytest', '-p', 'no:cacheprovider', '-rA', '--tb=no', '-q', '--show-capture=no'];
  const selection = quick ? ['-k', `not ${SLOW_GROUP}`] : [];
  const { stdout, stderr } = spawnSync(
    '/usr/bin/python3',
    [...options, ...selection, join(source, 'scripts/kconfig/tests')],
    {
      cwd: directory,
      encoding: 'utf8',
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    },
  );
  const results = stdout.match(/^(PASSED|FAILED|ERROR) .*/gm) ?? [];
  const failures =
    results.length > 0 ? results.filter((line) => !line.startsWith('PASSED')) : [`pytest did not run: ${stderr}`];
  return { name: "the cases in Linux's scripts/kconfig/tests", compared: results.length, failures };
}
