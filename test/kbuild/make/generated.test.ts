import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lacks } from '../../support/commands.ts';
import { scratch } from '../../support/files.ts';
import { failureOf, planOf } from '../plan/fixture.ts';
import { compareWithMake } from './gnu-make.ts';

/** MAKE_CASES=20000 makes a longer hunt of it. */
const CASES = Number(process.env.MAKE_CASES ?? 200);

const NAMES = ['a', 'b', 'c', 'a-y'];
const name = fc.constantFrom(...NAMES);
const text = (item, maxLength) => fc.array(item, { maxLength }).map((items) => items.join(''));
const literal = text(
  fc.constantFrom('a', 'b', 'y', '.o', '.c', '/', ' ', ' ', '  ', '\t', '%', '\\%', '-', '$$', '(a,b)'),
  5,
);
const number = fc.integer({ min: 1, max: 3 });
const call = (callee, ...args) => fc.tuple(callee, ...args).map(([first, ...rest]) => `$(${first} ${rest.join(',')})`);
const any = (list) => fc.constantFrom(...list.split(' '));

const { expression } = fc.letrec((tie) => {
  const inner = tie('expression');
  return {
    expression: fc.oneof({ maxDepth: 3 }, literal, tie('reference'), tie('function'), tie('pair')),
    pair: fc.tuple(inner, inner).map((parts) => parts.join('')),
    reference: fc.oneof(
      any('a b c a-y 1 x').map((each) => `$(${each})`),
      fc.tuple(name, literal, literal).map(([each, from, to]) => `\${${each}:${from}=${to}}`),
      inner.map((each) => `$(a${each})`),
    ),
    function: fc.oneof(
      call(any('strip sort words firstword lastword dir notdir suffix basename'), inner),
      call(any('filter filter-out findstring addprefix addsuffix join or and if'), inner, inner),
      call(any('subst patsubst patsubst if'), inner, inner, inner),
      call(any('value flavor origin'), name),
      call(any('word'), number, inner),
      call(any('wordlist'), number, number, inner),
      call(any('foreach'), any('x a'), inner, inner),
      call(any('call'), any('f'), inner),
    ),
  };
});

const operator = any('= := += += ?=');
const gap = fc.constantFrom('', ' ', ' ', '\t', ' \\\n  ');
const assignment = fc
  .tuple(
    fc.constantFrom('', '', '', 'override '),
    name,
    gap,
    operator,
    gap,
    expression,
    fc.constantFrom('', '', ' # note'),
  )
  .map((parts) => parts.join(''));
const condition = fc.oneof(
  fc.tuple(any('ifdef ifndef'), name).map((parts) => parts.join(' ')),
  fc.tuple(any('ifeq ifneq'), expression, expression).map(([word, left, right]) => `${word} (${left},${right})`),
);

// Never empty: after a target's empty +=, GNU make takes the variable for empty in a substitution reference only.
const targetValue = expression.map((each) => `${each}t`);

const { block } = fc.letrec((tie) => ({
  block: fc.array(tie('statement'), { minLength: 1, maxLength: 5 }).map((lines) => lines.join('\n')),
  statement: fc.oneof(
    { maxDepth: 2 },
    { weight: 5, arbitrary: assignment },
    { weight: 2, arbitrary: expression.map((each) => `$(info [${each}])`) },
    name.map((each) => `undefine ${each}`),
    fc.tuple(name, operator, expression).map(([each, op, value]) => `define ${each} ${op}\n${value}\nendef`),
    fc.tuple(any('all: one:'), name, operator, targetValue).map((parts) => parts.join(' ')),
    // Not b, which the command line may set: a pattern's += makes GNU make repeat such a value.
    fc.tuple(any('%e:'), any('a c'), operator, targetValue).map((parts) => parts.join(' ')),
    fc.tuple(condition, tie('block'), tie('block')).map(([test, yes, no]) => `${test}\n${yes}\nelse\n${no}\nendif`),
  ),
}));

const SHOW = NAMES.map((each) => `[$(${each})]`).join('');
const makefile = fc.record({
  text: block.map((body) => `f = <$1>\n${body}\n$(info ${SHOW})\nall: one\nall one: ; echo ${SHOW}\n`),
  args: fc.subarray(['b=typed']),
  env: fc.constantFrom({}, { c: 'inherited' }),
});

describe('generated makefiles', () => {
  it.skipIf(lacks('make', 'make'))("give GNU make's values", () => {
    const cases = fc.sample(makefile, CASES);
    const results = compareWithMake(scratch(), cases);
    results.forEach(({ ours, theirs }, index) => {
      expect.soft(ours, JSON.stringify(cases[index])).toEqual(theirs);
    });
    expect(results.filter(({ theirs }) => !theirs.error).length).toBeGreaterThan(CASES / 2);
  });

  it('are planned or refused with a place, whatever is in them', () => {
    const token = fc.constantFrom(
      ...'$( ${ ) } $ : :: = := += ; # \\ % | , & a obj-m a.o eval call ifeq ifdef else endif define endef'.split(' '),
      ...[' ', ' ', '\n', '\n', '\t'],
    );
    fc.assert(
      fc.property(fc.array(token, { maxLength: 25, size: 'max' }), (tokens) => {
        const files = { Kbuild: tokens.join('') };
        try {
          planOf(files);
        } catch {
          expect(failureOf(files)).toMatch(/Kbuild(:\d+)?: error: /);
        }
      }),
      { numRuns: CASES },
    );
  });
});
