// Bundles src/ into dist/, installing the dependencies first on a fresh clone. --types adds the library's
// declarations, and --kernel the default kernel, ready built.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const inRoot = { cwd: root, stdio: ['ignore', 2, 2] };

if (process.platform === 'win32') {
  console.error('tkbuild does not run on Windows: install WSL (wsl --install), and Node and tkbuild inside it');
  process.exit(1);
}

if (!existsSync(join(root, 'node_modules/vitest'))) {
  // `npm install -g <git URL>` hands its --global and --prefix down to this script.
  const flags = ['--ignore-scripts', '--include=dev', '--global=false', `--prefix=${root}`, '--no-audit', '--no-fund'];
  execFileSync('npm', ['ci', ...flags], inRoot);
}

const { bundle } = await import('./bundle.js');
await bundle(root);

if (process.argv.includes('--kernel')) (await import('./pack-kernel.js')).packKernel(root);

if (process.argv.includes('--types')) {
  rmSync(join(root, 'dist/types'), { recursive: true, force: true });
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], inRoot);
}
