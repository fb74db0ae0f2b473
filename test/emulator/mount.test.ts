import { expect, it } from 'vitest';
import { bootShell } from '../support/shell.ts';

it('shows a file system at a second path, in subshells too, until it is unmounted', async () => {
  const { stdout, stderr, status } = await (await bootShell()).run(`mkdir -p /p /pp; (mount -t proc none /p)
    test "$(cat /p/version)" = "$(cat /proc/version)"; ! test -e /pp/version
    mount -t debugfs none /sys/kernel/debug; mount -t proc; umount /p; ! test -e /p/version`);
  expect([status, stderr, stdout]).toEqual([0, '', 'proc on /proc type proc (rw)\nproc on /p type proc (rw)\n']);
});

it.for([
  ['mount -t ext4 /dev/sda /mnt', "unknown filesystem type 'ext4'"],
  ['mount -t debugfs none /nowhere', 'mount point does not exist'],
  ['mount -t debugfs none /proc', 'mount point is busy'],
  ['mount -t debugfs none here', "it is the host's directory"],
  ['umount /proc', 'target is busy'],
  ['umount /nowhere', 'not mounted'],
])('refuses %s', async ([line, message]) => {
  expect(await (await bootShell()).run(line)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});
