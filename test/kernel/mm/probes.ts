// Runs snippets of module code in a real kernel, and hands back what they return.
import type { BootOptions } from '../../../src/emulator/index.ts';
import { buildModules, type Flavour } from '../../support/kernel.ts';

/** Each snippet is the body of an async function, in one module that stays loaded. `shared` goes at its top level. */
export async function buildProbes(snippets: Record<string, string>, flavour: Flavour, shared = '') {
  const functions = Object.entries(snippets).map(
    ([name, body]) => `${JSON.stringify(name)}: async () => {\n${body}\n},`,
  );
  const modules = await buildModules(
    {
      probe: `${shared}
        const snippets: Record<string, () => Promise<unknown>> = {\n${functions.join('\n')}\n};
        const chosen = module_param('chosen', 'int', 0, 0);
        async function init() {
          const value = await Object.values(snippets)[chosen.value]();
          pr_info('value %s\\n', JSON.stringify(value ?? null, (_, part) => (typeof part === 'bigint' ? part + 'n' : part)));
          return 0;
        }`,
    },
    flavour,
  );

  return async (name: string, options: BootOptions & { before?: string } = {}) => {
    const machine = await modules.boot({ memory: 32 << 20, ...options });
    const insmod = `insmod probe.ko chosen=${Object.keys(snippets).indexOf(name)}`;
    const { log, reports } = await machine.run(`${options.before ?? ''}\n${insmod}`);
    const answer = log.find((line) => line.startsWith('value '))?.slice('value '.length);
    return {
      value: answer && JSON.parse(answer),
      log: log.join('\n'),
      titles: reports.map(({ title }) => title),
      machine,
      output: async (commands: string) => (await machine.run(commands)).stdout,
    };
  };
}
