// Builds the default kernel and packs it into dist/, for src/kbuild/packed-kernel.ts to read.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { gzipSync } from 'node:zlib';

export function packKernel(root) {
  const source = realpathSync(root);
  const output = realpathSync(mkdtempSync(join(tmpdir(), 'tkbuild-')));
  try {
    const command = [join(source, 'bin/tkbuild.js'), '-s', `O=${output}`, 'defconfig', 'all'];
    execFileSync(process.execPath, command, { cwd: source, env: { PATH: process.env.PATH }, stdio: ['ignore', 2, 2] });
    const read = (path) => readFileSync(path, 'latin1');
    const records = readFileSync(join(output, '.tkbuild/records'), 'utf8');
    const { observations, steps } = JSON.parse(records.slice(records.indexOf('\n')));
    const made = steps.flatMap(([, , outputs]) => outputs.map((index) => observations[index]));
    // The plan names both directories, so it is made again where the rest is unpacked.
    const files = [
      ...made.flatMap(([, path, version]) => (version === 'absent' ? [] : path)),
      `${output}/.tkbuild/ledger`,
    ]
      .map((path) => [relative(output, path), read(path)])
      .filter(([path]) => path !== '.tkbuild/plan.json');
    const table = named(named(JSON.stringify({ observations, steps }), output, '<output>'), source, '<source>');
    const build = readFileSync(join(source, 'dist/build-id'), 'utf8');
    writeFileSync(
      join(source, 'dist/kernel.json.gz'),
      gzipSync(JSON.stringify({ build, table: JSON.parse(table), files })),
    );
  } finally {
    rmSync(output, { recursive: true, force: true });
  }
}

/** Replaces a directory where a path starts with it, in JSON. One called `/src` is in the middle of most paths too. */
function named(json, directory, name) {
  const pattern = JSON.stringify(directory).slice(1, -1).replace(/\W/g, '\\$&');
  return json.replace(new RegExp(`(?<=[" ]|\\\\n)${pattern}(?=[/" \\\\])`, 'g'), name);
}
