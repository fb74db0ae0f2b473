import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { kernel } from '../test/support/kernel.ts';
import { compareShowDepends } from './modprobe/compare.ts';
import type { Suite } from './suite.ts';

export const run: Suite = async function* ({ quick }) {
  const built = await kernel();
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'tkbuild-modprobe-')));
  const compared = quick ? 300 : 3000;
  try {
    const failures = await compareShowDepends(built, join(built, 'rootfs'), root, compared);
    yield { name: "--show-depends, beside kmod's, under random modprobe.d files", compared, failures };
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
};
