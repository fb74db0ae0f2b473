import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/files.ts';
import { buildModules } from '../../support/kernel.ts';
import { programFiles } from '../../support/program-source.ts';
import { DRIVERS, PROGRAM } from './fixtures.ts';

const modules = await buildModules({ ...DRIVERS, ...programFiles({ t: PROGRAM }) });

const FIFO = 'insmod fifo.ko; mknod /dev/fifo c 42 0;';
const pages = (minor) => `insmod pages.ko; mknod /dev/pages c 43 ${minor};`;

async function run(script, options) {
  const { log, reports, ...rest } = await (await modules.boot(options)).run(script);
  return { ...rest, log: log.filter((line) => !line.includes('taints')), reports: reports.map(({ title }) => title) };
}
const gives = (stdout, more) => ({ status: 0, stdout, reports: [], ...more });

describe('a program', () => {
  it('has arguments, two outputs and a status', async () => {
    expect(await run("./t args a 'b c'")).toMatchObject({ status: 3, stdout: '4 a|b c\n', stderr: 'late\n' });
  });

  it("passes a struct of the module's header, with a pointer in it", async () => {
    expect(await run('insmod box.ko; ./t info; rmmod box')).toMatchObject(
      gives('0 300000000 -7\n-1 Bad address\n-1 1\n', { stderr: 'close: Bad file descriptor\n', log: ['héllo'] }),
    );
  });

  it.each([
    [
      'overrun',
      139,
      /Segmentation fault: write at 0x\w+: it is 0 bytes past the end of 6 bytes, in overrun \(t.ts:\d+\)/,
    ],
    ['freed', 139, /Segmentation fault: read at .* in freed/],
    ['twice', 134, /Aborted: free\(\): .* has been freed already, in twice/],
    ['throws', 134, /Aborted: uncaught SyntaxError.* in throws/],
    ['spins', 152, /CPU time limit exceeded: .*sched_yield\(\).* in spins/],
  ])('dies of its own fault, which is no report of the kernel: %s', async (name, status, message) => {
    expect(await run(`./t ${name}`)).toMatchObject({ status, stderr: expect.stringMatching(message), reports: [] });
  });

  it("is killed by its driver's oops, and its files are closed", async () => {
    const { status, stdout, stderr, reports } = await run('insmod box.ko; ./t oops || rmmod box');
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: '', stderr: './t: Killed\n' });
    expect(reports).toEqual([expect.stringContaining('page fault')]);
  });

  it('gets no further than exit, but for its exit handlers', async () => {
    expect(await run('./t exits')).toMatchObject({ status: 7, stdout: 'last\n', reports: [] });
  });

  it('reads and writes pipes, and ends when its reader does', async () => {
    expect(await run("echo -e '1 2\\n39 end' | ./t sum | cat; ./t yes | head -n 2")).toMatchObject(
      gives('42 end\ny\ny\n'),
    );
  });

  it("writes the sandbox's files, and flushes to the kernel's as it exits", async () => {
    const script = `${FIFO} ./t files /note; cat /note; ./t files /dev/fifo exit; head -c 5 /dev/fifo; ./t args 2>/dev/null >/dev/fifo || head -c 3 /dev/fifo`;
    expect(await run(script, { root: scratch() })).toMatchObject(gives('5 -1\nkept\nkept\n2 \n'));
  });

  it.each([
    ['./none', 127, 'No such file or directory'],
    ['./box.ko', 126, 'load a module with insmod'],
    ['./t.ts', 126, 'Exec format error'],
    ['/dev/null', 126, 'Exec format error'],
    ['insmod t', 1, 'Invalid module format'],
  ])('is not %s', async (command, status, message) => {
    expect(await run(command)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  });

  it("prints as the host's printf does", async () => {
    const spec = (types, flags) =>
      fc.stringMatching(new RegExp(`^%[${flags}]{0,2}([1-9]|1[0-4])?(\\.[1-6])?[${types}]$`));
    const pair = fc.oneof(
      fc.tuple(spec('d', '-+ 0'), fc.integer()),
      fc.tuple(spec('xXo', '-#0'), fc.nat()),
      fc.tuple(
        spec('feEgG', '-+ 0'),
        fc.tuple(fc.integer(), fc.integer({ min: -14, max: 3 })).map(([n, e]) => `${n * 10 + 3}e${e}`),
      ),
      fc.tuple(spec('s', '-'), fc.stringMatching(/^[a-z]{1,9}$/)),
    );
    const pairs = fc.sample(pair, { seed: 1, numRuns: 300 }).map((one) => one.map(String));
    const expected = execFileSync('printf', [
      pairs.map(([format]) => `[${format}]\\n`).join(''),
      ...pairs.map(([, value]) => value),
    ]);
    expect((await run(`./t prints '${pairs.flat().join("' '")}'`)).stdout).toBe(String(expected));
  });
});

describe('signals', () => {
  it('interrupt a call, restart it, or kill', async () => {
    expect(await run(`${FIFO} ./t restarts || rmmod fifo`)).toMatchObject(
      gives('ring\n-1 Interrupted system call\n1\n', { stderr: './t: Alarm clock\n' }),
    );
  });

  it("wait while blocked, and a driver's carry a value", async () => {
    expect(await run('insmod box.ko; ./t queues')).toMatchObject(gives('blocked 10:0 44:5 44:6 '));
  });

  it('tell the owner of an inherited file that it has data', async () => {
    expect(await run(`${FIFO} ./t sigio </dev/fifo & sleep 1; echo hi >/dev/fifo; wait; rmmod fifo`)).toMatchObject(
      gives('29 hi\n-1 Interrupted system call\n'),
    );
  });

  it('end a program that nothing wakes', async () => {
    const { status, log } = await run(`${FIFO} ./t polls`);
    expect({ status, log }).toEqual({
      status: 130,
      log: [expect.stringMatching(/nothing woke it from poll\(\).*SIGINT/)],
    });
  });

  it('end a killable sleep only if they kill', async () => {
    const script = 'insmod rare.ko; ./t killable & sleep 1; kill -USR1 %1; sleep 1; echo asleep; kill -HUP %1; wait %1';
    expect(await run(script)).toMatchObject({ status: 129, stdout: 'asleep\n', log: ['1', 'flush', 'release rare'] });
  });

  it('come from the shell', async () => {
    const script = './t waits & sleep 1; kill -USR1 %1; kill -s USR1 $(pidof t); kill -CHLD $!; kill -TERM %1; wait %1';
    expect(await run(script)).toMatchObject({ status: 143, stdout: 'handled\nhandled\n', stderr: './t: Terminated\n' });
  });

  it('reach a kernel thread only if it allows them', async () => {
    const script =
      'insmod census.ko; kill -HUP $(pidof listener); kill $(pidof listener); ! sudo -u user kill $(pidof listener); kill 999';
    expect(await run(script)).toMatchObject({
      log: ['terminated'],
      stderr: expect.stringMatching(/not permitted.*No such process/s),
    });
  });
});

describe('threads', () => {
  it.each([1, 2, 3, 4])('are tasks with an errno each, and die with their process, on seed %d', async (seed) => {
    const { stdout, ...rest } = await run(`${FIFO} insmod census.ko; ./t threads; rmmod fifo census`, { seed });
    expect(rest).toMatchObject({ status: 0, reports: [] });
    expect(stdout).toMatch(/^0 3 0\ninit<swapper\/0 1 0\n.*^listener<swapper\/0 1 -1\n.*^t<init 2 0\n1 1\n$/ms);
  });

  it.each([1, 500])('do not keep a process that exits after %d seconds by hanging in a driver', async (seconds) => {
    expect(await run(`insmod box.ko; ./t abandons ${seconds}; rmmod box`)).toMatchObject({
      status: 0,
      reports: [expect.stringMatching(/task t:\d+ blocked for more than 120 seconds/)],
    });
  });

  it('outlive the first if that calls pthread_exit', async () => {
    expect(await run('./t outlives')).toMatchObject(gives('alone\n'));
  });

  it('race in a driver unless one is joined first', async () => {
    expect((await run('insmod box.ko; ./t races')).reports).toEqual([expect.stringContaining('KCSAN')]);
    expect((await run('insmod box.ko; ./t races joined; ./t races joined')).reports).toEqual([]);
  });
});

describe('a character device', () => {
  it('reads and writes through iterators, with its cdev in a layout', async () => {
    expect(await run(`${FIFO} ./t vectors; echo hi >/dev/fifo; head -c 3 /dev/fifo; rmmod fifo`)).toMatchObject(
      gives('5 abcd eb\n-1 Resource temporarily unavailable, -1 Illegal seek\nhi\n'),
    );
  });

  it.each([1, 2, 3])('is polled, on seed %d', async (seed) => {
    expect(await run(`${FIFO} ./t polls & sleep 1; echo >/dev/fifo; wait; rmmod fifo`, { seed })).toMatchObject(
      gives('0 0 0\n0 0 0\n1 1 0\n1 1\n'),
    );
  });

  it('is polled from the shell', async () => {
    const script = `${FIFO} ! poll -t 10 /dev/fifo; poll -w /dev/fifo; poll /dev/fifo & sleep 1; echo >/dev/fifo; wait; rmmod fifo`;
    expect(await run(script)).toMatchObject(gives('/dev/fifo: POLLOUT\n/dev/fifo: POLLIN\n'));
  });

  it.each([
    ["ioctl -v /dev/box '_IOW(b,2,int)' 21", '42\n'],
    ["ioctl -s /dev/box '_IOWR(100,3,char *)' 'longer than a pointer'", 'LONGER THAN A POINTER\n'],
    ["ioctl -n 4 /dev/box '_IOWR(0x64,3,8)' 0x61", '65\n'],
    ["ioctl /dev/box '_IOR(b,8,s32)'; ioctl /dev/box '_IOR(b,8,4)' -1", '-7\n4294967289\n'],
  ])('answers %s', async (command, stdout) => {
    expect(await run(`insmod box.ko; ${command}`)).toMatchObject(gives(stdout));
  });
});

it('serves the rarer operations and calls', async () => {
  expect(await run('insmod rare.ko; ./t rare; rmmod rare')).toMatchObject(
    gives('0 0 -1\n4 5 0\n4 4:1\n22 44:1\n23 12\n', { log: ['flush', 'flush', 'release other'] }),
  );
});

describe('a mapping', () => {
  it.each([0, 1, 2, 3])("shares the driver's pages, or copies them, for minor %d", async (minor) => {
    expect(await run(`${pages(minor)} ./t maps private; ./t maps; cat /dev/pages; rmmod pages`)).toMatchObject(
      gives(expect.stringMatching(/^first \.\.other \nfirst \.\.other otherther\nrther$/)),
    );
  });

  it('faults a page in when it is touched, is split, and holds its file', async () => {
    expect(await run(`${pages(2)} ./t splits || rmmod pages`)).toMatchObject(
      gives('first\n', {
        stderr: expect.stringMatching(/Bus error: read at .*returned VM_FAULT_SIGBUS, in splits/),
        log: ['open 1', 'open 2', 'close 1+1', 'fault 0', 'fault 2', 'close 0+1', 'close 2+1'],
      }),
    );
    expect((await run(`${pages(2)} ./t splits write`)).stderr).toContain('the mapping has no PROT_WRITE');
  });
});

describe('another user', () => {
  it.each([
    [
      "su user -c 'id; whoami'; sudo id -u",
      'uid=1000(user) gid=1000(user) groups=1000(user),10(wheel),50(staff)\nuser\n0\n',
      '',
    ],
    ["ioctl /dev/box '_IO(b,6)'; sudo -u user ioctl /dev/box '_IO(b,6)'", '0\n', 'Operation not permitted'],
    ["sudo -u 7 ioctl /dev/box '_IO(b,6)'", '', 'Permission denied'],
    [
      "chmod 640 /dev/box; chgrp staff /dev/box; su user -c 'true </dev/box && echo read; true >/dev/box'",
      'read\n',
      'Permission denied',
    ],
    [
      "chown nobody /dev/box; su nobody -c 'chmod 0 /dev/box && ls -l /dev/box; chown root /dev/box'",
      'c--------- nobody root  10, 127 /dev/box\n',
      'not permitted',
    ],
    ['chmod 600 /dev/box; sudo -u user ./t info', expect.stringContaining('Bad file descriptor'), ''],
    ['sudo -u user rmmod box', '', 'Operation not permitted'],
    ['sudo -u user rm /dev/box', '', 'Permission denied'],
    ['sudo -u user ls /sys/kernel/debug', '', 'Permission denied'],
  ])('is held to modes and capabilities: %s', async (script, stdout, message) => {
    expect(await run(`insmod box.ko; ${script}`)).toMatchObject({
      stdout,
      stderr: expect.stringContaining(message),
      reports: [],
    });
  });
});

describe('a file in /proc', () => {
  it('does not pin its module, and is released when it is removed', async () => {
    const script =
      'insmod census.ko; ls -l /proc/held; exec 3</proc/held; cat <&3 & sleep 1; rmmod census; wait; cat <&3';
    const { stdout, stderr, log, reports } = await run(script);
    expect({ stdout, stderr, log, reports }).toEqual({
      stdout: '-r-------- user root 80 /proc/held\n',
      stderr: 'cat: /proc/held: Input/output error\n',
      log: ['woken', 'released', 'removed'],
      reports: [],
    });
  });
});

it('has the sweep fail each new call, and leaves nothing behind', async () => {
  const script = `${FIFO} ./t vectors || true; echo | ./t sigio </dev/fifo & sleep 1; echo >/dev/fifo || true; kill %1 || true
    insmod pages.ko; mknod /dev/pages c 43 0; ./t maps || true; rm /dev/pages; mknod /dev/pages c 43 1; ./t maps || true; rmmod fifo pages`;
  const failed = new Set();
  for (let nth = 1, is_reached = true; is_reached; nth++) {
    const { log, reports } = await run(script, { commandLine: `fail_module_call=${nth}` });
    const [, name] = /forcing a failure of call \d+, (\w+)/.exec(log.join()) ?? [];
    expect(reports, name).toEqual([]);
    is_reached = name !== undefined && Boolean(failed.add(name));
  }
  const calls = ['copy_to_iter', 'copy_from_iter', 'fasync_helper', 'remap_pfn_range', 'remap_vmalloc_range'];
  expect([...failed]).toEqual(expect.arrayContaining(calls));
});
