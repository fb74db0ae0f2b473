import fc from 'fast-check';
import { expect, it } from 'vitest';
import { findSettings, wish } from '../../src/kconfig/enable/enable.ts';
import { all } from '../../src/kconfig/enable/goal.ts';
import { applied } from '../../src/kconfig/enable/solve.ts';
import { Ways } from '../../src/kconfig/enable/ways.ts';
import { Configuration } from '../../src/kconfig/values/configuration.ts';
import { unmetDependencies } from '../../src/kconfig/values/explain.ts';
import { formatReason } from '../../src/kconfig/why/reason.ts';
import { MODULES, open } from './support.ts';

async function enable(kconfig, dotConfig, request) {
  const { config, project } = await open({ Kconfig: kconfig + MODULES, '.config': dotConfig });
  const ways = new Ways(config);
  const wishes = request.split(' ').map((word) => wish(ways, project.option(word.split('=')[0]), word.split('=')[1]));
  const answer = findSettings(all(...wishes), config, project);
  if (answer.outcome === 'solved') return [...answer.settings].map(([{ name }, text]) => `${name}=${text}`).join(' ');
  return answer.conflicts?.map((conflict) => formatReason(conflict)).join('') ?? answer.outcome;
}

const option = (name, ...lines) => `config ${name}\n tristate "${name}"\n${lines.map((line) => ` ${line}\n`).join('')}`;
const CHOICE = 'choice\n prompt "pick"\nconfig P\n bool "p"\nconfig Q\n bool "q"\nendchoice\n';
const SIZE = 'config MAX\n int\n default 64 if A\n default 8\nconfig N\n int "n"\n range 1 MAX\n default 2\n';

it.each([
  ['dependencies', option('A') + option('B', 'depends on A') + option('X', 'depends on B'), '', 'X', 'A=y B=y X=y'],
  [
    'the shorter alternative',
    option('A') + option('B', 'depends on A') + option('C') + option('X', 'depends on B || C'),
    '',
    'X',
    'C=y X=y',
  ],
  ['a negation', option('A') + option('X', 'depends on !A'), 'CONFIG_A=y', 'X=y', 'A=n X=y'],
  ['a selector', `${option('A', 'select X')}config X\n bool\n`, '', 'X', 'A=y'],
  ['a default that does the rest', option('A') + option('X', 'depends on A', 'default y'), '', 'X', 'A=y'],
  ['a choice', CHOICE + option('X', 'depends on Q'), '', 'X', 'Q=y X=y'],
  ['m, where y would take more', option('A') + option('X', 'depends on A'), 'CONFIG_A=m', 'X', 'X=y'],
  ['a cap at m', option('A') + option('X', 'depends on A'), 'CONFIG_A=m', 'X=y', 'A=y X=y'],
  ['modules', option('X'), '# CONFIG_MODULES is not set', 'X=m', 'MODULES=y X=m'],
  ['a range', option('A') + SIZE, '', 'N=32', 'A=y N=32'],
  ['a comparison', option('A') + SIZE + option('X', 'depends on N > 4'), '', 'X', 'N=5 X=y'],
  [
    'selectors, to turn off',
    option('A', 'select X') + option('B', 'select A') + option('X'),
    'CONFIG_B=y',
    'X=n',
    'B=n',
  ],
  [
    "the selected option's dependencies",
    `${option('D') + option('A', 'select X')}config X\n bool\n depends on D\n`,
    '',
    'X',
    'D=y A=y',
  ],
  [
    'a way that the first choice would spoil',
    option('A', 'select C') + option('B') + option('C') + option('X', 'depends on (A || B) && C = n'),
    '',
    'X',
    'B=y X=y',
  ],
  ['nothing', option('X'), 'CONFIG_X=m', 'X', ''],
])('goes through %s', async (_, kconfig, config, request, expected) => {
  expect((await enable(kconfig, config, request)).split(' ').sort()).toEqual(expected.split(' ').sort());
});

it.each([
  [option('X', 'depends on ARM'), 'X', 'ARM is not defined'],
  [option('X', 'depends on $(shell,echo n)'), 'X', 'the compiler or another tool answered: depends on $(shell,echo n)'],
  [option('A') + option('X', 'depends on A'), 'X A=n', 'A cannot be on: the request needs A=n'],
  [option('A', 'select X') + option('X'), 'A=y X=n', 'the request needs'],
  [CHOICE, 'P Q', 'is in one choice with'],
  [option('A') + SIZE, 'N=100', 'has a range that needs'],
])('names the conflict in case %#', async (kconfig, request, expected) => {
  expect(await enable(kconfig, '', request)).toContain(expected);
});

it('does not call impossible what it merely cannot find', async () => {
  expect(await enable(`config S\n string "s"\n${option('X', 'depends on S != ""')}`, '', 'X')).toBe('gave up');
});

it('agrees with trying every configuration', async () => {
  const names = ['A', 'B', 'C', 'D', 'E'];
  // Each option refers only to earlier ones, and pushes only later ones, so there is no cycle.
  const condition = (earlier) => {
    const term = fc.constantFrom(
      'y',
      'm',
      ...earlier.flatMap((name) => [name, name, `!${name}`, `${name}=m`, `${name}!=y`]),
    );
    return fc.oneof(
      term,
      fc.tuple(term, fc.constantFrom('&&', '||'), term).map((parts) => parts.join(' ')),
    );
  };
  const definition = (name, index) => {
    const [earlier, later] = [names.slice(0, index), names.slice(index + 1)];
    const lines = [
      condition(earlier).map((text) => `depends on ${text}`),
      fc.tuple(fc.constantFrom('y', 'm', 'n', ...earlier), condition(earlier)).map(([v, c]) => `default ${v} if ${c}`),
      ...later.map((target) => fc.constantFrom(`select ${target}`, `imply ${target}`)),
    ];
    const prompt = fc.oneof(
      fc.constantFrom('', '"p"', '"p"'),
      condition(earlier).map((text) => `"p" if ${text}`),
    );
    return fc
      .tuple(fc.constantFrom('bool', 'tristate'), prompt, fc.array(fc.oneof(...lines), { maxLength: 3 }))
      .map(([type, text, body]) => `config ${name}\n ${[`${type} ${text}`, ...body].join('\n ')}\n`);
  };
  const outcomes = { solved: 0, impossible: 0, 'gave up': 0, missed: 0 };
  await fc.assert(
    fc.asyncProperty(fc.tuple(...names.map(definition)), async (definitions) => {
      const { config, project } = await open({ Kconfig: MODULES + definitions.join('') });
      const { options } = project.model;
      const reachable = everyConfiguration(project.model, options);
      for (const symbol of options) {
        for (const text of symbol.type === 'bool' ? 'ny' : 'nmy') {
          const answer = findSettings(wish(new Ways(config), symbol, text), config, project);
          const isMet = (candidate) => candidate.verdict(symbol).text === text;
          outcomes[answer.outcome]++;
          if (answer.outcome === 'impossible') expect(reachable.some(isMet), `${symbol.name}=${text}`).toBe(false);
          if (answer.outcome === 'gave up' && reachable.some(isMet)) outcomes.missed++;
          if (answer.outcome !== 'solved') continue;
          const result = applied(answer.settings, config);
          expect(isMet(result)).toBe(true);
          for (const dropped of answer.settings.keys()) {
            const without = applied(new Map([...answer.settings].filter(([each]) => each !== dropped)), config);
            expect(isMet(without) && unmetDependencies(without).length <= unmetDependencies(result).length).toBe(false);
          }
        }
      }
    }),
    { numRuns: Number(process.env.FC_RUNS ?? 60) },
  );
  expect(outcomes.impossible).toBeGreaterThan(0);
  expect(outcomes.missed).toBeLessThan(outcomes.solved / 50);
});

/** Those that a .config can hold: every option that shows has an answer. */
function everyConfiguration(model, [symbol, ...rest], config = new Configuration(model)) {
  if (!symbol) return [config];
  return [...(symbol.type === 'bool' ? 'ny' : 'nmy')].flatMap((text) =>
    everyConfiguration(model, rest, applied(new Map([[symbol, text]]), config)),
  );
}
