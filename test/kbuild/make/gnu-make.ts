// Gives the same makefiles to GNU make and to the planner, and reduces what each did to something comparable.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DiagnosticError } from '../../../src/ground/diagnostic.ts';
import { shellQuote } from '../../../src/ground/shell-quote.ts';
import { expandLateRecipe, planBuild } from '../../../src/kbuild/plan/plan-build.ts';
import { run } from '../../support/commands.ts';
import { writeFiles } from '../../support/files.ts';
import { hostFor, requestFor } from '../plan/fixture.ts';

/**
 * A case is `{ text, args?, env?, files? }`. Its outcome is `{ printed, warnings }`, where `printed` has the lines of
 * `$(info)` and the commands that make the target `all`; or `{ error }`.
 */
export function compareWithMake(root, cases) {
  const script = cases.map(({ text, args = [], env = {}, files = {} }, index) => {
    writeFiles(join(root, `${index}`), { ...files, Kbuild: text });
    const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
    const command = [
      'env',
      '-i',
      `PATH=${process.env.PATH}`,
      ...variables,
      'make',
      '-rRns',
      '-f',
      'Kbuild',
      '-f',
      '../goal',
    ];
    const words = [...command, ...args, 'all'].map(shellQuote).join(' ');
    return `cd ${index}; ${words} >../${index}.out 2>../${index}.err; cd ..`;
  });
  writeFiles(root, { goal: '.PHONY: all\n', script: script.join('\n') });
  run('sh', ['script'], { cwd: root });
  return cases.map((each, index) => {
    const directory = join(root, `${index}`);
    return { ours: planned(directory, each), theirs: made(directory) };
  });
}

function made(directory) {
  const stderr = readFileSync(`${directory}.err`, 'utf8');
  const error = /\*\*\* (.*?)(?: \(did you mean.*\))?\.\s+Stop\./.exec(stderr)?.[1];
  if (error) return { error: /: ([^:]+: No such file or directory)/.exec(stderr)?.[1] ?? error };
  const warnings = stderr.split('\n').filter((line) => line && !line.includes('ignoring old recipe')).length;
  return { printed: readFileSync(`${directory}.out`, 'utf8'), warnings };
}

function planned(directory, { args = [], env = {} }) {
  const request = requestFor(directory, { assignments: args, goals: ['all'] });
  const host = hostFor({ PATH: process.env.PATH, ...env });
  try {
    const plan = planBuild(request, host);
    const { output, rules, diagnostics } = plan;
    const recipes = rules.map((rule) => rule.recipe ?? expandLateRecipe(request, host, plan, rule).recipe);
    const lines = [...output, ...recipes.flatMap(({ commands }) => commands.map(({ text }) => text))];
    return {
      printed: lines.map((line) => `${line.replaceAll(`${directory}/`, '').replaceAll(directory, '.')}\n`).join(''),
      warnings: diagnostics.filter(({ message }) => !message.startsWith('nothing was selected')).length,
    };
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    return { error: thrown.diagnostics.at(-1).message };
  }
}
