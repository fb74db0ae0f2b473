import { expect, it } from 'vitest';
import { tkemu } from '../support/commands.ts';
import { buildModules, kernel } from '../support/kernel.ts';

const STEPS = {
  awaits: 'async (n: number): Promise<unknown> => { await null; return [await next(n + 1)]; }',
  chains: '(n: number): Promise<unknown> => Promise.resolve().then(() => next(n + 1))',
  forks: 'async (n: number): Promise<unknown> => (await Number()) || Promise.all([next(n + 1), next(n + 1)])',
  sleeps:
    'async (n: number): Promise<unknown> => { const big = Array(999).fill(n); await msleep(1); return [await next(n), big]; }',
  ends: 'async (n: number): Promise<unknown> => { await null; return n < 1e5 && [await next(n + 1)]; }',
  hoards:
    'async (n: number): Promise<unknown> => { const all = []; while (n++ < 3e4) all.push(await (async () => Array(999).fill(n))()); return all; }',
};
const { directory } = await buildModules(
  Object.fromEntries(
    Object.entries(STEPS).map(([name, step]) => [
      name,
      `const next = ${step};\nconst init = async () => { await next(0); return 0; };`,
    ]),
  ),
);
const load = async (name) =>
  tkemu(['-C', await kernel(), '-c', `insmod ${name}.ko`], {
    cwd: directory,
    env: { NODE_OPTIONS: '--max-old-space-size=400' },
  });

it.each(['awaits', 'chains', 'forks', 'sleeps'])(
  'stops endless async recursion that %s, within 400 MB',
  async (name) => {
    const { status, stderr } = await load(name);
    expect([status, stderr.match(/\bBUG: .*/g)]).toEqual([2, ['BUG: TASK stack guard page was hit']]);
    expect(stderr).toMatch(new RegExp(`RIP: .*${name}\\.ts`));
  },
);

it.each(['ends', 'hoards'])('leaves alone async work that only %s', async (name) => {
  expect((await load(name)).status).toBe(0);
});
