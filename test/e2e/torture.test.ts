// torture and --coverage, through the commands. conformance/torture.ts measures how much it finds.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { DRIVERS, GUILTY_LINES } from '../../conformance/torture/drivers.ts';
import { run, tkbuild } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { buildModules, kernel } from '../support/kernel.ts';

const device = (name, fops, more = '') => `${more}
const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: '${name}', fops: ${fops} };
const init = (): number => misc_register(device);
const exit = (): void => misc_deregister(device);`;

const MODULES = {
  banner: DRIVERS.banner,
  banner_fixed: DRIVERS.banner_fixed,
  two: device(
    'two',
    `{ unlocked_ioctl(_file, command) {
      if (command === 0x1234) kmalloc(8, GFP_KERNEL);
      if (command === 0x4321) WARN_ON(true);
      if (jiffies() < 0)
        return -EIO;
      return 0;
    } }`,
  ),
  waits: device(
    'waits',
    `{ async read() { await wait_for_completion(never); return 0; },
       write: async () => (await wait_event_interruptible(nobody, () => false)) }`,
    `const never = DECLARE_COMPLETION('never'); const nobody = DECLARE_WAIT_QUEUE_HEAD('nobody');`,
  ),
  dozes: `const timer = DEFINE_TIMER('timer', () => {
      for (let i = 0; i < 100; i++) if (jiffies() < 0) return;
      mod_timer(timer, jiffies() + msecs_to_jiffies(100));
    });
    const ops: proc_ops = { async proc_read() { await msleep(2 ** 31); return 0; } };
    function init(): number {
      if (!proc_create('dozes', 0o444, null, ops)) return -ENOMEM;
      mod_timer(timer, jiffies() + 1);
      return 0;
    }
    async function exit(): Promise<void> { await remove_proc_entry('dozes', null); timer_shutdown_sync(timer); }`,
  fussy: `const key = module_param('key', 'charp', '', 0);
    const init = (): number => (key.value.length === 9 ? 0 : -EINVAL);
    const exit = (): void => void WARN_ON(true);`,
  platform: `module_platform_driver({ driver: { name: 'gadget', of_match_table: [{ compatible: 'acme,gadget' }] },
    probe(pdev) { kmalloc(platform_get_irq(pdev, 0), GFP_KERNEL); return 0; } });`,
  shapes: `function init(): number {
      let sum = 0;
      outer: for (let i = 0; i < 5; i++) {
        switch (i) {
          case 0:
          case 1: continue outer;
          case 9: sum = -1;
        }
        if (i === 4 || sum > 100) break;
        else sum += [i].map((n) => n * 2)[0];
      }
      if (sum !== 10)
        return -EINVAL;
      return WARN_ON(sum & 2) ? 0 : -EIO;
    }`,
};

let directory;
let built;
beforeAll(async () => {
  built = await kernel();
  ({ directory } = await buildModules(MODULES));
}, 600_000);

const typed = (line) => {
  const script = `tkemu() { node "$TKEMU" -C "$BUILT" "$@"; }; ${line}`;
  return run('sh', ['-c', script], { cwd: directory, env: { TKEMU: join(repository, 'bin/tkemu.js'), BUILT: built } });
};
const verdict = (words) => JSON.parse(typed(`tkemu --format json --torture ${words}`).stdout);

describe('--torture', { timeout: 120_000 }, () => {
  it('finds a size from a comparison, shrinks it to one command and replays it', () => {
    const { findings } = verdict('200 banner.ko');
    expect(findings).toMatchObject([{ file: 'banner.ts', line: GUILTY_LINES.get('banner')[0] }]);
    expect(findings[0].commands).toMatch(/^insmod banner.ko; syscall write \/dev\/banner \S+ 75$/);
    expect(typed(findings[0].replay)).toMatchObject({ status: 2, stderr: expect.stringContaining('out-of-bounds') });
    expect(typed('tkemu --torture 200 banner_fixed.ko')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('no finding in 200 runs\ntorture: reached 9 of 9 lines'),
    });
  });

  it('goes on past a finding, says what it never reached, and does the same at any -j', () => {
    const alone = verdict('120 -j1 two.ko');
    expect(alone.findings.map(({ line }) => line).sort()).toEqual([3, 4]);
    expect(alone.files).toMatchObject([{ file: 'two.ts', unreached: [6] }]);
    expect(verdict('120 -j3 two.ko')).toEqual(alone);
  });

  it('does its shard of the runs, and writes JUnit', () => {
    expect(verdict('10 --shard 2/3 two.ko').runs).toBe(3);
    const { status, stdout } = typed('tkemu --torture 40 --format junit two.ko');
    expect([status, stdout]).toEqual([2, expect.stringContaining('<testsuites name="torture" tests="2" failures="2"')]);
  });

  it('takes no wait for data for a finding', () => {
    expect(verdict('40 waits.ko')).toMatchObject({ findings: [], files: [{ unreached: [] }] });
  });

  it('gives up a run that would sleep for days', () => {
    expect(typed('tkemu --torture 6 dozes.ko')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('given up'),
    });
  });

  it('gives a platform driver a device', () => {
    expect(verdict('8 platform.ko').findings).toMatchObject([
      { kind: 'leak', title: expect.stringContaining('40 bytes') },
    ]);
  });

  it('starts from commands, and asks for them if the module does not load', () => {
    expect(typed('tkemu --torture 5 fussy.ko')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("-c 'insmod"),
    });
    const { findings } = verdict("5 fussy.ko -c 'insmod fussy.ko key=123456789'");
    expect(findings).toMatchObject([{ commands: 'insmod fussy.ko key=123456789; rmmod fussy' }]);
  });

  it.each([
    ['--torture 5', 'needs the .ko file'],
    ['--torture 5 --format ktap two.ko', 'only for --kunit'],
    ['--torture 5 missing.ko', 'missing.ko'],
    ['--torture 5 --coverage two.ko banner.ko', 'will not replace it'],
  ])('refuses %s', (words, message) => {
    expect(typed(`tkemu ${words}`)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });

  it('is a target, and kunit measures too', () => {
    const cwd = scratch();
    const make = (...words) => tkbuild(['-s', '-C', built, 'M=mymod', ...words], { cwd });
    make('new');
    expect(make('torture', 'RUNS=10')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('no finding in 10'),
    });
    expect(make('kunit', 'COVERAGE=lcov.info').status).toBe(0);
    expect(readFileSync(join(cwd, 'lcov.info'), 'utf8')).toMatch(/^SF:\/.*mymod\/mymod\.ts\n(.*\n)*?DA:\d+,1$/m);
  });
});

describe('--coverage', { timeout: 60_000 }, () => {
  it('counts lines and branches, and changes neither the log nor a trace', () => {
    const file = join(scratch(), 'lcov.info');
    writeFileSync(file, 'TN:\n');
    const [plain, probed] = ['', `--coverage ${file}`].map((flag) => typed(`tkemu ${flag} -c 'insmod shapes.ko'`));
    expect(plain.stderr).toContain('shapes.ts:14');
    expect([probed.status, probed.stderr]).toEqual([2, plain.stderr]);
    const text = readFileSync(file, 'utf8');
    const counts = Object.fromEntries([...text.matchAll(/^DA:(\d+),(\d+)$/gm)].map(([, line, n]) => [line, Number(n)]));
    expect(counts).toMatchObject({ 2: 1, 4: 5, 6: 2, 7: 0, 9: 3, 10: 2, 12: 1, 13: 0, 14: 1 });
    expect(text).toMatch(/^BRDA:12,(\d+),0,0\nBRDA:12,\1,1,1$/m);
  });

  it('adds up the runs of a search', () => {
    const file = join(scratch(), 'lcov.info');
    typed(`tkemu --explore 7 --coverage ${file} -c 'insmod two.ko; ioctl /dev/two 1'`);
    expect(readFileSync(file, 'utf8')).toContain('\nDA:7,7\n');
  });
});

it('makes exact calls with syscall', () => {
  const calls = "syscall write 3 'ab\\x63' 5; syscall write 3 x 0; syscall lseek 3 -2 end; syscall read 3 9";
  const { stdout } = typed(`tkemu -c "modprobe scratchpad; { ${calls}; } 3<> /dev/scratchpad"`);
  expect(stdout).toBe('5\n0\n3\nab');
});
