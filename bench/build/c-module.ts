// The module that `tkbuild new` writes, in C, for Linux's kbuild to build.
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from '../../conformance/commands.ts';
import { linuxHeaders } from '../../conformance/references.ts';

const C_MODULE = `#include <linux/module.h>

static int __init mymod_init(void)
{
	pr_info("loaded\\n");
	return 0;
}

static void __exit mymod_exit(void)
{
	pr_info("unloaded\\n");
}

module_init(mymod_init);
module_exit(mymod_exit);
MODULE_DESCRIPTION("Says when it is loaded and unloaded");
MODULE_LICENSE("GPL");
`;

/** Returns the command that builds it, and an edit that makes that link it again. */
export function writeCModule(cwd: string): { command: Command; edit(): void } {
  const directory = join(cwd, 'c');
  mkdirSync(directory);
  writeFileSync(join(directory, 'Kbuild'), 'obj-m := mymod.o\n');
  writeFileSync(join(directory, 'mymod.c'), C_MODULE);
  let edits = 0;
  return {
    command: ['make', '-C', linuxHeaders(), `M=${directory}`],
    edit: () => appendFileSync(join(directory, 'mymod.c'), `int edit${++edits} = 1;\n`),
  };
}
