// What a person reads of a report: the log's short form, and the summary on a terminal.
import { beforeAll, expect, it, vi } from 'vitest';
import { summaryOf } from '../../src/cli/tkemu/report-summary.ts';
import { formatDiagnostic } from '../../src/ground/format-diagnostic.ts';
import { buildModules, kernel } from '../support/kernel.ts';
import { tkemuHere } from '../support/tkemu.ts';

let modules;
beforeAll(async () => {
  modules = await buildModules({
    stale: `const fops: file_operations = { write(_file, _buffer, count) {
      const p = kzalloc(8, GFP_KERNEL);
      kfree(p);
      if (p) memset(p, 0, 4);
      u32.store(p + 4, 1);
      return count; } };
      const dev: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'd', fops };
      module_init(() => misc_register(dev));`,
    racy: `let n = 0; const work = DECLARE_WORK('w', () => {
      n++; });
      module_init(async () => { schedule_work(work);
      n += 2;
      await flush_work(work); return 0; });`,
    roles: `const my_ops = { async run() { await msleep(1); kmalloc(8, GFP_KERNEL); }, warn: () => WARN_ON(true) };
      module_init(async () => { my_ops.warn(); await my_ops.run(); return 0; });
      module_exit(() => {});`,
    quick: `const t = static_alloc(u32, 't'), o = { a: 1 }; let v = 0;
      function init() { WRITE_ONCE(v, 2); smp_store_release(o.a, 3); WRITE_ONCE(u32.load(t), 4 << v);
        pr_info('%d %d %d\\n', v, o.a, u32.load(t) / v); return 0; }`,
    'Kbuild.extra':
      'obj-m += plain.o\nKCSAN_SANITIZE_plain.o := n\n$(obj)/plain.ts: $(src)/quick.ts\n\tcp $< $@\n' +
      'obj-m += bare.o\nKCSAN_SANITIZE_bare.o := n\n$(obj)/bare.ts: $(src)/roles.ts\n\tcp $< $@\n',
  });
});

async function reportsOf(commands, commandLine = '') {
  return (await (await modules.boot({ commandLine })).run(commands)).reports;
}

function summary(report) {
  vi.spyOn(process, 'cwd').mockReturnValue(modules.directory);
  const text = formatDiagnostic(summaryOf(report), 'tkemu');
  vi.restoreAllMocks();
  return text;
}

const STALE = 'insmod stale.ko; echo x > /dev/d';

it("shows a module's frames by their roles, and says little of the same object again", async () => {
  const [first, second] = await reportsOf(STALE);
  expect(first.text).toMatch(/Call Trace:\n memset \(\S+\)\n fops\.write \(stale\.ts:4\) \[stale\]\n\n/);
  expect(second.text.trimEnd().split('\n')).toEqual([
    'BUG: KASAN: slab-use-after-free in fops.write (stale.ts:5) [stale]',
    expect.stringContaining('reported above'),
  ]);
});

it.each(['roles', 'bare'])('names the callbacks of %s by their roles, instrumented or not', async (name) => {
  const [warning, leak] = await reportsOf(`insmod ${name}.ko; rmmod ${name}`);
  expect(warning.text).toMatch(/ my_ops\.warn \(\w+\.ts:1\).*\n init \(\w+\.ts:2\)/);
  expect(leak.text).toContain('from kmalloc() in my_ops.run (');
});

it('shows everything with verbose_reports', async () => {
  const [first, second] = await reportsOf(STALE, 'verbose_reports');
  expect(first.text).toContain(' call_module (');
  expect(second.text).toContain('Freed by task');
});

it('ends with the guilty line, the related ones and the fix', async () => {
  expect(summary((await reportsOf(STALE))[0]).split('\n')).toEqual([
    'stale.ts:4:14: error: KASAN: slab-use-after-free',
    '    4 |       if (p) memset(p, 0, 4);',
    '      |              ^~~~~~',
    '  stale.ts:2:7: note: allocated here',
    '    2 |       const p = kzalloc(8, GFP_KERNEL);',
    expect.stringContaining('^~~'),
    '  stale.ts:3:7: note: freed here',
    '    3 |       kfree(p);',
    expect.stringContaining('^~~'),
    expect.stringMatching(/^ {2}fix: free it only after its last use/),
    '',
  ]);
});

it("shows both sides of a race, and the race detector's own advice", async () => {
  const text = summary((await reportsOf('insmod racy.ko'))[0]);
  expect(text).toMatch(/error: KCSAN: data-race in init \/ work\n.*note: the other read-write is here.*fix: hold one/s);
  for (const line of ['2 |       n++; });', '4 |       n += 2;']) expect(text).toContain(line);
});

it('adds the summary only on a terminal', async () => {
  const line = `tkemu -c 'insmod ${modules.directory}/racy.ko'`;
  expect((await tkemuHere(line, '-C', await kernel())).stderr).not.toContain('error');
  const { isTTY } = process.stderr;
  process.stderr.isTTY = true;
  const { stderr } = await tkemuHere(line, '-C', await kernel());
  process.stderr.isTTY = isTTY;
  expect(stderr).toMatch(/racy\.ts:\d.*error.*: KCSAN/);
});

it('runs a module with or without instrumentation on either kernel, and a search names one without', async () => {
  for (const name of ['quick', 'plain']) {
    const insmod = `-c 'insmod ${modules.directory}/${name}.ko'`;
    for (const flavour of ['default', 'fast'] as const) {
      const result = await tkemuHere(`tkemu ${insmod}`, '-C', await kernel(flavour));
      expect(result).toMatchObject({ status: 0, stderr: expect.stringContaining('] 2 3 8\n') });
    }
    const { stderr } = await tkemuHere(`tkemu --explore 2 -j1 ${insmod}`, '-C', await kernel());
    expect(stderr).toEqual(name === 'plain' ? expect.stringContaining('plain is not instrumented') : '');
  }
});
