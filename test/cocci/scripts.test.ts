import { expect, it } from 'vitest';
import { apply } from './engine.ts';

const FIND = '@r@\nexpression x;\nposition p;\n@@\nkfree@p(x)\n';
const PROGRAM = 'function drop() {\n  kfree(a[0]);\n}\nkfree(b);\n';

const script = (code, declarations = 'p << r.p;\nx << r.x;') =>
  `${FIND}@script:typescript s@\n${declarations}\n@@\n${code}\n`;

it('prints reports and Org entries as Coccinelle does', () => {
  const code =
    'coccilib.report.print_report(p[0], x);\ncoccilib.org.print_todo(p[0], x);\ncoccilib.org.print_link(p[0]);';
  expect(apply(script(code), '\n  kfree(a[0]);').output.split('\n')).toEqual([
    'test.ts:2:2-7: a[0]',
    '* TODO [[view:test.ts::face=ovl-face1::linb=2::colb=2::cole=7][a@(0)]]',
    '[[view:test.ts::face=ovl-face1::linb=2::colb=2::cole=7][test.ts::2]]',
    '',
  ]);
});

it('takes TypeScript, and names the function that a position is in', () => {
  const code = 'const names = Array<string>(p[0].current_element as string);\nprint(names[0], x);';
  expect(apply(script(code), PROGRAM).output).toBe('drop a[0]\nsomething_else b\n');
});

it('shares what initialize declares, up to finalize', () => {
  const patch = `@initialize:typescript@\n@@\nlet count = 0;\n${script('count++;')}@finalize:typescript@\n@@\nconsole.log(count);\n`;
  expect(apply(patch, PROGRAM).output).toBe('2\n');
});

it('lets a script drop a match and make up a name', () => {
  const decide = script("cocci.include_match(x !== 'b');\ncoccinelle.name = `free_${x[0]}`;", 'x << r.x;\nname;');
  const patch = `${decide}@@\nidentifier s.name;\nexpression r.x;\n@@\n- kfree(x)\n+ name()\n`;
  expect(apply(patch, PROGRAM).text).toBe('function drop() {\n  free_a();\n}\nkfree(b);\n');
});

it('gives all the positions of a match on every path together', () => {
  const patch =
    '@r forall@\nposition p;\n@@\na();\n...\nb@p();\n@script:typescript@\np << r.p;\n@@\nprint(p.map((q) => q.line));\n';
  expect(apply(patch, 'a();\nif (x) b();\nelse b();').output).toBe('2,3\n');
});

it('takes defaults, and values from the command line', () => {
  const patch = script('print(x, who);', 'x << r.x = "nothing";\nwho << virtual.who;');
  expect(apply(patch, 'g();', ['who=me']).output).toBe('nothing me\n');
  expect(apply(patch, 'g();').output).toBe('');
});

it('blames the line of a script that throws', () => {
  expect(() => apply(script('\ncoccilib.report.print_report(p, x);'), PROGRAM)).toThrow(
    'test.cocci:11: the script failed: TypeError: expected one position, such as p[0]',
  );
});
