// A whole session of tkemu beside a bare start of Node, and fresh boots inside one process.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, execute, ours } from '../conformance/commands.ts';
import { boot } from '../src/emulator/index.ts';
import { packageRoot } from '../src/ground/package.ts';
import { type Benchmark, inTurns, median, medianTime, peakMemory } from './measure.ts';

const SESSION = 'insmod hello/hello.ko; rmmod hello';
const BARE_NODE: Command = [process.execPath, '-e', '0'];

export const run: Benchmark = async function* (cwd) {
  cpSync(join(packageRoot, 'test/fixtures/examples/hello'), join(cwd, 'hello'), { recursive: true });
  execute(ours('tkbuild', '-C', 'kernel', 'M=hello'), { cwd });
  const session = ours('tkemu', '-C', 'kernel', '-c', SESSION);

  const name = 'Boot, insmod, rmmod and exit';
  const time = (command: Command) => (): number => medianTime(1, () => execute(command, { cwd }));
  const { whole, bare } = inTurns(21, { whole: time(session), bare: time(BARE_NODE) });
  yield { name, unit: 'ms', ours: whole, peer: '`node -e 0`', theirs: bare, goal: 4 };
  yield {
    name: `${name}: memory`,
    unit: 'MB',
    ours: peakMemory(session, { cwd }),
    peer: 'limit',
    theirs: 120,
    goal: 1,
  };

  const times: number[] = [];
  for (let seed = 0; seed < 500; seed++) {
    const start = performance.now();
    const machine = await boot({ cwd, seed });
    const { status, stderr } = await machine.run(SESSION);
    if (status !== 0) throw new Error(stderr);
    machine.dispose();
    times.push(performance.now() - start);
  }
  yield { name: 'The same in a running process', unit: 'ms', ours: median(times), peer: 'limit', theirs: 5, goal: 1 };
};
