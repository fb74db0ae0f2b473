import { expect, it } from 'vitest';
import { scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';
import { tkemuHere } from '../support/tkemu.ts';

it('says when a schedule failed only because runs share a file', async () => {
  const line = "tkemu --explore 3 -j 1 -c 'test -e /mark || { mkdir /mark; false; }'";
  const { status, stdout } = await tkemuHere(line, '-C', await kernel(), '--root', scratch());
  expect(status).toBe(1);
  expect(stdout).toMatch(/failed in 1 of 3 schedules\nexplore: seed 1 passes when it is run again alone/);
});
