import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { randomTree } from '../../conformance/kconfig/random-tree.ts';
import { formatConfig } from '../../src/kconfig/files/dot-config.ts';
import { Project } from '../../src/kconfig/project.ts';
import { Configuration } from '../../src/kconfig/values/configuration.ts';
import { fitsType } from '../../src/kconfig/values/rules.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { configure, MODULES, make, open } from './support.ts';

describe('rules', () => {
  it.each([
    ['m', 'y', 'm'],
    ['y', 'y', 'y'],
    ['y', 'm', 'm'],
    ['y', 'n', 'n'],
  ])('implies with %s what depends on %s', async (source, dependency, expected) => {
    const { values } = await configure(`${MODULES}config S\n\tdef_tristate ${source}\n\timply T
config D\n\tdef_tristate ${dependency}\nconfig T\n\ttristate "t"\n\tdepends on D\n`);
    expect(values.T).toBe(expected);
  });

  it("selects past a dependency, with Linux's warning", async () => {
    const Kconfig = 'config A\n\tdef_bool y\n\tselect B\nconfig B\n\tbool\n\tdepends on C\nconfig C\n\tbool\n';
    const { values, stderr } = await configure(Kconfig);
    expect(values.B).toBe('y');
    expect(stderr).toContain(
      '\nWARNING: unmet direct dependencies detected for B\n  Depends on [n]: C [=n]\n  Selected by [y]:\n  - A [=y]\n',
    );
    expect((await configure(Kconfig, 'olddefconfig', { variables: { KCONFIG_WERROR: '1' } })).failed).toBe(true);
  });

  it.each([
    ['', 'B'],
    ['CONFIG_C=y\nCONFIG_A=y\n', 'A'],
    ['# CONFIG_B is not set\n', 'A'],
    ['CONFIG_C=n\nCONFIG_B=n\nCONFIG_A=n\n', 'C'],
  ])('chooses from %j, whatever selects a member', async (config, chosen) => {
    const members = ['A', 'B', 'C'].map((name) => `config ${name}\n\tbool "${name}"\n`).join('');
    const Kconfig = `choice\n\tprompt "p"\n\tdefault B\n${members}endchoice\nconfig S\n\tdef_bool y\n\tselect C\n`;
    expect((await configure({ Kconfig, '.config': config })).values).toEqual({
      A: 'n',
      B: 'n',
      C: 'n',
      S: 'y',
      [chosen]: 'y',
    });
  });

  it.each([
    ['I = 0x10', true],
    ['I > 9', true],
    ['H > I', true],
    ['S < T', true],
    ['S < 9', false],
    ['MODULES > m', true],
    ['MODULES != y', false],
    ['UNDEFINED = "UNDEFINED"', true],
  ])('finds %s to be %s', async (expression, holds) => {
    const { values } = await configure(`${MODULES}config I\n\tdef_int 16\nconfig H\n\tdef_hex 0xffffffffffffffff
config S\n\tdef_string "10"\nconfig T\n\tdef_string "9"\nconfig R\n\tdef_bool ${expression}\n`);
    expect(values.R === 'y').toBe(holds);
  });

  it('turns m into y, and a dependency on m into n, without modules', async () => {
    const Kconfig = `${MODULES}config A\n\tdef_tristate m\nconfig B\n\tdef_tristate y\n\tdepends on m\n`;
    expect((await configure(Kconfig)).values).toEqual({ MODULES: 'y', A: 'm', B: 'm' });
    expect((await configure(Kconfig, 'allnoconfig')).values).toEqual({ MODULES: 'n', A: 'y' });
  });
});

describe.each(['linux', 'classic'])('random trees in the %s dialect', (dialect) => {
  it('gives after each change what a fresh evaluation gives', async () => {
    const source = scratch();
    const changes = fc.array(fc.tuple(fc.nat(), fc.constantFrom('y', 'm', 'n', '3', '100', undefined)), {
      minLength: 20,
      maxLength: 20,
    });
    const property = fc.asyncProperty(randomTree(dialect), changes, async ({ kconfig }, steps) => {
      writeFiles(source, { Kconfig: kconfig });
      const tree = { kind: 'foreign', source, output: source, variables: {}, environment: {} };
      const { model } = await Project.open(tree, { print() {}, report() {} });
      const live = new Configuration(model);
      const unevaluated = new Configuration(model);
      for (const [index, text] of steps) {
        const symbol = model.options[index % model.options.length];
        for (const config of [live, unevaluated]) {
          if (text && fitsType(symbol, text)) config.set(symbol, text);
          else config.unset(symbol);
        }
        expect(formatConfig(live, '')).toBe(formatConfig(unevaluated.copy(), ''));
      }
    });
    await fc.assert(property, { numRuns: 60 });
  });

  it('makes random configurations that olddefconfig leaves alone', async () => {
    const source = scratch();
    const property = fc.asyncProperty(randomTree(dialect), fc.nat(), async ({ kconfig }, seed) => {
      writeFiles(source, { Kconfig: kconfig });
      await make(source, 'randconfig', { variables: { KCONFIG_SEED: String(seed) } });
      expect((await make(source, 'olddefconfig')).stdout).toContain('No change to .config');
    });
    await fc.assert(property, { numRuns: 40 });
  });
});

it('keeps a copy and its original apart, whichever changes', async () => {
  const { config, project } = await open({ Kconfig: 'config A\n bool "a"\nconfig B\n def_bool A\n' });
  const [a, b] = ['A', 'B'].map((name) => project.option(name));
  config.set(a, 'y');
  expect(config.verdict(b).text).toBe('y');
  const [changed, kept] = [config.copy(), config.copy()];
  changed.set(a, 'n');
  expect([config, changed].map((each) => each.verdict(b).text)).toEqual(['y', 'n']);
  config.unset(a);
  expect([config, kept].map((each) => each.verdict(b).text)).toEqual(['n', 'y']);
});
