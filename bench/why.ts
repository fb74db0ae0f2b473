// How long `why`, `enable` and `lint` take on Linux's x86 defconfig, over and above loading it, which `get` measures.
import { spawnSync } from 'node:child_process';
import { execute, ours } from '../conformance/commands.ts';
import { linuxSource } from '../conformance/references.ts';
import { type Benchmark, inTurns, medianTime } from './measure.ts';

const TRIES = 5;
const ALLOWANCE_MS = 1000;
/** It proves something of every select and every prompt. */
const LINT_LIMIT_MS = 20_000;
const QUESTIONS = [
  'why CRC32',
  'why fs/btrfs/acl.c',
  'enable -n SND_SOC_SOF_METEORLAKE',
  'enable -n CRC32=n',
  'enable -n fs/btrfs/acl.c',
  'lint',
];

export const run: Benchmark = async function* (directory) {
  const tree = ['-C', linuxSource(), `O=${directory}`, 'ARCH=x86'];
  execute(ours('tkbuild', ...tree, 'defconfig'));
  const time = (question: string) => (): number =>
    medianTime(1, () => {
      const [program, ...args] = ours('tkconfig', ...tree, ...question.split(' '));
      const { status } = spawnSync(program, args, {
        stdio: 'ignore',
        env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
      });
      if (status !== (question === 'lint' ? 1 : 0)) throw new Error(`tkconfig ${question} exited ${status}`);
    });
  for (const question of QUESTIONS) {
    const { load, answer } = inTurns(question === 'lint' ? 3 : TRIES, {
      load: time('get SMP'),
      answer: time(question),
    });
    yield {
      name: `Linux, \`tkconfig ${question}\``,
      unit: 'ms',
      ours: answer,
      peer: question === 'lint' ? 'limit' : 'loading + 1 s',
      theirs: question === 'lint' ? LINT_LIMIT_MS : load + ALLOWANCE_MS,
      goal: 1,
    };
  }
};
