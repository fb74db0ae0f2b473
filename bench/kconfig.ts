// `defconfig` on Linux's x86 tree, beside Linux's own conf. conf is timed alone, without the make that starts it.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { execute, ours } from '../conformance/commands.ts';
import { linuxSource } from '../conformance/references.ts';
import { linuxEnvironment } from '../src/kconfig/linux/environment.ts';
import { PROBE_CACHE_NAME } from '../src/kconfig/probes/cache.ts';
import { type Benchmark, medianTime, peakMemory } from './measure.ts';

const TRIES = 7;
const MEMORY_LIMIT_MB = 300;

export const run: Benchmark = async function* (directory) {
  const source = linuxSource();
  const [theirOutput, output] = [join(directory, 'conf'), join(directory, 'ours')];
  execute(['make', '-s', '-C', source, `O=${theirOutput}`, 'ARCH=x86', 'x86_64_defconfig']);
  const expected = readFileSync(join(theirOutput, '.config'));
  const env = await linuxEnvironment({
    kind: 'linux',
    source,
    output: theirOutput,
    variables: { ARCH: 'x86' },
    environment: process.env,
  });
  const conf = [
    join(theirOutput, 'scripts/kconfig/conf'),
    '--defconfig=arch/x86/configs/x86_64_defconfig',
    'Kconfig',
  ] as const;
  const command = ours('tkbuild', '-C', source, `O=${output}`, 'ARCH=x86', 'x86_64_defconfig');
  const remove =
    (from: string, ...names: string[]) =>
    () => {
      for (const name of names) rmSync(join(from, name), { force: true });
    };

  const theirs = medianTime(TRIES, () => execute(conf, { cwd: theirOutput, env }), remove(theirOutput, '.config'));
  const cold = medianTime(TRIES, () => execute(command), remove(output, '.config', PROBE_CACHE_NAME));
  const warm = medianTime(TRIES, () => execute(command), remove(output, '.config'));
  for (const place of [theirOutput, output]) {
    if (!readFileSync(join(place, '.config')).equals(expected))
      throw new Error(`${place}/.config is not what make wrote`);
  }
  yield { name: 'Linux x86 `defconfig`, cold', unit: 'ms', ours: cold, peer: '`conf`', theirs, goal: 1 };
  yield {
    name: 'Linux x86 `defconfig`, probes remembered',
    unit: 'ms',
    ours: warm,
    peer: '`conf`',
    theirs,
    goal: 1 / 2.5,
  };

  remove(output, PROBE_CACHE_NAME)();
  yield {
    name: 'Linux x86 `defconfig`, peak memory',
    unit: 'MB',
    ours: peakMemory(command),
    peer: 'limit',
    theirs: MEMORY_LIMIT_MB,
    goal: 1,
  };
};
