// Starts a module: a Kbuild file, a source file and a test, or else a lab or a copy of a sample; and a tsconfig.json for the
// editor. It never overwrites.
import { lstatSync } from 'node:fs';
import { basename, join } from 'node:path';
import { MAX_NAME_LENGTH } from '../../formats/module-file.ts';
import { writeAtomically } from '../../ground/atomic-write.ts';
import { fail } from '../../ground/diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { editorConfig } from '../compile/tsconfig.ts';
import type { Context } from '../context.ts';
import { KBUILD_FILES } from '../locate/kbuild-file.ts';
import { requireWritable } from '../locate/writable.ts';
import { findLab, TEXT_FILE } from './lab.ts';
import { sampleFiles } from './sample.ts';

interface Template {
  files: Record<string, string>;
  /** Those that must not be there already. Any other that is, is kept. */
  essential: string[];
  advice: string[];
}

export function run(context: Context): void {
  const directory = context.sourceRoot;
  const { files, essential, advice } = templateFor(context);
  const exists = (file: string): boolean => lstatSync(join(directory, file), { throwIfNoEntry: false }) !== undefined;
  const taken = [...KBUILD_FILES, ...essential].find(exists);
  if (taken) {
    fail(`${context.typed(join(directory, taken))} exists, and 'new' never overwrites`, {
      fix: `to build what is there, run '${context.command()}'`,
    });
  }

  if (!context.options.dryRun) requireWritable(directory, 'M');

  const all = { ...files, 'tsconfig.json': editorConfig(directory, context.tree.output) };
  for (const [file, content] of Object.entries(all)) {
    const path = join(directory, file);
    context.announce(exists(file) ? 'KEEP' : 'GEN', path);
    if (!exists(file) && !context.options.dryRun) writeAtomically(path, content);
  }
  for (const line of advice) context.say(line);
}

function templateFor(context: Context): Template {
  const { LAB, SAMPLE, SOLUTION } = context.tree.variables;
  if (LAB !== undefined && SAMPLE !== undefined) fail('give either LAB= or SAMPLE=, not both');
  if (SOLUTION && LAB === undefined) fail('SOLUTION= needs LAB=');
  const command = context.command();
  if (LAB !== undefined) {
    const form = SOLUTION && SOLUTION !== '0' ? 'solution' : 'start';
    const files = Object.fromEntries([...findLab(LAB, context).files].map(([file, texts]) => [file, texts[form]]));
    const advice = [
      `Read the task:    ${context.typed(join(context.sourceRoot, TEXT_FILE))}`,
      `Check your work:  ${command} labcheck LAB=${shellQuote(LAB)}`,
    ];
    return { files, essential: Object.keys(files), advice };
  }

  const advice = [
    `Build and install it:  ${command} modules modules_install`,
    `Run its test:          ${command} kunit`,
  ];
  if (SAMPLE !== undefined) {
    const files = sampleFiles(SAMPLE);
    return { files, essential: Object.keys(files), advice };
  }
  const name = moduleNameFor(context.sourceRoot);
  const files = {
    Kbuild: `obj-m := ${name}.o\nobj-$(KUNIT) += ${name}_test.o\n`,
    [`${name}.ts`]: moduleSource(name),
    [`${name}_test.ts`]: testSource(name),
  };
  return { files, essential: [`${name}.ts`], advice };
}

/** The directory's name, less whatever a Kbuild file or modprobe would trip over. */
function moduleNameFor(directory: string): string {
  const name = basename(directory)
    .replace(/[^\w-]+/g, '_')
    .replace(/^[-_]+|[-_]+$/g, '')
    .slice(0, MAX_NAME_LENGTH - '_test'.length);
  return name === '' || name === 'vmlinux' ? 'mymod' : name;
}

function prefixFor(name: string): string {
  return name.replaceAll('-', '_').replace(/^(\d|module$)/, '_$&');
}

function moduleSource(name: string): string {
  const prefix = prefixFor(name);
  return `import { EXPORT_SYMBOL_GPL, MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';

export function ${prefix}_double(value: number): number {
  return 2 * value;
}
EXPORT_SYMBOL_GPL(${prefix}_double);

function ${prefix}_init(): number {
  pr_info('%s: loaded\\n', KBUILD_MODNAME);
  return 0;
}

function ${prefix}_exit(): void {
  pr_info('%s: unloaded\\n', KBUILD_MODNAME);
}

module_init(${prefix}_init);
module_exit(${prefix}_exit);

MODULE_DESCRIPTION('Says when it is loaded and unloaded');
MODULE_LICENSE('GPL');
`;
}

function testSource(name: string): string {
  const prefix = prefixFor(name);
  return `// A module of its own, which only the kunit target builds. A kernel report or a leak fails a case too.
import { KUNIT_CASE, KUNIT_EXPECT_EQ, type kunit, kunit_test_suite } from 'kunit/test';
import { MODULE_DESCRIPTION, MODULE_LICENSE } from 'linux/module';
import { ${prefix}_double } from './${name}';

function doubles_a_number(test: kunit): void {
  KUNIT_EXPECT_EQ(test, ${prefix}_double(21), 42);
}

kunit_test_suite({
  name: '${name}',
  test_cases: [KUNIT_CASE(doubles_a_number)],
});

MODULE_DESCRIPTION('Tests of ${name}');
MODULE_LICENSE('GPL');
`;
}
