import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { run } from '../../support/commands.ts';
import { scratch } from '../../support/files.ts';
import { bootShell } from '../../support/shell.ts';

const FILES = {
  'a.txt': 'one\ntwo words\nThree\n\nfour (4)\nfive+\nsix',
  'b.txt': 'one\n',
  'c d.txt': 'spaced\n',
  '.hidden': '',
  'sub/e.txt': 'e\n',
  'lib.sh': 'SET=inside\necho sourced\n',
};

describe('agrees with bash and the GNU tools', () => {
  it.each([
    `echo 'a  b' "c  d" e\\ \\ f '' "it's" '"' "\\"\\$\\a" a#b # comment`,
    'echo a\\\nb "c\\\nd"',
    'true && echo yes || echo no; false && echo yes || echo no; ! true || echo negated',
    'false; echo $?; echo $?; nothing 2>/dev/null; echo $?',
    'A="x  y"; echo $A "$A" ${A}z "$UNSET" $UNSET $ a$',
    'A=1; echo $(A=2; echo $A) $A "$(echo a; echo b)" $(echo a; echo b)c $(echo $(echo deep))',
    'for x in a "b c" $(seq 2); do for y in 1 2\ndo echo $x $y; done; done | wc -l',
    'echo *.txt ?.txt [!a].txt */*.txt "*.txt" \\* none* *',
    'echo new > out; echo more >> out; cat out - < b.txt; > out; wc -c < out',
    'cat missing 2> err; wc -l < err; cat missing 2>&1 | wc -l; echo quiet 2>/dev/null >&2',
    'cat missing &> out || echo failed; echo more &>> out; wc -l < out',
    'exec 3< a.txt 4> out; head -c 2 <&3; head -c 3 <&3 >&4; exec 3<&- 4>&-; cat out',
    'source ./lib.sh; echo $SET; echo a | exit 0; echo still',
    'echo -n a; echo -e "b\\tc\\x41\\0102\\\\\\q"; echo -ne "d\\n"; echo -x -n; seq -1 1; seq 0',
    'head -2 a.txt; head -n 0 a.txt; head -c 5 a.txt; head -n1 a.txt b.txt; head a.txt',
    'tail -2 a.txt; tail -n +6 a.txt; tail -c 5 a.txt; tail -n 0 a.txt; tail -n1 a.txt b.txt',
    'cat a.txt | wc; wc -l a.txt; wc -w < a.txt; cat /dev/zero | head -c 300000 | wc -c',
    'grep o a.txt; grep -v o a.txt; grep -ci t a.txt; grep -n e$ a.txt b.txt; grep -c one a.txt b.txt',
    "grep '(4)' a.txt; grep 'e+' a.txt; grep 'one\\|six' a.txt; grep -E '^(f|s)i' a.txt; grep -F '+' a.txt",
    "grep -o '[[:upper:][:digit:]]' a.txt; grep -w 'wo\\|one' a.txt; grep -x 'two\\|six' a.txt; grep '\\<w' a.txt",
    'grep -n -A1 -B1 "one\\|five" a.txt; grep -C2 Three a.txt; grep -m1 -A1 o a.txt; grep -q zebra a.txt; echo $?',
    'ls; ls sub a.txt; ls -d sub; ls -R; dd if=a.txt bs=2 count=3 2>/dev/null',
  ])('%s', async (script) => {
    const expected = run('bash', ['-c', script], { cwd: scratch(FILES), env: { LC_ALL: 'C' } });
    const shell = await bootShell({ hostDirectory: scratch(FILES) });
    expect((await shell.run(script, { keepGoing: true })).stdout).toBe(expected.stdout);
  });
});

describe('failure', () => {
  it.each([
    ['false; echo after', 1],
    ['false && true; echo after', 1],
    ['cat /proc/none | wc -l > /dev/null; echo after', 1],
    ['for i in 1 2; do false; echo after; done', 1],
    ['echo $(false) after', 1],
    ['false & wait; echo after', 1],
    ['nothing; echo after', 127],
    ['exit 3; echo after', 3],
    ['f() { false; echo in; }; f; echo after', 1],
    ['while true; do if true; then ! true; fi; echo in; done', 1],
    ['[ a = b ] && [ a = a ]; echo after', 1],
    ['[ a -eq 1 ] && true; echo after', 2],
    ['set -e; false | true; false; echo after', 1],
    ['trap false EXIT', 1],
    ['echo $((i++)) || echo after', 2],
  ])('stops %s', async (script, status) => {
    const shell = await bootShell();
    expect(await shell.run(script)).toMatchObject({ status, stdout: '' });
    expect(shell.hasFailed).toBe(true);
  });

  it.each([
    'false || true',
    '! false',
    '! for i in 1; do false; done',
    'for i in 1; do false; done || true',
    'false &',
    'if false; then false; fi; while false; do false; done',
    'f() { false; grep -q x /dev/null && false; true; }; f || false; if f; then :; fi',
    'for i in 1 2; do [ $i = 1 ] && true; done; for i in 1; do false && break; done; true',
    '[ -z "$(false | true)" ] && ok=1; [ "$ok" ]',
    'set +e; false; x=$(false); true',
    'set -e; ! true; false && true; false | true',
  ])('is dealt with in %s', async (script) => {
    const shell = await bootShell();
    expect(await shell.run(script)).toMatchObject({ status: 0 });
    expect(shell.hasFailed).toBe(false);
  });

  it.each([
    ['lsmdo', "lsmdo: command not found\n  fix: did you mean 'lsmod'?"],
    ['cat\u00a0/none', 'cat: /none: No such file'],
    ['constructor', 'constructor: command not found'],
    ['ls -Z', "ls: invalid option '-Z'\n  fix: usage: ls [-l]"],
    ['head -n', "head: option '-n' needs a value"],
    ['head -n x', "head: invalid number of lines: 'x'"],
    ['rmmod', 'rmmod: missing operand'],
    ['lsmod x', "lsmod: extra operand 'x'"],
    ['cat /proc', 'cat: /proc: Is a directory'],
    ['cat /proc/modules/x', 'cat: /proc/modules/x: Not a directory'],
    ['echo x > /proc/modules', 'sh: /proc/modules: Permission denied'],
    ['echo x > /dev/full', 'echo: write error: No space left on device'],
    ['cat <&7', 'sh: 7: Bad file descriptor'],
    ["grep -E '(' /proc/version", "grep: invalid pattern '('"],
    ['zcat /proc/version', 'zcat: /proc/version: cannot be decompressed'],
    ['tail /dev/zero', 'tail: cannot hold more than 64 MiB at once'],
    ['sleep soon', "sleep: invalid time interval 'soon'"],
    ['sleep 200d', 'sleep: 200d is longer than the limit'],
    ['taskset -c 9 ps', 'taskset: failed to set affinity: Invalid argument\n  fix: choose among CPUs 0-3'],
    ['kill %3', 'kill: %3: no such job'],
    ['kill 3', 'fix: give its number'],
    ["ioctl /dev/null '_IOR(f,1,float)'", "as in '_IOR(k,1,4)'"],
    ['insmod /etc/..', 'Is a directory\n  fix: it holds no .ko file'],
    ['irq 9', 'irq: cannot raise interrupt 9'],
    ['cd /proc/version', 'cd: /proc/version: Not a directory'],
  ])('of %s is explained', async (script, message) => {
    const { status, stderr } = await (await bootShell()).run(script);
    expect(stderr).toContain(message);
    expect(status).not.toBe(0);
  });

  it('names the line at which a sourced script stopped', async () => {
    const hostDirectory = scratch({ 'a.sh': '\ufeffecho one\r\n\r\nfalse\r\necho two' });
    const shell = await bootShell({ hostDirectory });
    const stderr = 'a.sh:3: this command failed, so the script stops\n';
    expect(await shell.run('source a.sh')).toMatchObject({ status: 1, stdout: 'one\n', stderr });
  });
});

describe('paths', () => {
  it('keeps absolute paths inside the sandbox', async () => {
    const outer = scratch({ 'root/keep': '' });
    const shell = await bootShell({ root: join(outer, 'root') });
    await shell.run('echo in > /../../etc/escaped; cd /proc; echo up > ../../../climbed');
    expect(readFileSync(join(outer, 'root/etc/escaped'), 'utf8')).toBe('in\n');
    expect(existsSync(join(outer, 'root/climbed'))).toBe(true);
    expect((await shell.run('ls /; cat /etc/passwd')).stdout).toBe('climbed\ndev\netc\nkeep\nproc\nsys\n');
  });

  it('moves between the host and the machine', async () => {
    const hostDirectory = scratch(FILES);
    const shell = await bootShell({ hostDirectory });
    const { stdout } = await shell.run('cd /proc; cd sys/kernel; pwd; cat tainted; cd; pwd; cat b.txt');
    expect(stdout).toBe(`/proc/sys/kernel\n0\n${hostDirectory}\none\n`);
  });
});

describe('the machine', () => {
  it('sleeps in virtual time, also in the background', async () => {
    const shell = await bootShell();
    const { stdout } = await shell.run(
      'sleep 2h && echo late & sleep 1 && echo early & sleep 3600; ps | grep -c sleep; wait; cat /proc/uptime',
    );
    expect(stdout).toMatch(/^early\n1\nlate\n7200\.\d\d /);
  });

  it('kills one job, which then releases its module and fails nothing', async () => {
    const shell = await bootShell();
    const { status, stdout, stderr } = await shell.run(`modprobe scratchpad; true &
      sleep 1d < /dev/scratchpad || echo survived & sleep 5 && echo other &
      ! rmmod scratchpad 2> /dev/null; kill -9 %1; rmmod scratchpad; echo killed; wait`);
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: 'killed\nother\n', stderr: '' });
  });

  it('runs a command on the CPUs that taskset names', async () => {
    const shell = await bootShell();
    const { stdout } = await shell.run('taskset -c 2 ps | grep "R .* ps"; taskset 0x8 ps | grep "R .* ps"');
    expect(stdout).toMatch(/^ +\d+ +2 R .*\n +\d+ +3 R .*\n$/);
  });

  it('filters and clears the log', async () => {
    const shell = await bootShell();
    const { stdout } = await shell.run(
      "dmesg -C; echo '<7>quiet' > /dev/kmsg; echo loud > /dev/kmsg; dmesg -t -l debug; dmesg -rtc; dmesg",
    );
    expect(stdout).toBe('quiet\n<7>quiet\n<4>loud\n');
  });

  it('replays a race between jobs from the seed', async () => {
    const race = 'for j in a b c; do for i in $(seq 5); do echo $j$i > /dev/kmsg; done & done; wait; dmesg';
    const logs = [];
    for (const seed of [1, 1, 2]) logs.push((await (await bootShell({ seed })).run(race)).stdout);
    expect(logs[0]).toBe(logs[1]);
    expect(logs[0]).not.toBe(logs[2]);
  });

  it('lists jobs, and waits for one while another goes on', async () => {
    const shell = await bootShell();
    const { stdout } = await shell.run(
      'sleep 1d & sleep 1 && echo one & p=$!; jobs; wait $p; jobs; kill %1; jobs; wait',
    );
    expect(stdout).toBe(
      '[1] - Running    sleep 1d\n[2] + Running    sleep 1 && echo one\none\n[1] + Running    sleep 1d\n',
    );
  });

  it('runs a script by its path, and cleans up after it when it is killed', async () => {
    const hostDirectory = scratch({
      load: '#!/bin/sh\r\ntrap "echo bye $1" EXIT\r\nfalse\r\nsleep $1',
      strict: '#!/usr/bin/env tkemu\nfalse\necho',
    });
    const shell = await bootShell({ hostDirectory });
    expect(await shell.run('./load 1; ./load 1d & kill $!; ./strict')).toMatchObject({
      status: 1,
      stdout: 'bye 1\nbye 1d\n',
    });
  });

  it('follows the log in the background, in a pipe, and not for ever', async () => {
    const shell = await bootShell({ hostDirectory: scratch() });
    const { status, stdout, stderr } =
      await shell.run(`dmesg -C; dmesg -tw > log & echo one > /dev/kmsg; kill %1; cat log
      (sleep 5; echo two > /dev/kmsg) & dmesg -tW | head -1; dmesg -W`);
    expect([status, stdout, stderr]).toEqual([
      1,
      'one\ntwo\n',
      expect.stringContaining('nothing was logged in 120 seconds'),
    ]);
  });

  it('lets the machine run under a loop that only waits', async () => {
    const shell = await bootShell({ hostDirectory: scratch() });
    const script = 'while :; do :; done & (sleep 5ms; > flag) & until [ -e flag ]; do :; done; kill %1';
    expect(await shell.run(script)).toMatchObject({ status: 0, stderr: '' });
  });

  it.each([
    'while :; do :; done',
    'until false; do sleep 1; done & wait',
    'while :; do (while :; do :; done) || :; done',
    'f() { [ $1 = 0 ] || { f $(($1 - 1)); f $(($1 - 1)); }; }; f 50',
  ])('ends an endless loop loudly: %s', async (script) => {
    const shell = await bootShell({ mostRounds: 600 });
    const { status, stdout, stderr } = await shell.run(`${script}; echo after`, { keepGoing: true });
    expect([status, stdout, stderr]).toEqual([
      1,
      '',
      expect.stringMatching(/^sh: a loop seems to have no end.*\n.*\n$/),
    ]);
  });

  it.each(['while :; do :; done', 'while :; do :; done & wait', 'dmesg -w > /dev/null & wait'])(
    'interrupts %s',
    async (script) => {
      const shell = await bootShell();
      const running = shell.run(script);
      setTimeout(() => shell.interrupt(), 20);
      expect(await running).toMatchObject({ status: 130, stderr: '' });
    },
  );

  it.each([';', '& wait;'])('abandons the rest of the line at Ctrl-C (%s)', async (joiner) => {
    const shell = await bootShell();
    const running = shell.run(`cat /dev/zero > /dev/null ${joiner} echo after`, { keepGoing: true });
    setTimeout(() => shell.interrupt(), 20);
    expect(await running).toMatchObject({ status: 130, stdout: '' });
    expect((await shell.run('echo again')).stdout).toBe('again\n');
  });
});

describe('completion', () => {
  it.each([
    ['ls; modi', ['modinfo ']],
    ['help ta', ['tail ', 'taskset ']],
    ['modprobe --sh', ['--show-depends ']],
    ['modprobe base', ['base ', 'base_user ']],
    ['modprobe base init', ['init_ms=', 'init_result=']],
    ['modprobe -r ', ['params ']],
    ['rmmod p', ['params ']],
    ['cat /sys/module/par', ['/sys/module/params/']],
    ['modprobe x >/proc/mod', ['/proc/modules ']],
    ['cat c\\ ', ['c\\ d.txt ']],
    ['cat /none/', []],
  ])('of %j', async (line, expected) => {
    const shell = await bootShell({ hostDirectory: scratch(FILES) });
    await shell.run('modprobe params');
    expect((await shell.complete(line))[0]).toEqual(expected);
  });
});
