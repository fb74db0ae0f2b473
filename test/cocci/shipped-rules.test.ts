// Each shipped rule has a sample of the same name in test/fixtures/cocci, in which `// finding: ` marks what it must
// report; the rest is what it must leave alone. A rule with a patch mode also has the diff that it must propose.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fastGlob from 'fast-glob';
import { describe, expect, it } from 'vitest';
import { linesIn } from '../../conformance/cocci/verdicts.ts';
import { build } from '../../src/kbuild/index.ts';
import { lacks, run } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';

const RULES = join(repository, 'scripts/coccinelle');
const SAMPLES = join(repository, 'test/fixtures/cocci');

const rules = fastGlob
  .sync('**/*.cocci', { cwd: RULES })
  .map((file) => file.replace('.cocci', ''))
  .sort();
const patching = rules.filter((rule) => /^virtual.*patch/m.test(readFileSync(join(RULES, `${rule}.cocci`), 'utf8')));

async function coccicheck(directory, variables) {
  const { ok, diagnostics, stdout } = await build({
    cwd: directory,
    targets: ['coccicheck'],
    variables: { M: '.', ...variables },
  });
  expect(diagnostics).toEqual([]);
  expect(ok).toBe(true);
  return stdout;
}

function sampleOf(rule) {
  const text = readFileSync(join(SAMPLES, `${rule}.ts`), 'utf8');
  const findings = text.split('\n').flatMap((line, index) => {
    const [, message] = line.split('// finding: ');
    return message ? [{ line: index + 1, message }] : [];
  });
  const directory = scratch({ 'sample.ts': text.replace(/ \/\/ finding: .*/g, '') });
  return { findings, check: (MODE) => coccicheck(directory, { MODE, COCCI: `${rule}.cocci` }) };
}

describe.each(rules)('%s', (rule) => {
  it('reports what its sample marks, in every mode', async () => {
    const { findings, check } = sampleOf(rule);
    expect(findings).not.toEqual([]);
    const reports = [...(await check('report')).matchAll(/^.*sample\.ts:(\d+):\d+-\d+: (.*)/gm)];
    expect(
      reports.map(([, line, message]) => ({ line: Number(line), message })).sort((a, b) => a.line - b.line),
    ).toEqual(findings);

    const lines = findings.map(({ line }) => line);
    const entries = [...(await check('org')).matchAll(/^\* TODO .*?linb=(\d+)/gm)].map(([, line]) => Number(line));
    expect(entries.sort((a, b) => a - b)).toEqual(lines);
    const shown = linesIn(await check('context'));
    expect(shown).toEqual(expect.arrayContaining(lines));
    expect(shown.length).toBeLessThanOrEqual(2 * lines.length);
  });
});

it.each(patching)('%s proposes its diff', async (rule) => {
  await expect(await sampleOf(rule).check('patch')).toMatchFileSnapshot(join(SAMPLES, `${rule}.diff`));
});

describe.skipIf(lacks('patch', 'patch'))('what patch mode proposes', () => {
  it('applies and builds, for each rule alone and for all together', async () => {
    const directory = scratch();
    const apply = (folder, diff) =>
      expect(run('patch', ['-p1'], { cwd: join(directory, folder), input: diff })).toMatchObject({
        status: 0,
        stderr: '',
      });
    for (const rule of patching) {
      cpSync(join(SAMPLES, `${rule}.ts`), join(directory, 'alone', rule, 'sample.ts'));
      apply(
        join('alone', rule),
        await coccicheck(join(directory, 'alone', rule), { MODE: 'patch', COCCI: `${rule}.cocci` }),
      );
    }
    cpSync(SAMPLES, join(directory, 'together'), { recursive: true });
    apply('together', await coccicheck(join(directory, 'together'), { MODE: 'patch' }));
    expect(await coccicheck(join(directory, 'together'), { MODE: 'patch' })).toBe('');

    const objects = fastGlob.sync('**/*.ts', { cwd: directory }).map((file) => file.replace(/ts$/, 'o'));
    writeFileSync(join(directory, 'Kbuild'), `obj-m := samples.o\nsamples-y := licence.o ${objects.join(' ')}\n`);
    writeFileSync(
      join(directory, 'licence.ts'),
      "import { MODULE_DESCRIPTION, MODULE_LICENSE } from 'linux/module';\nMODULE_DESCRIPTION('Samples');\nMODULE_LICENSE('GPL');\n",
    );
    expect(await build({ directory: await kernel(), variables: { M: directory }, keepGoing: true })).toMatchObject({
      ok: true,
      // No await can be added to a function that is not async.
      diagnostics: [0, 1].map(() => ({ location: { lineText: expect.stringContaining('msleep(3)') } })),
    });
  });
});

it('finds nothing in the kernel and its modules', async () => {
  const { ok, diagnostics, stdout, stderr } = await build({
    cwd: scratch(),
    targets: ['coccicheck'],
    variables: { SPFLAGS: '--show-trying' },
  });
  expect({ ok, diagnostics, stdout }).toEqual({ ok: true, diagnostics: [], stdout: '' });
  expect(stderr).toMatch(/trying \S*modules\//);
  expect(stderr).toMatch(/trying \S*src\/kernel\//);
});

it('knows every blocking function that a header offers', async () => {
  const read = (pattern) =>
    fastGlob
      .sync(pattern, { cwd: repository, absolute: true })
      .map((file) => readFileSync(file, 'utf8'))
      .join('\n');
  const headers = read('src/kernel/include/**/*.ts');
  const offered = new Set(
    headers
      .match(/^export (\{[^}]*\}|(async )?function \w+)/gm)
      .join()
      .match(/\w+/g),
  );
  const definitions = read('src/kernel/**/*.ts').matchAll(
    /^export (?:async )?function (\w+)(?:(?!\{$|^export)[\s\S])*\): Promise<.*\{$/gm,
  );
  const blocking = [...new Set(Array.from(definitions, ([, name]) => name))].filter((name) => offered.has(name));
  expect(blocking).toContain('msleep');

  const directory = scratch({ 'calls.ts': blocking.map((name) => `${name}();\n`).join('') });
  const reports = await coccicheck(directory, { COCCI: 'misc/missing_await.cocci' });
  expect(blocking.filter((name) => !reports.includes(` ${name} blocks`))).toEqual([]);
});

it("learns from a module's other files, and from the headers of -I", async () => {
  const directory = scratch({
    'include/bus/frame.ts': '/** @fails ERR_PTR */\nexport declare function get_frame(): number;\n',
    'pool.ts': 'export function refill() { return kzalloc(8, GFP_KERNEL); }\n',
    'user.ts': `import { get_frame } from 'bus/frame';
      import { refill as more } from './pool';
      function f() { spin_lock(l); more(); spin_unlock(l); const frame = get_frame(); if (!frame) return; }`,
  });
  const reports = await coccicheck(directory, { SPFLAGS: '-I include' });
  expect(reports.match(/ERROR: .*? \w+ \w+/g)).toEqual(['ERROR: more may sleep', 'ERROR: frame needs IS_ERR']);
});
