// Starts a module: a Kbuild file, a source file, a test, and a tsconfig.json for the editor. It never overwrites.
import { lstatSync } from 'node:fs';
import { basename, join } from 'node:path';
import { MAX_NAME_LENGTH } from '../../formats/module-file.ts';
import { writeAtomically } from '../../ground/atomic-write.ts';
import { fail } from '../../ground/diagnostic.ts';
import { editorConfig } from '../compile/tsconfig.ts';
import type { Context } from '../context.ts';

export function run(context: Context): void {
  const directory = context.sourceRoot;
  const name = moduleNameFor(directory);
  const exists = (file: string): boolean => lstatSync(join(directory, file), { throwIfNoEntry: false }) !== undefined;
  const taken = ['Kbuild', 'Makefile', `${name}.ts`].find(exists);
  if (taken) {
    fail(`${context.typed(join(directory, taken))} exists, and 'new' never overwrites`, {
      fix: `to build what is there, run '${context.command()}'`,
    });
  }

  const test = `${name}.tkemu`;
  const files = {
    Kbuild: `obj-m := ${name}.o\n`,
    [`${name}.ts`]: moduleSource(name),
    [test]: testScript(name),
    'tsconfig.json': editorConfig(directory, context.tree.output),
  };
  for (const [file, content] of Object.entries(files)) {
    const path = join(directory, file);
    context.announce(exists(file) ? 'KEEP' : 'GEN', path);
    if (!exists(file) && !context.options.dryRun) writeAtomically(path, content);
  }
  context.say(`Build and install it:  ${context.command()} modules modules_install`);
  context.say(
    `Then run its test:     tkemu -C ${context.typed(context.tree.output)} ${context.typed(join(directory, test))}`,
  );
}

/** The directory's name, less whatever a Kbuild file or modprobe would trip over. */
function moduleNameFor(directory: string): string {
  const name = basename(directory)
    .replace(/[^\w-]+/g, '_')
    .replace(/^[-_]+|[-_]+$/g, '')
    .slice(0, MAX_NAME_LENGTH);
  return name === '' || name === 'vmlinux' ? 'mymod' : name;
}

function moduleSource(name: string): string {
  const prefix = name.replaceAll('-', '_').replace(/^(\d|module$)/, '_$&');
  return `import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';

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

function testScript(name: string): string {
  return `# A script for tkemu, which fails if a command does or if the kernel reports a bug or a leak.
modprobe ${name}
lsmod
rmmod ${name}
`;
}
