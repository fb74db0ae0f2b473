// A kernel of three small files, for tests of the build that have no need to boot anything.
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { beforeAll, expect } from 'vitest';
import { build } from '../../src/kbuild/index.ts';
import { repository, writeFiles } from './files.ts';

const header = (name) => {
  const path = join('src/kernel/include', name);
  return { [path]: readFileSync(join(repository, path), 'utf8') };
};

export const TINY_KERNEL = {
  ...header('compiler.d.ts'),
  ...header('linux/export.ts'),
  ...header('linux/modinfo.ts'),
  'src/kernel/include/linux/log.ts': "export { log } from '../../core';\nexport const LEVEL = 1;\n",
  'src/kernel/core.ts': `import { EXPORT_SYMBOL } from 'linux/export';
export function module_layout(): void {}
EXPORT_SYMBOL(module_layout);
export function log(value: number): number {
  return value;
}
EXPORT_SYMBOL(log);
`,
  'src/kernel/limit.ts': 'export const limit: number = CONFIG_LIMIT;\n',
  'drivers/demo.ts': moduleSource('log(LEVEL);'),
  Kbuild: 'obj-y += src/kernel/core.o src/kernel/limit.o\nobj-y += drivers/\n',
  'drivers/Kbuild': 'obj-$(CONFIG_DEMO) += demo.o\n',
  Kconfig: `config MODULES
	bool "Modules"
	modules
	default y
config MODVERSIONS
	bool "Versions"
	default y
config LOCALVERSION
	string "Local version"
config LIMIT
	int "Limit"
	default 4
config DEMO
	tristate "Demo"
`,
  'configs/defconfig': 'CONFIG_DEMO=m\n',
};

export function moduleSource(body = '') {
  return `import { EXPORT_SYMBOL } from 'linux/export';
import { LEVEL, log } from 'linux/log';
import { MODULE_DESCRIPTION, MODULE_LICENSE } from 'linux/modinfo';
${body}
MODULE_DESCRIPTION('A test');
MODULE_LICENSE('GPL');
`;
}

/** Builds the tiny kernel once for a test file, and returns a function that gives its build directory. */
export function sharedTinyKernel() {
  let directory;
  beforeAll(async () => {
    directory = realpathSync(mkdtempSync(join(tmpdir(), 'tkbuild-test-')));
    writeFiles(join(directory, 'tree'), TINY_KERNEL);
    const request = {
      cwd: directory,
      directory: 'tree',
      variables: { O: 'the kernel' },
      targets: ['defconfig', 'all'],
    };
    expect(await build(request)).toMatchObject({ ok: true, diagnostics: [] });
    return () => rmSync(directory, { recursive: true });
  });
  return () => join(directory, 'the kernel');
}

/** The contents of the files below a directory, less tkbuild's own state, by relative path. */
export function contentsOf(directory) {
  const entries = readdirSync(directory, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const names = entries.map((entry) => relative(directory, join(entry.parentPath, entry.name))).sort();
  const visible = names.filter((name) => !/^(\.tkbuild|source)\//.test(name));
  return Object.fromEntries(visible.map((name) => [name, readFileSync(join(directory, name), 'latin1')]));
}
