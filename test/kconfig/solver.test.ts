// lint and enable against the evaluator, tried on every configuration of small random trees.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { findSettings, wish } from '../../src/kconfig/enable/enable.ts';
import { solveExactly } from '../../src/kconfig/enable/exact.ts';
import { survivesRereading } from '../../src/kconfig/enable/solve.ts';
import { Ways } from '../../src/kconfig/enable/ways.ts';
import { writtenSymbols } from '../../src/kconfig/files/dot-config.ts';
import { lintTree } from '../../src/kconfig/lint/lint.ts';
import { Choice, hasPrompt, isLogical } from '../../src/kconfig/model/model.ts';
import { applied, Configuration } from '../../src/kconfig/values/configuration.ts';
import { pushLevel } from '../../src/kconfig/values/evaluate.ts';
import { unmetDependencies } from '../../src/kconfig/values/explain.ts';
import { dependencyLimit } from '../../src/kconfig/values/rules.ts';
import { MODULES, open } from './support.ts';

const numRuns = Number(process.env.FC_RUNS ?? 60);
const dialects = fc.constantFrom('linux', 'linux', 'linux-6.1', 'linux-4.19', 'coreboot', 'busybox');
const NUMBERS = ['0', '1', '2', '3', '4', '5', '6'];

/** Seven options. Each refers only to earlier ones, and pushes only later ones, so there is no cycle. */
const trees = fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat()))).map((numbers) => {
  const pick = (items) => items[numbers.next().value % items.length];
  const maybe = (odds, line) => (numbers.next().value % odds === 0 ? line() : '');
  const names = [...'ABCDEFG'];
  const [choiceAt, numberAt] = [pick([0, 1, 2, 3, 4, 9, 9]), pick([0, 1, 2, 9, 9])];
  const isMember = (index) => index === choiceAt || index === choiceAt + 1;
  const isNumber = (index) => index === numberAt && !isMember(index);
  const head = pick(['choice\n', 'choice\n', 'choice\n optional\n', 'choice\n tristate\n']);
  const text = names.map((name, index) => {
    const earlier = names.slice(0, isMember(index) ? choiceAt : index);
    const terms = earlier.flatMap((one, at) =>
      isNumber(at) ? [`${one} > 2`, `${one} = 4`, `${one} <= 1`] : [one, one, one, `!${one}`, `${one}=m`, `${one}=y`],
    );
    const term = () => pick(['y', 'm', ...terms, ...terms]);
    const condition = () => term() + maybe(3, () => ` ${pick(['&&', '||'])} ${term()}`);
    const guard = () => maybe(4, () => ` if ${condition()}`);
    const depends = maybe(2, () => ` depends on ${condition()}\n`);
    if (isNumber(index))
      return `config ${name}\n int${pick(['', ' "p"', ' "p"'])}\n${depends}${maybe(2, () => ` range 2 ${pick([3, 5])}${guard()}\n`)} default ${pick([1, 4])}${guard()}\n`;
    const targets = names.filter((_, at) => at > index && !isMember(at) && !isNumber(at));
    const push = () =>
      maybe(
        targets.length > 0 ? 2 : Number.NaN,
        () => ` ${pick(['select', 'select', 'imply'])} ${pick(targets)}${guard()}\n`,
      );
    const rest = depends + push() + push();
    if (!isMember(index)) {
      const fallback = maybe(2, () => ` default ${term()}${guard()}\n`);
      return `config ${name}\n ${pick(['bool', 'tristate'])}${pick(['', ` "p"${guard()}`, ' "p"'])}\n${fallback}${rest}`;
    }
    const member = `config ${name}\n ${head.includes('tristate') ? 'tristate' : 'bool'} "p"${guard()}\n${rest}`;
    if (index > choiceAt) return `${member}endchoice\n`;
    return `${head} prompt "c"\n${maybe(3, () => ` depends on ${condition()}\n`)}${maybe(2, () => ` default ${names[index + 1]}${guard()}\n`)}${member}`;
  });
  const saved = names.map((name, index) => maybe(2, () => `CONFIG_${name}=${isNumber(index) ? 3 : 'y'}\n`));
  return { Kconfig: MODULES + text.join(''), '.config': maybe(2, () => saved.join('')) };
});

/** Each prompt in turn is left as it is, or given each value. */
function everyConfiguration(start) {
  let configs = [start];
  for (const symbol of start.model.order.filter((one) => hasPrompt(one) && !(one instanceof Choice))) {
    const owner = symbol.entries[0].symbol;
    const levels = [...(symbol.type === 'bool' ? 'ny' : 'nmy')].filter(
      (text) => text !== 'n' || !(owner instanceof Choice) || owner.isOptional,
    );
    const texts = symbol.type === 'int' ? NUMBERS : levels;
    const tried = configs.flatMap((config) => [
      config,
      ...texts.map((text) => applied(new Map([[symbol, text]]), config)),
    ]);
    const stateOf = (config) =>
      config.model.order.map((one) => config.verdict(one).text + (one.choice ? config.request(one)?.text : '')).join();
    configs = [...new Map(tried.map((config) => [stateOf(config), config])).values()];
  }
  return configs;
}

it('lint finds the selects that some configuration breaks, and the prompts that none turns on', async () => {
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(trees, dialects, async (files, KCONFIG_DIALECT) => {
      const { config, project } = await open(files, { KCONFIG_DIALECT });
      const { options } = project.model;
      const configs = everyConfiguration(config);
      const findings = await lintTree(config, project);
      const linesOf = (name) => findings.filter(({ check }) => check === name).map(({ line }) => line);
      const breaks = (push, one) => pushLevel(push, one) > dependencyLimit(push.target, one);

      const unsafe = options
        .flatMap(({ selects }) => selects)
        .filter((push) => configs.some((one) => breaks(push, one)));
      expect(linesOf('unsafe-select')).toEqual(unsafe.map(({ line }) => line));
      const dead = options.filter(
        (symbol) => isLogical(symbol) && hasPrompt(symbol) && configs.every((one) => !one.verdict(symbol).tristate),
      );
      expect(linesOf('dead-option')).toEqual(dead.map(({ entries }) => entries[0].line));
      expect(linesOf('undecided')).toEqual([]);
      for (const { check } of findings) seen.add(check);

      for (const push of /optional|choice\n tristate/.test(files.Kconfig) ? [] : unsafe) {
        const { message } = findings.find(({ check, line }) => check === 'unsafe-select' && line === push.line);
        const settings = [...message.replace(/.*; /, '').matchAll(/(\w+)=([-\w]+)/g)];
        expect(
          breaks(push, applied(new Map(settings.map(([, name, text]) => [project.option(name), text])), config)),
        ).toBe(true);
      }
    }),
    { numRuns },
  );
  expect([...seen]).toEqual(expect.arrayContaining(['unsafe-select', 'dead-option']));
});

it('enable solves what some .config has, and calls the rest impossible', async () => {
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(trees, dialects, async (files, KCONFIG_DIALECT) => {
      const { config, project } = await open(files, { KCONFIG_DIALECT });
      const saved = everyConfiguration(config).map((one) =>
        applied(
          new Map([...writtenSymbols(one)].map((symbol) => [symbol, one.verdict(symbol).text])),
          new Configuration(project.model),
        ),
      );
      for (const symbol of project.model.options) {
        for (const text of { int: ['1', '4'], bool: 'ny', tristate: 'nmy' }[symbol.type]) {
          const goal = wish(new Ways(config), symbol, text);
          const expected = saved.some((one) => one.verdict(symbol).text === text) ? 'solved' : 'impossible';
          const [answer, exact] = [await findSettings(goal, config, project), await solveExactly(goal, config)];
          expect([answer.outcome, exact instanceof Map ? 'solved' : exact], `${symbol.name}=${text}`).toEqual([
            expected,
            expected,
          ]);
          for (const settings of answer.settings ? [answer.settings, exact] : [])
            expect(applied(settings, config).verdict(symbol).text).toBe(text);
          for (const dropped of answer.settings?.keys() ?? []) {
            const without = applied(new Map([...answer.settings].filter(([each]) => each !== dropped)), config);
            const isAsGood =
              unmetDependencies(without).length <= unmetDependencies(applied(answer.settings, config)).length;
            expect(without.verdict(symbol).text === text && isAsGood && survivesRereading(goal, without)).toBe(false);
          }
          outcomes.add(expected);
        }
      }
    }),
    { numRuns },
  );
  expect(outcomes.size).toBe(2);
});
