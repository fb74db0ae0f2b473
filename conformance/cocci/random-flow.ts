// Path rules over random control flow, which finds the corners that nobody thinks to write a case for.
import fc from 'fast-check';
import type { Twin } from './twins.ts';

const RULES: Record<string, string> = {
  'some path': '@r exists@\nposition p;\n@@\na();\n...\nb@p();\n',
  'some path, from its start': '@r exists@\nposition p;\n@@\na@p();\n... when != c()\nb();\n',
  'every path': '@r forall@\nposition p;\n@@\na@p();\n...\nb();\n',
  'every path, to its ends': '@r forall@\nposition p;\n@@\na();\n... when != c()\nb@p();\n',
  'every path, strictly': '@r forall@\nposition p;\n@@\na@p();\n... when strict\nb();\n',
  'when any': '@r exists@\nposition p;\n@@\na();\n... when any\nb@p();\n',
  'when any, on every path': '@r forall@\nposition p;\n@@\na@p();\n... when any\nb();\n',
  'two paths': '@r exists@\nposition p;\n@@\na();\n...\nb();\n...\nc@p();\n',
  'to the exit, on some path': '@r exists@\nposition p;\n@@\na@p();\n... when != b()\n',
  'to the exit, on every path': '@r forall@\nposition p;\n@@\na@p();\n... when != b()\n',
  'from the entry': '@r exists@\nposition p;\n@@\n... when != a()\nb@p();\n',
  'to a return': '@r exists@\nposition p;\n@@\na();\n... when != b()\nreturn@p 1;\n',
  'to a disjunction': '@r exists@\nposition p;\n@@\na();\n...\n(\nc();\n|\nb@p();\n)\n',
  'next statement': '@r@\nposition p;\n@@\na();\nb@p();\n',
  'in a branch': '@r exists@\nposition p;\n@@\nif@p (x) { ... when != a()\n b(); ... }\n',
  'a nest': '@r exists@\nposition p;\n@@\na();\n<... c@p(); ...>\nb();\n',
  'a required nest': '@r forall@\nposition p;\n@@\na@p();\n<+... c(); ...+>\nb();\n',
};

export function randomTwins(functions: number, seed: number): Twin[] {
  return Object.entries(RULES).map(([name, patch], index) => {
    const bodies = fc.sample(statements(3, false), { numRuns: functions, seed: seed + index, unbiased: true });
    return { name, patch, program: bodies.map((body, n) => `function f${n}() {\n${body}return 0;\n}\n`).join('') };
  });
}

/** spatch gives up on a function with dead code, so only a `then` branch with no `else` ends in a jump. */
function statements(depth: number, inLoop: boolean): fc.Arbitrary<string> {
  const call = fc.constantFrom('a();\n', 'b();\n', 'c();\n', 'd();\n');
  const list = (statement: fc.Arbitrary<string>) =>
    fc.array(statement, { minLength: 1, maxLength: depth + 1 }).map((all) => all.join(''));
  if (depth === 0) return list(call);
  const [inner, loopBody] = [statements(depth - 1, inLoop), statements(depth - 1, true)];
  const jump = fc.constantFrom('return 1;\n', ...(inLoop ? ['break;\n', 'continue;\n'] : []));
  return list(
    fc.oneof(
      { arbitrary: call, weight: 9 },
      inner.map((body) => `if (x) {\n${body}}\n`),
      fc.tuple(inner, inner).map(([then, otherwise]) => `if (x) {\n${then}} else {\n${otherwise}}\n`),
      fc.tuple(inner, jump).map(([body, last]) => `if (x) {\n${body}${last}}\n`),
      loopBody.map((body) => `while (y) {\n${body}}\n`),
    ),
  );
}
