import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readTwins } from '../../../conformance/cocci/twins.ts';
import { parsePatch } from '../../../src/cocci/smpl/parse-patch.ts';
import { DiagnosticError } from '../../../src/ground/diagnostic.ts';
import { apply, rule } from '../engine.ts';

it.each([
  ['', '1:1: there is no rule in this file'],
  ['kfree(x);\n@@\n@@\nf()', "1:1: expected 'virtual'"],
  ['using "a.iso"\n@@\n@@\nf()', "1:1: 'using' is not supported"],
  ['// Requires: soon\n@@\n@@\nf()', '1:1: expected a version'],
  ['@r\nf()', "1:1: this rule's header has no closing '@'"],
  ['@r@\nf()', "1:1: this rule has no '@@'"],
  ['@r@\n@@\nf()\n@r@\n@@\nf()', "4:2: there is already a rule called 'r'"],
  ['@depends on patch@\n@@\nf()', "1:13: no earlier rule is called 'patch'"],
  ['@disable parens@\n@@\nf()', "1:10: no isomorphism is called 'parens'"],
  ['@script:python@\n@@\nprint(1)', '1:9: python scripts are not supported'],
  ['@script:typescript@\n@@\n\nconst = 1', '4:7: this script is not TypeScript'],
  ['@r@\n@@\nf()\n@script:typescript@\np << r.p;\n@@\n', "5:8: rule 'r' has no metavariable 'p'"],
  [rule('struct foo *x;', 'f(x)'), "2:1: 'struct' metavariables are not supported"],
  [rule('expression *x;', 'f(x)'), '2:12: metavariables cannot be constrained by type'],
  [rule('expression x', 'f(x)'), "3:1: expected ';'"],
  [rule('expression x, x;', 'f(x)'), "2:15: 'x' is declared twice"],
  [rule('identifier f =~ "(";', 'f()'), '2:17: Invalid regular expression'],
  [rule('position p : script:typescript() { true };', 'f@p()'), '2:12: script constraints are not supported'],
  [rule('', '+ f();'), '1:2: this rule has no code to look for'],
  [rule('', 'f@p()'), "4:3: a metavariable must follow '@'"],
  [rule('position p;', 'f(p)'), '4:3: a position must be attached'],
  [rule('', '  a();', '  x->y = 1;'), '5:5: this pattern is not TypeScript'],
  [rule('', '  f("a);'), '4:5: this string is never closed'],
  [rule('', '(', '  a()', '|', '  b()'), '4:1: this is never closed'],
  [rule('', '  f(a', ')'), '5:1: nothing was opened'],
  [rule('', '  <... a(); ...+>'), '4:13: nothing was opened'],
  [rule('position p;', 'a();', '...@p', 'b();'), "5:1: '@' cannot follow a path"],
  [rule('', '? a();'), '4:1: optional lines are not supported'],
  [rule('', '  a();', '  ...', '  ...', '  b();'), "5:3: another '...' or nest follows"],
  [rule('', '  a();', '- ...', '  b();'), "5:3: '...' can only be removed along with"],
  [rule('', '  a();', '  ... when == c()', '  b();'), "5:12: 'when ==' is not supported"],
  [rule('', '  f(... when != a', '  )'), "4:14: 'when' is only supported between statements"],
  [rule('', '* a();', '- b();'), "4:3: '*' lines cannot be in the same rule"],
  [rule('expression E;', '- a();', '+ b(E);'), "5:5: 'E' is added, but nothing gives it a value"],
  [rule('', '- a(...);', '+ b(...);'), "5:5: '...' cannot be added"],
  [rule('', '  ...', '+ a();', '  ...'), '5:3: there is no code here to attach'],
  [rule('', ` ${'f('.repeat(100)}${')'.repeat(100)}`), 'the pattern is nested more than 64 deep'],
  [rule('', `${'!'.repeat(3900)}x`), '4:65: the pattern is nested more than 64 deep'],
  [rule('statement list L;', 'a();', 'L'), '5:1: a statement list must be all'],
  [rule('', 'f();\n'.repeat(2000)), 'longer than the limit of 4000 tokens'],
  [`virtual a\n@depends on ${'('.repeat(50_000)}a@\n@@\nf()`, 'longer than the limit'],
])('locates what is wrong with case %#', (text, message) => {
  expect(() => parsePatch('a.cocci', text)).toThrow(message.replace(/^\d/, 'a.cocci:$&'));
});

it('reads comments anywhere, and headers on one line', () => {
  const patch = '/* @not a rule@ */\n@ r exists @ expression x; /* @@ */ // @@\n@@ // why\n/*\n@\n*/\n* f(x) // why\n';
  expect(apply(patch, 'f(1);').lines).toEqual([1]);
});

it('meets a damaged patch with a located error, or a result', () => {
  const pieces = [
    '',
    '...',
    '\n(',
    '\n|',
    '\n)',
    '\n-',
    '\n+',
    '\n*',
    '@',
    '@@',
    ';',
    ',',
    '{',
    '}',
    '(',
    ')',
    '<...',
    '...>',
    ' when ',
    '"',
    'case',
    'E',
    'S',
  ];
  const damage = fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom(...pieces));
  const property = fc.property(
    fc.constantFrom(...readTwins()),
    fc.array(damage, { minLength: 1, maxLength: 3 }),
    (twin, damages) => {
      const patch = damages.reduce(
        (text, [at, length, piece]) =>
          text.slice(0, at % text.length) + piece + text.slice((at % text.length) + length),
        twin.patch,
      );
      try {
        apply(patch, twin.program);
      } catch (thrown) {
        if (!(thrown instanceof DiagnosticError)) throw thrown;
        expect(thrown.diagnostics[0].location.line).toBeGreaterThan(0);
      }
    },
  );
  fc.assert(property, { numRuns: 1000 });
});
