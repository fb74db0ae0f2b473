import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Source } from '../../../src/cocci/code/source.ts';
import { keyOf } from '../../../src/cocci/code/syntax.ts';
import { apply, rule } from '../engine.ts';

const DROP = rule('', '- trace();');
const BEFORE = rule('', '+ enter();', '  work();');
const AFTER = rule('', '  work();', '+ leave();');
const INLINE = rule('expression E;', '- twice(E)', '+ E * 2');

describe('layout', () => {
  it.each([
    [
      'comments among the arguments',
      rule('', '- f', '+ g', '  (...)'),
      'f(a, /* why */\n  b); // end\n',
      'g(a, /* why */\n  b); // end\n',
    ],
    [
      'comments around a removed statement',
      DROP,
      '// above\ntrace(); // beside\nb();\n',
      '// above\n// beside\nb();\n',
    ],
    ['the line of a removed statement', DROP, '{\n\ta();\n\ttrace();\n\tb();\n}\n', '{\n\ta();\n\tb();\n}\n'],
    ['blank lines around one', DROP, 'a();\n\ntrace();\n\nb();\n', 'a();\n\nb();\n'],
    ['a blank line before the last', DROP, '{\n  a();\n\n  trace();\n}\n', '{\n  a();\n}\n'],
    ['its neighbours on one line', DROP, 'a(); trace(); b();\n', 'a(); b();\n'],
    ['a body that is removed', DROP, 'if (x) trace();\nb();\n', 'if (x) {}\nb();\n'],
    ['a statement before', BEFORE, '{\n\t// why\n\twork();\n}\n', '{\n\t// why\n\tenter();\n\twork();\n}\n'],
    ['a statement after', AFTER, '{\n    work(); // why\n}\n', '{\n    work(); // why\n    leave();\n}\n'],
    ['code with no semicolons', AFTER, 'work()\nb()\n', 'work()\nleave();\nb()\n'],
    ['a body that grows', AFTER, 'if (x) work();\nelse b();\n', 'if (x) {\n  work();\n  leave();\n}\nelse b();\n'],
    ['a body on its own line', BEFORE, 'while (x)\n\twork();\n', 'while (x) {\n\tenter();\n\twork();\n}\n'],
    [
      'a body that becomes two statements',
      rule('', '- f();', '+ g();', '+ h();'),
      'if (x) f();\n',
      'if (x) {\n  g();\n  h();\n}\n',
    ],
    [
      'a body that is changed and followed',
      rule('', '  f(', '-   1', '+   2', '  );', '+ g();'),
      'if (x) f(1);\n',
      'if (x) {\n  f(2);\n  g();\n}\n',
    ],
    [
      'a line after a disjunction',
      rule('', '(', '  a();', '|', '  b();', ')', '+ c();'),
      'a();\nb();\n',
      'a();\nc();\nb();\nc();\n',
    ],
    ['a callee', rule('', '- f', '+ await g', '  (...)'), 'f(a);\n', 'await g(a);\n'],
    ['a body that stays one', rule('', '- f();', '+ g();'), 'if (x) f();\n', 'if (x) g();\n'],
    [
      'a body that becomes an if',
      rule('', '- f();', '+ if (y) f();'),
      'if (x) f();\nelse g();\n',
      'if (x) {\n  if (y) f();\n}\nelse g();\n',
    ],
    ['what follows an if', rule('', '  if (x) f();', '+ g();'), 'if (x) f();\n', 'if (x) f();\ng();\n'],
    [
      'the ends of a block',
      rule('identifier f;', '  function f() {', '+   enter();', '    ...', '+   leave();', '  }'),
      'function t() {\n    a();\n}\nfunction u() {}\n',
      'function t() {\n    enter();\n    a();\n    leave();\n}\nfunction u() {\n    enter();\n    leave();\n}\n',
    ],
    [
      'braces that the code lacks',
      rule('', '  if (x) {', '+   enter();', '    ...', '  }'),
      'if (x) a();\n',
      'if (x) {\n  enter();\n  a();\n}\n',
    ],
    [
      'the implicit return',
      rule('', '+ leave();', '  return;'),
      'function t() {\n  a();\n}\n',
      'function t() {\n  a();\n  leave();\n}\n',
    ],
    [
      'several added lines',
      rule('expression x;', '  x = get();', '+ // It can fail.', '+ if (!x) {', '+   return;', '+ }', '+'),
      'function t() {\n  const p = get();\n}\n',
      'function t() {\n  const p = get();\n  // It can fail.\n  if (!p) {\n    return;\n  }\n}\n',
    ],
    [
      'a statement that moves in',
      rule('statement S;', '- if (x) S', '+ try {', '+   S', '+ } finally {}'),
      '{\n  if (x) {\n    a(); // why\n  }\n}\n',
      '{\n  try {\n    {\n      a(); // why\n    }\n  } finally {}\n}\n',
    ],
    [
      'a list of statements that moves out',
      rule('statement list body;', '- if (true) { body }', '+ body'),
      '{\n  if (true) {\n    // first\n    a();\n    b(); // last\n  }\n}\n',
      '{\n  // first\n  a();\n  b(); // last\n}\n',
    ],
    ['a test that goes', rule('', '- if (p)', '    f(p);'), '{\n  if (p)\n    f(p);\n}\n', '{\n  f(p);\n}\n'],
    [
      'a declaration',
      rule('expression x;', '- x = f();', '+ x = g();', '+ h(x);'),
      'const p: T = f() as T;\n',
      'const p: T = g() as T;\nh(p);\n',
    ],
    ['an await', rule('expression x;', '- x = f()', '+ x = g()'), 'p = await f();\n', 'p = await g();\n'],
    ['a first argument', rule('', '  f(', '+   0,', '    ...)'), 'f(a);\nf();\n', 'f(0, a);\nf(0);\n'],
    [
      'a last argument',
      rule('', '  f(...', '+   , 0', '  )'),
      'f(a);\nf();\nf(\n  a,\n);\n',
      'f(a, 0);\nf(0);\nf(\n  a, 0\n);\n',
    ],
    [
      'an argument from anywhere',
      rule('', '  f(...,', '-   0,', '    ...)'),
      'f(0, a);\nf(a, 0);\nf(0);\n',
      'f(a);\nf(a);\nf();\n',
    ],
    [
      'an operator',
      rule('expression a, b;', '  a', '- ==', '+ ===', '  b'),
      'g(x == y, x===y);\n',
      'g(x === y, x===y);\n',
    ],
    [
      'a template over several lines',
      rule('expression E;', '- f(E);', '+ {', '+   g(E);', '+ }'),
      '{\n  f(`a\n  b`);\n}\n',
      '{\n  {\n    g(`a\n  b`);\n  }\n}\n',
    ],
  ])('keeps %s right', (_name, patch, before, after) => {
    expect(apply(patch, before).text).toBe(after);
  });
});

describe('meaning', () => {
  it.each([
    ['twice(a + b);', '(a + b) * 2;'],
    ['twice(a * b);', 'a * b * 2;'],
    ['g(twice(a));', 'g(a * 2);'],
    ['1 / twice(a);', '1 / (a * 2);'],
    ['twice(a).toFixed();', '(a * 2).toFixed();'],
    ['twice(twice(a) + 1);', '(a * 2 + 1) * 2;'],
  ])('puts parentheses in %s only where they are needed', (before, after) => {
    expect(apply(INLINE, before).text).toBe(after);
  });

  it('does as a fully parenthesised rewrite would', () => {
    const { expression } = fc.letrec((tie) => ({
      expression: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom('a', '1', 's.b'),
        fc
          .tuple(tie('expression'), fc.constantFrom('+', '-', '*', '/', '<<', '&&', '==='), tie('expression'))
          .map((parts) => parts.join(' ')),
        fc
          .tuple(fc.constantFrom('twice', 'twice', 'g', '!', ''), tie('expression'))
          .map(([f, inner]) => `${f}(${inner})`),
      ),
    }));
    const meaning = (patch, code) => keyOf(new Source('a.ts', apply(patch, `x = ${code};`).text).program);
    const careful = rule('expression E;', '- twice(E)', '+ ((E) * 2)');
    fc.assert(fc.property(expression, (code) => meaning(INLINE, code) === meaning(careful, code)));
  });

  it('never takes a declaration away with an assignment', () => {
    expect(apply(rule('expression x;', '- x = f();'), 'const a = f();\nb = f();\n').text).toBe('const a = f();\n');
  });

  it('never drops an await that the pattern does not show', () => {
    expect(apply(rule('', '- f();', '+ g();'), 'await f();\n').text).toBe('await f();\n');
  });

  it('refuses matches that disagree', () => {
    const patch = '@exists@\nexpression E;\n@@\n- a();\n+ c(E);\n  ...\n  b(E);\n';
    expect(() => apply(patch, 'a();\nif (x) b(1); else b(2);')).toThrow(/^test.ts:1:1: two matches of one rule/);
  });

  it('refuses a result that does not parse', () => {
    expect(() => apply(rule('', '- f()', '+ g('), 'f();')).toThrow(
      /^test.cocci:1:2: the result of this rule does not parse/,
    );
  });
});
