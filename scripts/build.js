// Bundles src/ into dist/, installing the dependencies first on a fresh clone. --types adds the library's declarations.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const inRoot = { cwd: root, stdio: ['ignore', 2, 2] };

if (!existsSync(join(root, 'node_modules/vitest'))) {
  // `npm install -g <git URL>` hands its --global and --prefix down to this script.
  const flags = ['--ignore-scripts', '--include=dev', '--global=false', `--prefix=${root}`, '--no-audit', '--no-fund'];
  execFileSync('npm', ['ci', ...flags], inRoot);
}

const entryPoints = {
  tkbuild: 'src/cli/tkbuild.ts',
  tkconfig: 'src/cli/tkconfig.ts',
  tkemu: 'src/cli/tkemu.ts',
  kconfig: 'src/kconfig/index.ts',
  kbuild: 'src/kbuild/index.ts',
  emulator: 'src/emulator/index.ts',
  'cocci-worker': 'src/cocci/worker.ts',
};
for (const [name, path] of Object.entries(entryPoints)) if (!existsSync(join(root, path))) delete entryPoints[name];

const { build } = await import('esbuild');
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints,
  outdir: 'dist',
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  metafile: true,
  logLevel: 'warning',
}).catch(() => process.exit(1));

for (const name of readdirSync(join(root, 'dist'))) {
  if (name.endsWith('.js') && !metafile.outputs[`dist/${name}`]) rmSync(join(root, 'dist', name));
}

if (process.argv.includes('--types')) {
  rmSync(join(root, 'dist/types'), { recursive: true, force: true });
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], inRoot);
}
