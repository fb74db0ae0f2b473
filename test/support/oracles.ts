// tsc and Node, as the judges of what TypeScript means, and seeded choices for the programs that they judge.
import { join } from 'node:path';
import fc from 'fast-check';
import { run } from './commands.ts';
import { repository, writeFiles } from './files.ts';

/** What `generate` makes of each of `count` streams of choices. FC_SEED varies them. */
export function generated(count, generate) {
  return fc.sample(fc.noShrink(fc.noBias(fc.infiniteStream(fc.noBias(fc.nat(9999))))), count).map((stream, index) => {
    const below = (limit) => stream.next().value % limit;
    const pick = (list) => list[below(list.length)];
    const shuffled = (list) =>
      list
        .map((item) => [below(10000), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item);
    return generate({ below, pick, shuffled, chance: (percent) => below(100) < percent }, index);
  });
}

export function inBatches(items, size) {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/** The lines of tsc's errors for all the TypeScript below a directory. */
export function tsc(cwd, options) {
  const compilerOptions = {
    target: 'es2022',
    lib: ['es2023', 'esnext.disposable'],
    module: 'esnext',
    moduleResolution: 'bundler',
    strict: true,
    types: [],
    skipLibCheck: true,
    ...options,
  };
  writeFiles(cwd, { 'tsconfig.json': JSON.stringify({ compilerOptions }) });
  const { stdout } = run(process.execPath, [join(repository, 'node_modules/typescript/bin/tsc'), '--pretty', 'false'], {
    cwd,
  });
  return stdout.split('\n').filter((line) => /^\S/.test(line));
}

/** Runs each directory's main.ts under Node, as tsc compiles it. Gives the lines that each logged, or undefined if it threw. */
export function underNode(cwd, directories) {
  writeFiles(cwd, {
    'package.json': '{ "type": "module" }',
    'node_modules/linux/package.json':
      '{ "type": "module", "exports": { "./*": { "types": "./all.d.ts", "default": "./all.js" } } }',
    'node_modules/linux/all.d.ts': `export function pr_info(format: string, text: string): void;
      export function module_init(init: () => number): void; export function MODULE_LICENSE(name: string): void;`,
    'node_modules/linux/all.js': `export const state = {}, MODULE_LICENSE = () => {};
      export const pr_info = (_, text) => state.lines.push(text), module_init = (init) => (state.init = init);`,
    'run.js': `import { state } from 'linux/module';
      const results = [];
      for (const directory of process.argv.slice(2)) {
        state.lines = [];
        results.push(await import('./' + directory + '/main.js').then(() => (state.init(), state.lines)).catch(() => null));
      }
      console.log(JSON.stringify(results));`,
  });
  const errors = tsc(cwd, {});
  if (errors.length > 0) throw new Error(errors.join('\n'));
  return JSON.parse(run(process.execPath, ['run.js', ...directories], { cwd }).stdout).map(
    (lines) => lines ?? undefined,
  );
}
