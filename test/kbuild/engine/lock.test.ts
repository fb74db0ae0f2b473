import { spawnSync } from 'node:child_process';
import { readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { withLock } from '../../../src/kbuild/engine/lock.ts';
import { scratch } from '../../support/files.ts';

it('lets one holder work at a time, says who is waited for, and leaves nothing behind', async () => {
  const directory = scratch();
  const log = [];
  const hold = (name) =>
    withLock(join(directory, 'lock'), { waiting: (pid) => log.push(`${name} waits for ${pid}`) }, async () => {
      log.push(`${name} begins`);
      await setTimeout(60);
      log.push(`${name} ends`);
    });
  await Promise.all([hold('a'), hold('b')]);
  expect(log).toEqual(['a begins', `b waits for ${process.pid}`, 'a ends', 'b begins', 'b ends']);
  expect(readdirSync(directory)).toEqual([]);
});

it.each([
  ['a process that has ended', (path) => symlinkSync(`${spawnSync('true').pid}`, path)],
  ['an earlier process with the number of a living one', (path) => symlinkSync(`${process.pid}-1`, path)],
  ['nobody, being damaged', (path) => writeFileSync(path, 'junk')],
])('takes over a lock held by %s', async (_, leaveLock) => {
  const path = join(scratch(), 'lock');
  leaveLock(path);
  const log = [];
  const events = { waiting: () => log.push('waiting'), inherited: () => log.push('inherited') };
  await withLock(path, events, async () => log.push('working'));
  expect(log).toEqual(['inherited', 'working']);
});
