import { expect, it } from 'vitest';
import { bootShell } from '../../support/shell.ts';

async function withDevice(mistake = '', options = {}) {
  const shell = await bootShell(options);
  await shell.run(`modprobe device mistake='${mistake}'`);
  return shell;
}

it('appears with a dynamic minor, and goes again', async () => {
  const shell = await withDevice();
  const script =
    'modprobe scratchpad; ls -l /dev/mailbox; cat /proc/misc /sys/class/misc/*/dev; rmmod device; ls /sys/class/misc';
  expect((await shell.run(script)).stdout).toBe(
    'crw-------  10, 127 /dev/mailbox\n126 scratchpad\n127 mailbox\n10:127\n10:126\nscratchpad\n',
  );
});

it('wakes a reader that waits, over many seeds and CPU counts', async () => {
  for (let seed = 1; seed <= 12; seed++) {
    const shell = await withDevice('', { seed, cpus: [1, 4, 64][seed % 3] });
    const { stdout } = await shell.run(
      'head -1 /dev/mailbox & echo -n he > /dev/mailbox & sleep 1; echo y > /dev/mailbox; wait; rmmod device',
    );
    expect([seed, stdout, shell.reports()]).toEqual([seed, 'hey\n', []]);
  }
});

it('pins its module until the last descriptor is closed, and then calls release once', async () => {
  const shell = await withDevice();
  expect(await shell.run('exec 3< /dev/mailbox 4<&3; exec 3<&-; rmmod device')).toMatchObject({ status: 1, log: '' });
  expect(await shell.run('exec 4<&-; rmmod device')).toMatchObject({ status: 0, log: 'mailbox: release' });
});

it('releases a file that is closed under a sleeping reader only when that wakes', async () => {
  const shell = await withDevice();
  expect(await shell.run('exec 3< /dev/mailbox; cat <&3 & sleep 1; exec 3<&-; rmmod device')).toMatchObject({
    status: 1,
    log: '',
  });
  const { stdout, stderr } = await shell.run('echo late > /dev/mailbox; wait || rmmod device');
  expect([stdout, stderr]).toEqual(['late\n', 'cat: read error: Bad file descriptor\n']);
});

it('lets go of a reader that nothing could ever wake', async () => {
  const shell = await withDevice();
  expect((await shell.run('cat /dev/mailbox')).status).toBe(1);
  expect((await shell.run('rmmod device')).status).toBe(0);
});

it('passes numbers and buffers to ioctl, on the CPU asked for', async () => {
  const shell = await withDevice();
  const script =
    "ioctl /dev/mailbox '_IO(m,1)' 41; ioctl /dev/mailbox '_IOWR(m,2,4)' 21; taskset 4 ioctl /dev/mailbox 0x6d03";
  expect((await shell.run(script)).stdout).toBe('42\n42\n2\n');
});

it.each([
  ['', 'dd if=/dev/mailbox iflag=nonblock', 'Resource temporarily unavailable'],
  ['', 'dd if=/dev/mailbox skip=1', 'Illegal seek'],
  ['', 'ioctl /dev/mailbox 7', 'Inappropriate ioctl for device'],
  ['refuses', 'cat /dev/mailbox', 'Operation not permitted'],
  ['beyond', 'echo hi > /dev/mailbox', 'write error: Bad address'],
  ['stale', 'echo hi > /dev/mailbox; cat /dev/mailbox', 'Bad address'],
  ['takes none', 'echo hi > /dev/mailbox', 'took no bytes'],
])("with mistake '%s', fails %s without a report", async (mistake, script, reason) => {
  const shell = await withDevice(mistake);
  expect((await shell.run(script)).stderr).toContain(reason);
  expect([(await shell.run('rmmod device')).status, shell.reports()]).toEqual([0, []]);
});

it.each([
  ['direct', /page fault|user/],
  ['overflow', /KASAN: slab-out-of-bounds/],
  ['atomic', /sleeping function called from invalid context at device\.ts:\d+/],
  ['locked', /lock/],
  ['too many', /read of \/dev\/mailbox returned 4, more than the 3 bytes asked for/],
  ['left', /module device was unloaded with \/dev\/mailbox still in place/],
])("reports the mistake '%s', and the module can still be replaced", async (mistake, title) => {
  const shell = await withDevice(mistake);
  await shell.run('echo hi > /dev/mailbox && dd if=/dev/mailbox bs=3 count=1 iflag=nonblock');
  expect((await shell.run('rmmod device; modprobe device; cat /proc/misc')).stdout).toBe('127 mailbox\n');
  expect(shell.reports()[0]).toMatch(title);
});

it('cannot take the name of another', async () => {
  const { stderr, log } = await (await bootShell()).run("modprobe device mistake='name taken'");
  expect([stderr, log]).toEqual([
    expect.stringContaining('File exists'),
    expect.stringContaining("misc: cannot register 'null': the name is taken"),
  ]);
});
