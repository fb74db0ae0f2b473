// Starts a module: a Kbuild file, a source file, a test, and a tsconfig.json for the editor. It never overwrites.
import { lstatSync } from 'node:fs';
import { basename, join } from 'node:path';
import { MAX_NAME_LENGTH } from '../../formats/module-file.ts';
import { writeAtomically } from '../../ground/atomic-write.ts';
import { fail } from '../../ground/diagnostic.ts';
import { editorConfig } from '../compile/tsconfig.ts';
import type { Context } from '../context.ts';
import { KBUILD_FILES } from '../locate/kbuild-file.ts';
import { requireWritable } from '../locate/writable.ts';

export function run(context: Context): void {
  const directory = context.sourceRoot;
  const name = moduleNameFor(directory);
  const exists = (file: string): boolean => lstatSync(join(directory, file), { throwIfNoEntry: false }) !== undefined;
  const taken = [...KBUILD_FILES, `${name}.ts`].find(exists);
  if (taken) {
    fail(`${context.typed(join(directory, taken))} exists, and 'new' never overwrites`, {
      fix: `to build what is there, run '${context.command()}'`,
    });
  }

  if (!context.options.dryRun) requireWritable(directory, 'M');

  const test = `${name}_test`;
  const files = {
    Kbuild: `obj-m := ${name}.o\nobj-$(KUNIT) += ${test}.o\n`,
    [`${name}.ts`]: moduleSource(name),
    [`${test}.ts`]: testSource(name),
    'tsconfig.json': editorConfig(directory, context.tree.output),
  };
  for (const [file, content] of Object.entries(files)) {
    const path = join(directory, file);
    context.announce(exists(file) ? 'KEEP' : 'GEN', path);
    if (!exists(file) && !context.options.dryRun) writeAtomically(path, content);
  }
  context.say(`Build and install it:  ${context.command()} modules modules_install`);
  context.say(`Run its test:          ${context.command()} kunit`);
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
