// Running scripts against fixture modules, for the tests of the buses.
import { expect } from 'vitest';
import { buildModules } from '../../support/kernel.ts';

/** Gives each module `say`, whose lines a run returns as `said`. */
export async function bench(bodies) {
  const say = "\nconst say = (...words: unknown[]) => pr_info('> %s\\n', words.map(String).join(' '));";
  const modules = await buildModules(
    Object.fromEntries(
      Object.entries(bodies).map(([name, body]) => [
        name,
        !name.includes('.') && body.includes('say(') ? body + say : body,
      ]),
    ),
  );

  async function attempt(script, options = {}) {
    const machine = await modules.boot({ memory: 32 << 20, ...options });
    const result = await machine.run(script);
    machine.dispose();
    const said = result.log.filter((line) => line.startsWith('> ')).map((line) => line.slice(2));
    return {
      ...result,
      said,
      lines: result.stdout.split('\n').slice(0, -1),
      titles: result.reports.map(({ title }) => title),
    };
  }

  /** The script must succeed, and the kernel must report nothing. */
  async function run(script, options) {
    const result = await attempt(script, options);
    expect([result.status, result.titles], `${result.stderr}${result.log.join('\n')}`).toEqual([0, []]);
    return result;
  }

  /** Fails each call of a script in turn, none of which may lead to a report. Returns the names of those calls. */
  async function sweep(script, options) {
    const names = new Set();
    for (let nth = 1; ; nth++) {
      const { log, titles } = await attempt(script, { ...options, commandLine: `fail_module_call=${nth}` });
      const name = /forcing a failure of call \d+, (\w+)/.exec(log.join('\n'))?.[1];
      expect(titles, `${name}\n${log.join('\n')}`).toEqual([]);
      if (!name) return [...names];
      names.add(name);
    }
  }

  return { directory: modules.directory, attempt, run, sweep };
}
