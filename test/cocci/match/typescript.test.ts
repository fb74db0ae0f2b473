// What TypeScript has and C has not, so that spatch cannot vouch for it.
import { describe, expect, it } from 'vitest';
import { markedLines } from '../../../conformance/cocci/twins.ts';
import { apply, rule } from '../engine.ts';

function expectMarked(patch, program) {
  expect(apply(patch, program).lines).toEqual(markedLines({ program }));
}

const A_TO_B = rule('', '  a();', '  ...', '* b();');
const UNRELEASED = rule('', '  lock();', '  ... when != unlock()', '* return ...;');

describe('control flow', () => {
  it('runs finally before a return takes effect', () => {
    expectMarked(
      UNRELEASED,
      `function t() { lock(); try { if (x) return 1; return 2; } finally { unlock(); } }
       function u() { lock(); try { try { return 1; } finally { g(); } } finally { unlock(); } }
       function v() { lock(); try {
         return 1; // here
       } finally { if (x) unlock(); } }`,
    );
  });

  it('goes on from finally only to where the jump was going', () => {
    expectMarked(
      A_TO_B,
      `function t() { try { if (x) { a(); return; } } finally { g(); }
         b();
       }
       function u() { while (x) { try { a(); break; } finally {
         b(); // here
       } } }`,
    );
  });

  it('follows throw, and what may throw, to the catch', () => {
    expectMarked(
      A_TO_B,
      `async function t() { try { a(); await p; return; } catch {
         b(); // here
       } }
       function u() { try { if (x) { a(); throw e; } } catch {
         b(); // here
       } }
       function v() { if (x) { a(); throw e; }
         b();
       }
       function w() { a(); try { x = 1; return; } catch {
         b();
       } }`,
    );
  });

  it('follows labelled jumps', () => {
    expectMarked(
      A_TO_B,
      `function t() { outer: for (const x of xs) {
         for (const y of ys) { if (y) { a(); break outer; } }
         b();
       }
       b(); // here
       }
       function u() { outer: while (x) {
         b(); // here
         while (y) { a(); continue outer; }
       } }`,
    );
  });

  it('leaves an endless loop only by a jump', () => {
    expectMarked(A_TO_B, 'function t() { while (true) { a(); if (x) return; }\n b(); }');
  });

  it('gives each function, method and callback a flow of its own', () => {
    expectMarked(
      A_TO_B,
      `a();
       later(() => {
         b();
       });
       class C { m() { a();
         b(); // here
       } }
       b(); // here`,
    );
  });

  it('can exclude an await', () => {
    expectMarked(
      rule('', '  a();', '  ... when != await ...', '* b();'),
      'async function t() { a(); x = await y;\n b(); }\nasync function u() { a();\n b(); // here\n}',
    );
  });

  it('counts loop variables and destructuring as assignments', () => {
    expectMarked(
      rule('expression x, E;', '  kfree(x);', '  ... when != x = E', '* use(x);'),
      `for (const p of all) { use(p); kfree(p); }
       while (more) { const { q } = next(); use(q); kfree(q); }
       kfree(r); [r, s] = pair(); use(r);
       for (const key in all) {
         use(p); // here
         kfree(p);
       }`,
    );
  });

  it('does not list the paths through many branches in a row', () => {
    const branches = 'if (x) f(); else g();\n'.repeat(200);
    expect(apply(`@forall@\n@@\n  a();\n  ...\n* b();\n`, `a();\n${branches}b();`).lines).toEqual([202]);
  });
});

describe('syntax', () => {
  it.each([
    ['await', rule('', '* x = f();'), 'x = await f();'],
    ['casts', rule('', '* g(f())'), 'g((f() as Ptr)!);'],
    ['casts in a repeated metavariable', rule('expression E;', '* g(E, E)'), 'g(p as Ptr, (p));'],
    ['type arguments', rule('', '* f(1)'), 'f<number>(1);'],
    ['a typed, exported declaration', rule('identifier x;', '* x = 1;'), 'export const n: number = 1;'],
    ['a type', rule('type T; identifier x;', '* let x: T[] = f<T>();'), 'let a: Ptr<B>[] = f<Ptr< B >>();'],
    ['a disjunction of types', rule('', '* x as \\(A\\|B\\)'), 'g(x as B);'],
    ['numbers in any base', rule('', '* f(16)'), 'f(0x10);'],
    ['strings in any quotes', rule('', '* f("a")'), "f('a');"],
    ['a template', rule('expression E;', '* `id ${E}`'), 'g(`id ${a + 1}`);'],
    ['a regular expression', rule('', '* f(/["(]/g)'), 'f(/["(]/g);'],
    ['a spread', rule('expression E;', '* f(...E)'), 'f(...list);'],
    ['some properties', rule('', '* f({ ..., owner: NULL, ... })'), 'f({ name, owner: NULL, open() {} });'],
    ['some elements', rule('', '* [..., 0]'), 'g([1, 2, 0]);'],
    ['an arrow', rule('identifier i;', '* each((i) => { ... g(i); ... })'), 'each((n: number) => { g(n); });'],
    [
      'parameters',
      rule('parameter list ps; identifier f;', '* function f(ps, last) { ... }'),
      'export async function t(a: A, last: B): C {}',
    ],
    [
      'an import',
      rule('', "* import { ..., kfree, ... } from 'linux/slab';"),
      "import { a, kfree } from 'linux/slab';",
    ],
    ['a switch', rule('', '* switch (x) { ... default: ... }'), 'switch (x) { case 1: break; default: g(); }'],
    ['a try', rule('', '* try { ... } finally { unlock(); }'), 'try { g(); } finally { unlock(); }'],
    ['!x for a comparison with NULL', rule('', '* !f()'), 'g(f() === NULL);'],
  ])('matches %s', (_name, patch, program) => {
    expect(apply(patch, program).lines).toEqual([1]);
  });

  it.each([
    ['an await that is missing', rule('', '* await f()'), 'f();'],
    ['an await, with drop_await disabled', '@disable drop_await@\n@@\n* f();\n', 'await f();'],
    ['another type', rule('type T; identifier x;', '* let x: T = f<T>();'), 'let a: A = f<B>();'],
    ['a key, a type or a parameter', rule('', '* size'), 'function t(size: size) { return { size: 1 }; }'],
    ['a value that is not tested', rule('', '* f() != NULL'), 'x = f();'],
    ['a function that is not async', rule('identifier f;', '* async function f() { ... }'), 'function t() {}'],
    ['a comment or a string', rule('', '* f()'), "// f()\ng('f()');"],
  ])('does not match %s', (_name, patch, program) => {
    expect(apply(patch, program).lines).toEqual([]);
  });
});

it('matches a long run of operands that each commute', () => {
  const flags = Array.from({ length: 40 }, (_, n) => `F${n}`).join(' | ');
  expect(apply(rule('', `* ${flags}`), `f(${flags});\nf(F0 | F1);\n`).lines).toEqual([1]);
});
