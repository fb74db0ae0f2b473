import { expect, it } from 'vitest';
import { findSettings, wish } from '../../src/kconfig/enable/enable.ts';
import { all } from '../../src/kconfig/enable/goal.ts';
import { Ways } from '../../src/kconfig/enable/ways.ts';
import { formatReason } from '../../src/kconfig/why/reason.ts';
import { MODULES, open } from './support.ts';

async function enable(kconfig, dotConfig, request) {
  const { config, project } = await open({ Kconfig: kconfig + MODULES, '.config': dotConfig });
  const ways = new Ways(config);
  const wishes = request.split(' ').map((word) => wish(ways, project.option(word.split('=')[0]), word.split('=')[1]));
  const answer = await findSettings(all(...wishes), config, project);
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
