// Runs modules that log what they see. The lines must be the expected ones under every schedule, with no report.
import { beforeAll, expect, it } from 'vitest';
import { buildModules, type Flavour, type Modules } from '../../support/kernel.ts';

export type Cases = Record<string, [body: string, log: string[], script?: string]>;

/** Returns a function that gives the built modules, among which are `others`, once the tests have started. */
export function itLogs(cases: Cases, others: Record<string, string> = {}, flavour?: Flavour): () => Modules {
  let modules: Modules;
  beforeAll(async () => {
    const bodies = Object.entries(cases).map(([name, [body]]) => [name, body]);
    modules = await buildModules({ ...Object.fromEntries(bodies), ...others }, flavour);
  });
  it.for(Object.keys(cases))('%s', async (name) => {
    const [, expected, script = ''] = cases[name] as Cases[string];
    for (const seed of [1, 2, 3]) {
      const machine = await modules.boot({ seed });
      const { log, reports, status } = await machine.run(`insmod ${name}.ko\n${script}\nrmmod ${name}`);
      expect({ log: log.slice(1), reports, status }).toEqual({ log: expected, reports: [], status: 0 });
    }
  });
  return () => modules;
}
