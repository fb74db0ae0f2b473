// Biome, with this repository's configuration, on files that import the right way and the wrong way.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from './support/commands.ts';
import { repository, scratch } from './support/files.ts';

const read = (path) => readFileSync(join(repository, path), 'utf8');
const value = (from) => `import { a } from '${from}';\nexport const b = a;\n`;

/** Those of the files that Biome rejects. The checkout lies under names that the check must not take for its own. */
function rejected(files) {
  const inside = (name) => `src/kernel/conformance/checkout/${name}`;
  const all = { 'biome.json': read('biome.json'), 'scripts/imports.grit': read('scripts/imports.grit'), ...files };
  const cwd = join(
    scratch(Object.fromEntries(Object.entries(all).map(([name, text]) => [inside(name), text]))),
    inside(''),
  );
  const flags = ['--vcs-enabled=false', '--reporter=github', '--max-diagnostics=none'];
  const { stdout } = run(join(repository, 'node_modules/.bin/biome'), ['lint', ...flags, ...Object.keys(files)], {
    cwd,
  });
  expect(stdout).not.toContain('errored');
  return Object.keys(files).filter((name) => stdout.includes(`${name},line=`));
}

it('rejects each way of importing upward, and nothing else', () => {
  const wrong = {
    'src/kernel/core/value.ts': value('../sched/core'),
    'src/kernel/core/type.ts': "import type { A } from '../memory/region';\nexport type B = A;\n",
    'src/kernel/sched/again.ts': "export { a } from '../locking/mutex';\n",
    'src/kernel/sched/all.ts': "export * from './../locking/mutex';\n",
    'src/kernel/mm/page/sibling.ts': value('../slab/cache'),
    'src/kernel/mm/slab/parent.ts': value('../kvmalloc'),
    'src/kernel/mm/slab/checker.ts': value('../../checkers/kasan/shadow'),
    'src/kernel/checkers/new/other.ts': value('../kasan/shadow'),
    'src/kernel/sched/header.ts': value('linux/slab'),
    'src/kernel/sched/header-by-path.ts': value('../include/linux/slab'),
    'src/kernel/init/header-for-modules.ts': value('linux/pci'),
    'src/kernel/include/linux/printk.ts': value('../../mm/kvmalloc'),
    'src/kernel/include/linux/errno.ts': value('linux/types'),
    'src/kernel/unlisted/folder.ts': value('../core/printk'),
    'src/kernel/init/tools.ts': value('../../ground/text'),
    'src/kernel/init/node.ts': value('node:fs'),
    'src/kconfig/why/up.ts': value('../../kbuild/index.ts'),
    'src/emulator/lazy.ts': "export const b = import('../kbuild/index.ts');\n",
    'src/cli/past.ts': value('../formats/elf.ts'),
    'src/formats/any.ts': value('../ground/text.ts'),
    'conformance/kbuild/up.ts': value('../../bench/measure.ts'),
  };
  const right = {
    'src/kernel/core/same.ts': value('./printk'),
    'src/kernel/core/header.ts': value('linux/bug'),
    'src/kernel/core/formats.ts': value('../../formats/image'),
    'src/kernel/locking/down.ts': value('../sched/core'),
    'src/kernel/mm/child.ts': value('./slab/kmalloc'),
    'src/kernel/fs/header.ts': value('linux/slab'),
    'src/kernel/checkers/new/down.ts': value('../../mm/slab/cache'),
    'src/kernel/checkers/new/own.ts': value('./report'),
    'src/kernel/include/linux/bug.ts': value('../../core/bug'),
    'src/kernel/include/linux/new.ts': value('../../drivers/pci/driver'),
    'src/kbuild/steps/down.ts': value('../../kconfig/index.ts'),
    'src/emulator/kunit/own.ts': value('../machine/machine.ts'),
    'conformance/down.ts': value('../src/kbuild/index.ts'),
    'bench/down.ts': value('../conformance/commands.ts'),
  };
  expect(rejected({ ...wrong, ...right })).toEqual(Object.keys(wrong));
});

it('enforces the order of floors that the architecture page gives, which has every folder', () => {
  const floors = [...read('docs/architecture.md').matchAll(/^\| \d+ \| (.*?) \|/gm)]
    .flatMap(([, cell]) => [...cell.matchAll(/`([\w/]+)\/`/g)].map(([, name]) => name))
    .reverse();
  const folders = readdirSync(join(repository, 'src/kernel'), { recursive: true })
    .filter((path) => /\/Kbuild$/.test(path) && !/^checkers\/.*\//.test(path))
    .map((path) => path.replace('/Kbuild', ''));
  expect(floors.toSorted()).toEqual(folders.toSorted());

  const importing = (from, to) => [
    `src/kernel/${from}/${to.replace('/', '-')}.ts`,
    value(`${from.replace(/\w+/g, '..')}/${to}/a`),
  ];
  const upward = floors.slice(1).map((above, index) => importing(floors[index], above));
  const downward = floors.slice(1).map((above, index) => importing(above, floors[index]));
  expect(rejected(Object.fromEntries([...upward, ...downward]))).toEqual(upward.map(([name]) => name));
});
