// From saving a module's source to its new line in the log of `tkemu --watch`, beside kbuild's rebuild of a C module.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { execute, ours } from '../conformance/commands.ts';
import { writeCModule } from './build/c-module.ts';
import { type Benchmark, median, medianTime } from './measure.ts';

const SAVES = 21;
/** Milliseconds between saves. */
const PAUSE = 300;

export const run: Benchmark = async function* (cwd) {
  execute(ours('tkbuild', 'M=mymod', 'new'), { cwd });
  const name = 'Save to new log line under `tkemu --watch`';
  const time = median(await timeSaves(cwd));
  yield { name, unit: 'ms', ours: time, peer: 'limit', theirs: 150, goal: 1 };
  const { command, edit } = writeCModule(cwd);
  execute(command);
  const rebuild = medianTime(5, () => execute(command), edit);
  yield { name, unit: 'ms', ours: time, peer: "kbuild's rebuild alone", theirs: rebuild, goal: 1 / 10 };
};

async function timeSaves(cwd: string): Promise<number[]> {
  const path = join(cwd, 'mymod/mymod.ts');
  const source = readFileSync(path, 'utf8');
  const [program, ...args] = ours('tkemu', '--watch', 'M=mymod');
  const tkemu = spawn(program, args, { cwd });
  let log = '';
  tkemu.stderr.on('data', (chunk) => {
    log += chunk;
  });
  const logged = async (text: string): Promise<void> => {
    while (!log.includes(text)) await once(tkemu.stderr, 'data', { signal: AbortSignal.timeout(60_000) });
  };
  try {
    await logged('mymod: loaded');
    const times = [];
    for (let save = 0; save < SAVES; save++) {
      await setTimeout(PAUSE);
      const start = performance.now();
      writeFileSync(path, source.replace(': loaded', `: save ${save}.`));
      await logged(`mymod: save ${save}.`);
      times.push(performance.now() - start);
    }
    return times;
  } finally {
    tkemu.stdin.end();
  }
}
