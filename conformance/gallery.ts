// Every command of docs/gallery.md, as it is typed and at its full length: the bug is caught and replays, and its twin is silent.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageRoot } from '../src/ground/package.ts';
import { kernel } from '../test/support/kernel.ts';
import { checkExhibit, EXHIBITS, installGallery, type Run } from './gallery/exhibits.ts';
import type { Suite } from './suite.ts';

export const run: Suite = async function* ({ quick }) {
  const cwd = mkdtempSync(join(tmpdir(), 'tkbuild-gallery-'));
  const env = {
    ...process.env,
    INSTALL_MOD_PATH: 'rootfs',
    TKEMU: join(packageRoot, 'bin/tkemu.js'),
    BUILT: await kernel(),
  };
  const typed: Run = async (command) => {
    const script = `tkemu() { node "$TKEMU" -C "$BUILT" "$@"; }; ${command} 2>&1`;
    const { status, stdout } = spawnSync('sh', ['-c', script], { cwd, env, encoding: 'utf8' });
    return { status, output: stdout };
  };
  try {
    await installGallery(cwd, env.BUILT);
    for (const exhibit of EXHIBITS) {
      const faults = await checkExhibit(exhibit, typed, quick ? 20 : undefined);
      yield { name: exhibit.name, compared: 1, failures: faults.slice(0, 1) };
    }
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
};
