// Listing the modules of Debian's configuration, beside GNU make run in each directory with Linux's own makefiles.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { execute, ours } from '../conformance/commands.ts';
import { listWithMake, prepareForMake } from '../conformance/kbuild/linux-make.ts';
import { linuxImage, linuxSource } from '../conformance/references.ts';
import { type Benchmark, medianTime } from './measure.ts';

export const run: Benchmark = async function* (directory) {
  const source = linuxSource();
  copyFileSync(linuxImage().config, join(directory, '.config'));
  prepareForMake(directory);
  let listed = '';
  let expected: string[] = [];
  // make asks the compiler every time.
  const env = { KCONFIG_PROBE_CACHE: '0' };
  const ourTime = medianTime(5, () => {
    listed = execute(ours('tkbuild', '-C', source, `O=${directory}`, 'ARCH=x86', 'list-modules'), { env });
  });
  const makeTime = medianTime(1, () => {
    expected = listWithMake(source, directory, 'x86', 'modules');
  });
  if (listed.trimEnd() !== expected.join('\n')) throw new Error('tkbuild and make list different modules');
  const peer = 'GNU make in each directory';
  yield { name: "list-modules on Linux's tree", unit: 'ms', ours: ourTime, peer, theirs: makeTime, goal: 1 / 6 };
};
