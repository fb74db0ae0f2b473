import { expect, it } from 'vitest';
import { formatReason } from '../../src/kconfig/why/reason.ts';
import { Explainer } from '../../src/kconfig/why/why.ts';
import { MODULES, open } from './support.ts';

async function why(kconfig, config, name, files = {}) {
  const draft = await open({ Kconfig: kconfig, '.config': config, ...files });
  const answer = new Explainer(draft.config, draft.project).explain(draft.project.option(name));
  return formatReason(answer).replaceAll(`${draft.project.tree.source}/`, '');
}

it('follows a blocked dependency to its root, through the menus around it', async () => {
  const kconfig = `config BUS\n bool "bus"\nif BUS\nconfig CORE\n bool "core"\nendif\nconfig CARD\n bool "card"\n depends on CORE && y\n`;
  expect(await why(kconfig, '# CONFIG_BUS is not set\nCONFIG_CARD=y\n', 'CONFIG_CARD')).toBe(`CONFIG_CARD=n  (Kconfig:7)
└─ depends on CORE [=n]  (Kconfig:9)
   └─ CONFIG_CORE=n  (Kconfig:4)
      └─ depends on BUS [=n]  (Kconfig:3)
         └─ CONFIG_BUS=n  (Kconfig:1)
            └─ set by the user, and it is the default  (.config:1)
`);
});

const A = 'config A\n tristate "a"\n';
const CHOICE = 'choice\n prompt "pick"\n default Y\nconfig X\n bool "x"\nconfig Y\n bool "y"\nendchoice\n';

it.each([
  ['a select', `${A} select X\nconfig X\n bool "x"\n`, 'CONFIG_A=y', 'selected by A [=y]  (Kconfig:3)'],
  ['an imply', `${A} imply X\nconfig X\n bool "x"\n`, 'CONFIG_A=y', 'implied by A [=y]  (Kconfig:3)'],
  ['which default', `${A}config X\n int\n default 1 if !A\n default 2\n`, 'CONFIG_A=y', 'default 2  (Kconfig:6)'],
  [
    'a cap at m',
    `${A}config X\n tristate "x"\n depends on A\n`,
    'CONFIG_A=m\nCONFIG_X=y',
    'held at m: depends on A [=m]',
  ],
  ['a hidden prompt', `${A}config X\n bool "x" if A\n default y\n`, '', 'its prompt shows only if A [=n]'],
  ['a range', 'config X\n int "x"\n range 1 8\n', 'CONFIG_X=9', 'moved into the range 1 to 8  (Kconfig:3)'],
  ['the winner of a choice', CHOICE, '', 'lost to Y in the choice "pick"  (Kconfig:1)\n   └─ default Y  (Kconfig:3)'],
  ['a select of a member', `${CHOICE}${A} select X\n`, 'CONFIG_A=y', 'a choice ignores the select by A [=y]'],
  [
    'a broken dependency',
    `${A} select X\nconfig X\n bool\n depends on NONE\n`,
    'CONFIG_A=y',
    'select overrides its dependencies',
  ],
  [
    'an overruled imply',
    `${A} imply X\nconfig X\n bool "x"\n depends on n\n`,
    'CONFIG_A=y',
    'dependencies overrule the imply by A',
  ],
  [
    'who could select it',
    `${A} select X\nconfig X\n bool\n`,
    '',
    'nothing selects it; these could\n   └─ A [=n]  (Kconfig:3)',
  ],
  ['the toolchain', 'config X\n def_bool $(shell,echo n)\n', '', 'another tool answered: def_bool $(shell,echo n)'],
])('names %s', async (_, kconfig, config, expected) => {
  expect(await why(kconfig + MODULES, config, 'X')).toContain(expected);
});

it('says where a name that was never read is defined', async () => {
  const text = await why('config X\n bool "x"\n depends on ARM\n', '', 'X', { 'arch/arm/Kconfig': 'config ARM\n' });
  expect(text).toContain('ARM belongs to another architecture, such as arm  (arch/arm/Kconfig:1)');
});
