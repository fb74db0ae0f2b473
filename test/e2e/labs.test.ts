// Every lab's solution passes its check. Its starting point builds and fails, and so does each plausible mistake.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { build } from '../../src/kbuild/index.ts';
import { labNames, readLab } from '../../src/kbuild/targets/lab.ts';
import { tkbuild, tkemu } from '../support/commands.ts';
import { repository, scratch, writeFiles } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';
import { tkemuHere } from '../support/tkemu.ts';

/** For each lab: what a student leaves out or writes instead, the step that catches it, and what that says. */
const MISTAKES = {
  '01-hello': [['(jiffies() - loaded_at)', 'jiffies()', 2, 'but says "light on|light off after']],
  '02-parameters': [['step.value <= 0', 'step.value < 0', 3, "'insmod ladder.ko step=0' should fail"]],
  '03-lists': [
    ['    kfree(added);\n', '', 3, 'when the allocation fails in lineup_add'],
    ['of list_for_each_entry_safe(', 'of list_for_each_entry(', 2, 'use-after-free'],
  ],
  '04-chardev': [
    ['    class_destroy(created);\n', '', 4, 'class'],
    ['count > CAPACITY', 'count > CAPACITY + 1', 3, 'out-of-bounds'],
  ],
  '05-ioctl': [['  kfree(file.private_data);\n', '', 1, 'kmemleak']],
  '06-blocking': [
    ['while (is_full() !== full)', 'if (is_full() !== full)', 5, 'schedule'],
    ['  poll_wait(file, changed, wait);\n', '', 4, 'poll'],
  ],
  '07-locking': [
    [/ {2}for \(const jar of jars\).*\n/g, '', 4, 'should print "30"'],
    ['[jars[Math.min(from, to)], jars[Math.max(from, to)]]', '[jars[from], jars[to]]', 1, 'circular locking'],
  ],
  '08-timers': [['  await cancel_work_sync(work);\n', '', 3, 'was unloaded with']],
  '09-mmap': [
    ['vma.vm_pgoff + vma_pages(vma)', 'vma_pages(vma)', 3, 'paint'],
    ['GFP_KERNEL | __GFP_ZERO', 'GFP_KERNEL', 1, 'infoleak'],
  ],
  '10-gpio': [["devm_gpiod_get(dev, 'lamp', GPIOD_OUT_LOW)", "devm_gpiod_get(dev, 'lamp', GPIOD_IN)", 1, 'gpio']],
  '11-i2c': [['PAGE_BYTES - ((address + done) % PAGE_BYTES)', 'PAGE_BYTES', 2, 'should print']],
  '12-dma': [
    ['  if (dma_mapping_error(dev, handle)) return -ENOMEM;\n', '', 1, 'DMA-API'],
    ['  if (causes === 0) return IRQ_NONE;\n', '', 2, 'DMA-API'],
  ],
};

const LABS = labNames();
const built = await kernel();
const directory = mkdtempSync(join(tmpdir(), 'tkbuild-labs-'));
afterAll(() => rmSync(directory, { recursive: true }));

/** Modules of one name cannot share a build, so there is one build for each version of all the labs. */
async function buildVersion(version, textOf) {
  const files = { Kbuild: '' };
  for (const lab of LABS) {
    const texts = [...readLab(join(repository, 'labs', lab)).files].map(([file, forms]) => [file, textOf(lab, forms)]);
    if (texts.some(([, text]) => text === undefined)) continue;
    for (const [file, text] of texts) files[`${lab}/${file}`] = text;
    files.Kbuild += `obj-m += ${lab}/\n`;
  }
  writeFiles(join(directory, version), files);
  const { diagnostics } = await build({
    directory: built,
    variables: { M: join(directory, version) },
    keepGoing: true,
  });
  expect(
    diagnostics.map(({ location, message }) => `${version} ${location?.file}:${location?.line}: ${message}`),
  ).toEqual([]);
}

const check = (version, lab, ...options) =>
  tkemuHere('tkemu', '-C', built, ...options, join(directory, version, lab, 'check.sh'));

describe('a lab', () => {
  beforeAll(async () => {
    const mistaken =
      (rank) =>
      (lab, { start, solution }) => {
        const [right, wrong] = MISTAKES[lab][rank] ?? [];
        return right && (start === solution ? solution : solution.replace(right, wrong));
      };
    await buildVersion('solution', (_, { solution }) => solution);
    await buildVersion('start', (_, { start }) => start);
    for (const rank of [0, 1]) await buildVersion(`mistake${rank}`, mistaken(rank));
  }, 600_000);

  it.each(LABS)('%s passes when it is solved, and not before', async (lab) => {
    const solved = await check('solution', lab, '--check');
    expect(solved.status, solved.stdout + solved.stderr).toBe(0);
    const started = await check('start', lab, '--check');
    expect([started.status > 0, started.stdout]).toEqual([true, expect.stringMatching(/^FAIL step \d/m)]);
  });

  it.each(LABS.flatMap((lab) => MISTAKES[lab].map((mistake, rank) => [lab, rank, ...mistake.slice(2)])))(
    '%s fails with mistake %i at step %i, which replays',
    async (lab, rank, step, words) => {
      const { stdout } = await check(`mistake${rank}`, lab, '--check');
      const [failure = '', replay = ''] = /^FAIL step.*?^ +replay: (.*?)$/ms.exec(stdout) ?? [];
      expect(failure, stdout).toMatch(new RegExp(`^FAIL step ${step}:`));
      expect(failure, stdout).toContain(words);
      expect((await tkemuHere(replay)).status).toBeGreaterThan(0);
    },
  );
});

describe('the commands', () => {
  const make = (cwd, ...words) => tkbuild(['-s', '-C', built, 'M=my work', ...words], { cwd });

  it('start a lab and grade it, and refuse work that changes what was given', () => {
    const cwd = scratch();
    expect(make(cwd, 'new', 'LAB=1').status).toBe(0);
    const path = join(cwd, 'my work/porch.ts');
    expect(readFileSync(path, 'utf8')).toMatch(/TODO: note the time.*\n {2}return 0;/);
    expect(make(cwd, 'labcheck')).toMatchObject({ status: 2, stdout: expect.stringContaining('0 of 2 steps passed') });

    expect(tkbuild(['-C', built, 'M=solved', 'new', 'LAB=hello', 'SOLUTION=1'], { cwd }).status).toBe(0);
    const solution = readFileSync(join(cwd, 'solved/porch.ts'), 'utf8');
    writeFileSync(path, solution);
    expect(make(cwd, 'labcheck', 'LAB=01')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('2 of 2 steps'),
    });

    writeFileSync(path, `${solution}pr_info('%d\\n');`);
    expect(make(cwd, 'labcheck')).toMatchObject({ status: 2, stderr: expect.stringContaining('no warning') });
    writeFileSync(join(cwd, 'my work/Kbuild'), 'obj-m := porch.o\nKCSAN_SANITIZE := n\n');
    expect(make(cwd, 'labcheck').stderr).toContain('Kbuild: error: this file is not as lab 01-hello gives it');
    expect(make(cwd, 'new', 'LAB=13').stderr).toContain('one of: 01-hello, 02-parameters');
  });

  it('start from a sample, with the samples that it needs', () => {
    const cwd = scratch();
    const { status, stdout, stderr } = make(cwd, 'new', 'kunit', 'SAMPLE=consumer');
    expect({ status, stderr }, stdout).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/consumer/);
  });

  it.each([
    ['true\n', 'check.sh: error: this check has no steps'],
    ['## run: fine\ntrue\n## explore: how often\ntrue\n', "check.sh:3: error: this is no step's heading"],
    ['## run: empty\n# nothing\n', 'this step has no commands'],
    ['## run: fine\ntrue\n## run: open\nif true\n', "check.sh:4:1: error: this 'if' still needs 'then'"],
  ])('refuse the check %j before any step', (text, message) => {
    const cwd = scratch({ 'check.sh': text });
    const expected = { status: 1, stdout: '', stderr: expect.stringContaining(message) };
    expect(tkemu(['-C', built, '--check', 'check.sh'], { cwd })).toEqual(expected);
  });
});
