import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Where tkbuild is installed. It is also the kernel's source tree, and is never written to. */
export const packageRoot: string = findRoot(dirname(fileURLToPath(import.meta.url)));

export function packageVersion(): string {
  return JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')).version;
}

/** Differs between any two builds of tkbuild that differ in their code, even of one version. */
export function packageBuild(): string {
  return readFileSync(join(packageRoot, 'dist/build-id'), 'utf8');
}

function findRoot(directory: string): string {
  return existsSync(join(directory, 'package.json')) ? directory : findRoot(dirname(directory));
}
