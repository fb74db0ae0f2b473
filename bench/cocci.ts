// One path rule over twin corpora, beside spatch; and how our time grows with the length of a function.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toC } from '../conformance/cocci/twins.ts';
import { type Command, execute, ours } from '../conformance/commands.ts';
import { type Benchmark, medianTime, type Row } from './measure.ts';

const [FILES, FUNCTIONS_PER_FILE] = [500, 20];
const BRANCHES_IN_A_ROW = 30;
/** In groups of branches. */
const [SHORT, LONG] = [100, 800];

const RULE = `@@
expression x, E;
@@
* kfree(x);
  ... when != x = E
* use(x)
`;

export const run: Benchmark = async function* (directory) {
  const rule = join(directory, 'rule.cocci');
  writeFileSync(rule, RULE);
  yield corpus(directory, rule);
  yield growth(directory, rule);
};

function corpus(directory: string, rule: string): Row {
  const [c, typescript] = [join(directory, 'c'), join(directory, 'ts')];
  mkdirSync(c);
  mkdirSync(typescript);
  for (let file = 0; file < FILES; file++) {
    const text = Array.from({ length: FUNCTIONS_PER_FILE }, (_, n) =>
      smallFunction(file * FUNCTIONS_PER_FILE + n),
    ).join('\n');
    writeFileSync(join(c, `file${file}.c`), toC(text));
    writeFileSync(join(typescript, `file${file}.ts`), text);
  }
  const bugs = (FILES * FUNCTIONS_PER_FILE) / 10;
  return {
    name: `coccicheck: one path rule, ${(FILES * FUNCTIONS_PER_FILE).toLocaleString('en')} functions in ${FILES} files`,
    unit: 'ms',
    ours: timeFinding(bugs, 5, coccicheck(typescript, rule), directory),
    peer: 'spatch -j2',
    theirs: timeFinding(bugs, 1, ['spatch', '--very-quiet', '-j', '2', '--sp-file', rule, '--dir', c], directory),
    goal: 1 / 8,
  };
}

function growth(directory: string, rule: string): Row {
  const time = (groups: number): number => {
    const folder = join(directory, `long${groups}`);
    mkdirSync(folder);
    writeFileSync(join(folder, 'long.ts'), longFunction(groups));
    return timeFinding(groups, 3, coccicheck(folder, rule), directory);
  };
  return {
    name: `coccicheck: one function of ${(LONG * BRANCHES_IN_A_ROW).toLocaleString('en')} branches in a row`,
    unit: 'ms',
    ours: time(LONG),
    peer: `one ${LONG / SHORT} times shorter`,
    theirs: time(SHORT),
    goal: LONG / SHORT,
  };
}

function coccicheck(folder: string, rule: string): Command {
  return ours('tkbuild', 'coccicheck', `M=${folder}`, `COCCI=${rule}`, 'J=2');
}

/** A time only counts if the tool found what there was to find. */
function timeFinding(bugs: number, tries: number, command: Command, cwd: string): number {
  return medianTime(tries, () => {
    const found = execute(command, { cwd }).match(/^-.*use\(/gm)?.length ?? 0;
    if (found !== bugs) throw new Error(`${command.join(' ')} found ${found} bugs of ${bugs}`);
  });
}

/** One in ten uses its buffer after freeing it. */
function smallFunction(n: number): string {
  return `function work${n}(size: number, flags: number) {
  let buffer = kmalloc(size, flags);
  if (buffer === NULL)
    return -1;
  for (i = 0; i < size; i++) {
    if (ready(i))
      fill(buffer, i);
  }
  if (failed(flags)) {
    kfree(buffer);
    ${n % 10 === 0 ? 'note(flags);' : 'return -2;'}
  }
  use(buffer);
  kfree(buffer);
  return 0;
}
`;
}

/** Each group frees a buffer, and uses it after 30 branches: a billion paths. */
function longFunction(groups: number): string {
  const branches = Array.from(
    { length: BRANCHES_IN_A_ROW },
    (_, n) => `  if (flags & ${n}) left(${n});\n  else right(${n});\n`,
  ).join('');
  const body = Array.from({ length: groups }, (_, n) => `  kfree(buffer${n});\n${branches}  use(buffer${n});\n`);
  return `function long(flags: number) {\n${body.join('')}}\n`;
}
