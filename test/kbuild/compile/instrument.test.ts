// Instrumented code means what it meant. Generated functions run in two threads that preempt each other, and under Node.
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { buildModules } from '../../support/kernel.ts';
import { generated, inBatches } from '../../support/oracles.ts';

const START = `const log = [], see = (value) => (log.push(typeof value === 'function' ? value.name + value.length : value), value);
  let x = 1, y = 2n, f = (n) => n;
  const o = { a: 1, b: { c: 2 }, get g() { return see(x++); }, set g(n) { x = see(n); }, m(n) { return see(this.a + n); } };
  const list = [1, 2, 3], none = null;
  class Base { #p = 1; q = () => this.#p++; get own() { return this.#p; } bump(n) { return (this.#p += n); } static s(n) { return see(this.name) && n; } }
  class Sub extends Base { constructor(n) { super(); this.n = see(n); } bump(n) { return super.bump(n) + this.q(); }
    lent(n, m = 2) { return [n].map((k) => super['bu' + see('mp')](k) + super.own)[0] + m + (super.none?.() ?? super.bump?.(1)); }
    stores(n) { super.n = n; return (() => super.bump(this.n))(); } counts() { return super.bump(arguments.length); }
    defaults(n = super.bump(1)) { return super.bump(n); } field = (n) => super.bump(n); async later(n) { return super.bump(await n); }
    static s(n) { return super.s(n) + 1; } }
  const holes = () => [x, , 2, 0, , 3];`;

// biome-ignore format: lists of short forms. E is any expression, and T anything that can be assigned to.
const TARGETS = ['x', 'o.a', 'o.g', 'o.b.c', 'see(o).a', 'list[E & 1]', "o[see('a')]", 'list[(see(0), 2)]'];
// biome-ignore format: the same
const FORMS = [
  'T', 'T', '(T = E)', '(T += E)', '(T ||= E)', '(T &&= E)', 'T++', '--T', 'Number(y++)', '(E + E)', '(E ? E : E)', '(E && E)',
  'see(E)', 'o.m(E)', "o['m'](E)", 'o.m.call({ a: E }, E)', 'o.m.bind(o, E)()', 'o.m.apply(o, [E])', 'Math.max(...[E, E], E)',
  'o.b?.c', '(none?.a[E].b ?? E)', '(o.no?.(E) ?? E)', 'o?.m(E)', 'new Sub(E).bump(E)', 'new Base().bump(E)', 'Sub.s(E)',
  '(see(f = (n, m = 1) => n + m)(E))', 'see(f ??= function () {})(E)', 'see(o.h = () => x)()', '({ x, z: E }).x',
  '([T, T] = [E, E])[0]', '({ a: x } = o).a', '+delete o[see("no")]', '(({ a }, ...rest) => a + rest.length)(o, E)',
  '(function () { return arguments.length + (() => arguments[0])(); })(E, E)', '[E, E].map((n) => n + T)[1]',
  '(() => { let own = 0; for (const n of list) [1].forEach(() => (own += n)); return own; })()',
  '(() => { try { return none.a; } catch (error) { return error.message.length; } finally { T++; } })()',
  '(() => { try { return o.a(); } catch (error) { return error.name.length; } })()',
  'new Sub(E).lent(E)', 'new Sub(1).stores(E)', 'new Sub(1).counts(E, E)', 'new Sub(1).defaults()', 'new Sub(1).field(E)',
  '({ __proto__: o, a: E, m(n) { return super.m(n) + super.a; } }).m(E)',
  ...['forEach', 'map', 'flatMap', 'filter', 'some', 'every', 'find', 'findIndex', 'findLast', 'findLastIndex'].map((method) =>
    `(see(holes().${method}(function (n, i, all) { see([n, i, this.a]); if (i === 2) all[all.length] = all.pop() + T; return i & 1 ? [n] : n > 2; }, o)), 1)`),
  'holes().reduce((sum, n, i) => see(sum + n * i + T))', 'holes().reduceRight((sum, n) => see(sum - n + T), E)',
  '(() => { try { return [, ].reduce((n) => n + T); } catch (error) { return error.name.length; } })()',
  '(new Map([[1, E]]).forEach((n, k, all) => k < 3 && all.set(k + 1, see(n + T))), new Set(list).forEach((n, k) => see(n + k + T)), 1)',
  '[...(function* () { yield T; yield T++; })()][1]', '`${E}`.length',
];
// biome-ignore format: the same
const AWAITS = [
  '(await E)', '(await (async (n) => n + (await T))(E))', '(await Promise.all([1, 2].map(async (n) => see(await see(n)) + T)))[1]',
  '(await (async () => { await 0; throw T; })().catch(see))', '(await Promise.resolve(E).then(see))',
  '(await new Sub(1).later(E))',
  '(await (async () => { for (const n of list) try { for await (const k of (async function* () { try { yield n; yield T; } finally { see(n); } })()) if (see(k) === 1) throw k; else if (k === 2) break; } catch { T++; } for await (const k of [x, Promise.resolve(2)]) see(k); return 1; })())',
  '(await { async m() { return this.n; }, n: E }.m())', '(((async () => see(await 7))(), E) + (await E))',
];

function program({ below, pick, chance }) {
  const isAsync = chance(50);
  const expression = (depth, mayAwait) => {
    if (depth === 0) return pick(['x', 'o.a', String(below(5))]);
    const form = pick(mayAwait && chance(25) ? AWAITS : FORMS);
    // What stands in a function of its own cannot await.
    return form.replace(/\b[ET]\b/g, (part, at) => {
      const inner = () => expression(depth - 1, mayAwait && !/=>|function/.test(form.slice(0, at)));
      return part === 'E' ? `(${inner()})` : pick(TARGETS).replace('E', inner);
    });
  };
  const statements = Array.from({ length: 3 }, () => `see(${expression(3, isAsync)});`).join('\n');
  return `${isAsync ? 'async ' : ''}function () { ${START}\n${statements}\nreturn JSON.stringify([log, x, o.a, o.b, list]); }`;
}

// FC_RUNS=2000 is a thorough run.
it('gives what Node gives, however its task is preempted', { timeout: 0 }, async () => {
  for (const programs of inBatches(generated(Number(process.env.FC_RUNS ?? 60), program), 100)) {
    const expected = [];
    for (const text of programs) expected.push(await runInNewContext(`'use strict'; (${text})()`));
    const modules = await buildModules({
      generated: `// @ts-nocheck
        const programs = [${programs.join(',\n')}], done = DECLARE_COMPLETION('done');
        async function thread(id) {
          for (const [index, one] of programs.entries()) pr_info('%d %d %s\\n', id, index, await one());
          complete(done);
          return 0;
        }
        async function init() {
          for (const id of [0, 1]) kthread_run(thread, id, 't');
          for (const _ of [0, 1]) await wait_for_completion(done);
          return 0;
        }`,
    });
    for (const seed of [1, 2, 3, 4]) {
      const machine = await modules.boot({ seed });
      const { log, reports } = await machine.run('insmod generated.ko');
      machine.dispose();
      expect(reports).toEqual([]);
      const lines = log.flatMap((line) => (/^\d \d+ /.test(line) ? [line.split(/(?<=^\d|^\d \d+) /)] : []));
      expect(lines).toHaveLength(2 * programs.length);
      for (const [, index, result] of lines) expect(result, programs[index]).toBe(expected[index]);
    }
  }
});
