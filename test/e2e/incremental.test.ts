import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  unlinkSync,
  utimesSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { build } from '../../src/kbuild/index.ts';
import { tkbuild } from '../support/commands.ts';
import { repository, scratch, writeFiles } from '../support/files.ts';
import { contentsOf, moduleSource, sharedTinyKernel, TINY_KERNEL } from '../support/tiny-kernel.ts';

const kernel = sharedTinyKernel();

function start(args, cwd) {
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  return spawn(process.execPath, [join(repository, 'bin/tkbuild.js'), ...args], { cwd, env });
}

const kbuild = (flags, more = '') => `obj-$(CONFIG_DEMO) += demo.o pair.o packaged.o
pair-y := left.o $(notdir $(patsubst %.ts,%.o,$(wildcard $(src)/extra*.ts)))
ccflags-y := -I$(src)/first -I$(src)/second ${flags}
always-y := table.h.ts
$(obj)/table.h.ts: $(src)/table.txt
	@printf 'export const TABLE = ' > $@; cat $< >> $@
${more}`;

/** A package as pnpm lays it out. All its copies have one name and version. */
const packageAt = (root, value, type = 'number') => ({
  [`${root}/package.json`]: '{ "name": "pk", "version": "1.0.0" }',
  [`${root}/index.js`]: `export { VALUE } from './value';`,
  [`${root}/value/index.js`]: `export const VALUE = ${value};`,
  [`${root}/index.d.ts`]: `export declare const VALUE: ${type};`,
});
const STORE = {
  ...packageAt('store/one', 1),
  ...packageAt('store/fork', 2),
  ...packageAt('store/text', "'3'", 'string'),
};

/** For each file, the contents that it may have, or where it links to; null is for none. The first is the one to start with. */
const VERSIONS = {
  'drivers/Kbuild': [kbuild(''), kbuild('-DBONUS=1'), kbuild('', 'obj-m += spare.o\n')],
  'drivers/demo.ts': [
    moduleSource('export function give(a: number): number { return a + LEVEL; }\nEXPORT_SYMBOL(give);'),
    moduleSource('export function give(a: number): number { return a - LEVEL; }\nEXPORT_SYMBOL(give);'),
    moduleSource('export function give(a: number, b?: 1): number { return CONFIG_LIMIT; }\nEXPORT_SYMBOL(give);'),
  ],
  'drivers/left.ts': ['give(SHADE + TABLE)', 'give(BONUS ?? 0)'].map((call) =>
    moduleSource(`import { SHADE } from 'shade.h';
import { give } from './demo';
import { TABLE } from './table.h';
declare const BONUS: number | undefined;
log(${call});`),
  ),
  'drivers/packaged.ts': [
    `/// <reference path="./ambient.d.ts" />\n${moduleSource(`import { VALUE } from 'pk';
import { STEP } from '#step';
export function take(a: keyof import('./types.h').Keys): number { return VALUE + STEP; }
EXPORT_SYMBOL(take);
log(take('a') satisfies Ambient);`)}`,
  ],
  'node_modules/pk': ['one', 'fork', 'text'].map((name) => ({ link: `../store/${name}` })),
  'drivers/node_modules/pk': [null, { link: '../../store/fork' }],
  'store/one/value.js': [null, 'export const VALUE = 5;'],
  'package.json': ['first', 'second'].map((name) => `{ "imports": { "#step": "./drivers/step-${name}.h.ts" } }`),
  'drivers/step-first.h.ts': ['export const STEP = 1;'],
  'drivers/step-second.h.ts': ['export const STEP = 2;'],
  'drivers/ambient.d.ts': ['number', 'unknown', 'string'].map((type) => `type Ambient = ${type};`),
  'drivers/types.h.ts': ['a: 1', 'a: 1; b: 1', 'b: 1'].map((keys) => `export interface Keys { ${keys} }`),
  'drivers/spare.ts': [moduleSource('log(1);'), moduleSource("log('a type error');")],
  'drivers/extra.ts': [null, 'export const extra = 1;\n'],
  'drivers/table.txt': ['1\n', '2\n'],
  'drivers/first/shade.h.ts': [null, 'export const SHADE = 1;\n'],
  'drivers/second/shade.h.ts': ['export const SHADE = 2;\n', 'export const SHADE = 3;\n'],
  'src/kernel/include/linux/log.ts': [1, 2].map((n) => TINY_KERNEL['src/kernel/include/linux/log.ts'].replace('1', n)),
};

const OUTPUTS = [
  'drivers/left.o',
  'drivers/table.h.ts',
  'vmlinux',
  'include/generated/autoconf.json',
  'headers/digest',
];
const STATE = ['records', 'records.new', 'seal', 'plan.json', 'images/vmlinux.facts'].map((name) => `.tkbuild/${name}`);
const SETTINGS = ['DEMO=m', 'DEMO=y', 'LIMIT=4', 'LIMIT=9', 'MODVERSIONS=n', 'MODVERSIONS=y', 'LOCALVERSION="-x"'];

const EDITABLE = Object.keys(VERSIONS).filter((name) => VERSIONS[name].length > 1);
const edit = fc.record({ edit: fc.constantFrom(...EDITABLE), step: fc.nat(1), backdated: fc.boolean() });
const change = fc.oneof(
  { weight: 4, arbitrary: edit },
  { weight: 2, arbitrary: fc.record({ setting: fc.constantFrom(...SETTINGS) }) },
  { weight: 1, arbitrary: fc.record({ spoil: fc.constantFrom(...OUTPUTS, ...STATE), remove: fc.boolean() }) },
);
/** Some changes, and then a build, which may be killed or see one more edit once it has printed so many lines. */
const round = fc.record({
  changes: fc.array(change, { minLength: 1, maxLength: 3 }),
  interruption: fc.option(fc.record({ afterLines: fc.nat(4), by: fc.oneof(fc.constant('kill'), edit) }), { freq: 2 }),
});

class History {
  cwd = scratch();
  chosen = new Map();

  constructor() {
    writeFiles(join(this.cwd, 'tree'), { ...TINY_KERNEL, ...STORE });
    for (const name in VERSIONS) this.choose(name, 0);
  }

  build(O, targets) {
    return build({ cwd: this.cwd, directory: 'tree', variables: { O }, targets });
  }

  choose(name, index) {
    this.chosen.set(name, index);
    const [path, content] = [join(this.cwd, 'tree', name), VERSIONS[name][index]];
    if (typeof content === 'string') return writeFiles(join(this.cwd, 'tree'), { [name]: content });
    if (existsSync(path)) unlinkSync(path);
    mkdirSync(dirname(path), { recursive: true });
    if (content) symlinkSync(content.link, path);
  }

  apply({ edit, step, backdated, setting, spoil, remove }) {
    if (edit) {
      const path = join(this.cwd, 'tree', edit);
      const before = statSync(path, { throwIfNoEntry: false });
      this.choose(edit, (this.chosen.get(edit) + 1 + step) % VERSIONS[edit].length);
      if (backdated && before && existsSync(path)) utimesSync(path, before.atime, before.mtime);
    } else if (setting) {
      const line = new RegExp(`^(# )?CONFIG_${setting.split('=')[0]}\\b.*`, 'm');
      const config = readFileSync(join(this.cwd, 'out/.config'), 'utf8');
      writeFiles(this.cwd, { 'out/.config': config.replace(line, `CONFIG_${setting}`) });
    } else if (existsSync(join(this.cwd, 'out', spoil))) {
      const path = join(this.cwd, 'out', spoil);
      if (remove) rmSync(path);
      else truncateSync(path, statSync(path).size >> 1);
    }
  }

  async buildInterrupted({ afterLines, by }) {
    const child = start(['-C', 'out', '--explain'], this.cwd);
    let lines = 0;
    createInterface(child.stdout).on('line', () => {
      if (lines++ !== afterLines) return;
      if (by === 'kill') child.kill('SIGKILL');
      else this.apply(by);
    });
    child.stderr.resume();
    await once(child, 'close');
  }
}

it('sees each change to what resolution or the type check looked at', async () => {
  const history = new History();
  const outcome = async (O) =>
    (await history.build(O)).ok && readFileSync(join(history.cwd, O, 'drivers/packaged.ko'), 'latin1');
  await history.build('out', ['defconfig', 'all']);
  const first = await outcome('out');
  for (const [name, index, effect] of [
    ['node_modules/pk', 1, /VALUE = 2/],
    ['node_modules/pk', 2, false],
    ['drivers/node_modules/pk', 1, /VALUE = 2/],
    ['store/one/value.js', 1, /VALUE = 5/],
    ['package.json', 1, /STEP = 2/],
    ['drivers/ambient.d.ts', 2, false],
    ['drivers/types.h.ts', 2, false],
  ]) {
    history.choose(name, index);
    expect(await outcome('out'), name).toEqual(effect && expect.stringMatching(effect));
    history.choose(name, 0);
    expect(await outcome('out'), name).toBe(first);
  }
});

it('bundles a host program afresh when its package resolves elsewhere, and not otherwise', async () => {
  const Kbuild = 'hostprogs := gen\nalways-y := gen\n';
  const cwd = scratch({
    'm/Kbuild': Kbuild,
    'm/gen.ts': "import { VALUE } from 'pk'; import './more'; console.log(VALUE);",
    'm/more.ts': '',
    ...packageAt('node_modules/pk', 1111),
  });
  const make = () => tkbuild(['-C', kernel(), 'M=m'], { cwd }).stdout.includes('HOSTCC');
  expect([make(), make()]).toEqual([true, false]);
  writeFiles(cwd, packageAt('m/node_modules/pk', 2222));
  expect(make()).toBe(true);
  expect(readFileSync(join(cwd, 'm/gen'), 'utf8')).toContain('2222');
});

// FC_RUNS=200 is a thorough run.
it('after any edits, changes of configuration and kills, an incremental build equals a clean one', {
  timeout: 0,
}, () => {
  const property = fc.asyncProperty(fc.array(round, { minLength: 2, maxLength: 4 }), async (rounds) => {
    const history = new History();
    expect(await history.build('out', ['defconfig', 'all'])).toMatchObject({ ok: true });
    for (const { changes, interruption } of rounds) {
      for (const next of changes) history.apply(next);
      await (interruption ? history.buildInterrupted(interruption) : history.build('out'));
    }
    const incremental = await history.build('out');
    writeFiles(history.cwd, { 'clean/.config': readFileSync(join(history.cwd, 'out/.config')) });
    expect(incremental.ok).toBe((await history.build('clean')).ok);
    if (!incremental.ok) return;
    const [actual, expected] = ['out', 'clean'].map((name) => contentsOf(join(history.cwd, name)));
    // A build that was killed may have had no time to note an object that no later one wants.
    const withoutSpares = Object.entries(actual).filter(([name]) => name in expected || !/\.k?o$|\.old$/.test(name));
    expect(Object.fromEntries(withoutSpares)).toEqual(expected);
  });
  return fc.assert(property, { numRuns: Number(process.env.FC_RUNS ?? 3), endOnFailure: true });
});

it('--watch follows a directory that is replaced, or renamed from above, and installs each build', async () => {
  const files = (value) => ({ 'top/mod/Kbuild': 'obj-m := a.o\n', 'top/mod/a.ts': moduleSource(`log(${value});`) });
  const cwd = scratch(files(1001));
  const child = start(['-C', kernel(), 'M=top/mod', 'INSTALL_MOD_PATH=box', '-s', '--watch', 'modules_install'], cwd);
  onTestFinished(() => child.kill());
  const installed = () => join(cwd, 'box/lib/modules', readdirSync(join(cwd, 'box/lib/modules'))[0], 'updates/a.ko');
  let said = '';
  child.stderr.on('data', (chunk) => (said += chunk));
  async function builds(value) {
    const isBuilt = () => said.endsWith('date; watching for changes\n') && readFileSync(installed());
    await expect.poll(() => String(isBuilt()), { timeout: 30_000 }).toContain(String(value));
    said = '';
  }
  await builds(1001);
  for (const [value, replaced] of [
    [2001, 'top/mod'],
    [3001, 'top'],
  ]) {
    writeFiles(join(cwd, 'new'), files(value));
    renameSync(join(cwd, replaced), join(cwd, `old${value}`));
    renameSync(join(cwd, 'new', replaced), join(cwd, replaced));
    await builds(value);
    writeFiles(cwd, files(value + 1));
    await builds(value + 1);
  }
});

it('--watch builds again after an edit, an error, a new source, a new Kbuild file and a new package', async () => {
  const cwd = scratch({ Kbuild: 'obj-m := a.o\n', 'a.ts': moduleSource('log(1);') });
  const child = start(['-C', kernel(), 'M=.', '-s', '--watch'], cwd);
  onTestFinished(() => child.kill());
  const lines = createInterface(child.stderr)[Symbol.asyncIterator]();
  // A file caught half written may make one build more, so each change is followed until its verdict comes.
  async function change(files, verdict) {
    writeFiles(cwd, files);
    let line = await lines.next();
    while (!line.done && !line.value.startsWith(`tkbuild: ${verdict}; watching`)) line = await lines.next();
    expect(line.done).toBe(false);
  }
  await change({}, 'up to date');
  await change({ 'a.ts': 'const = ;' }, 'the build failed');
  await change({ 'a.ts': moduleSource('log(4242);') }, 'up to date');
  expect(readFileSync(join(cwd, 'a.ko'), 'latin1')).toContain('4242');
  await change({ Kbuild: 'obj-m := a.o sub/b.o\n' }, 'the build failed');
  await change({ 'sub/b.ts': moduleSource() }, 'up to date');
  expect(existsSync(join(cwd, 'sub/b.ko'))).toBe(true);
  await change({ 'a.ts': moduleSource("import { VALUE } from 'pk'; log(VALUE);") }, 'the build failed');
  await change(packageAt('node_modules/pk', 7777), 'up to date');
  expect(readFileSync(join(cwd, 'a.ko'), 'latin1')).toContain('7777');
});
