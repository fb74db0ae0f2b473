// Has GNU make and Linux's own makefiles list a configuration's modules or objects, a directory at a time.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import { packageRoot } from '../../src/ground/package.ts';
import { execute } from '../commands.ts';

const WALK = join(packageRoot, 'conformance/kbuild/walk.mk');

/** Derives from `output/.config` what make reads, so that Linux's Kconfig does not run and change any value. */
export function prepareForMake(output: string): void {
  const settings = readFileSync(join(output, '.config'), 'utf8')
    .replace(/^#.*\n/gm, '')
    .replace(/="(.*)"$/gm, '=$1');
  const files = { 'config/auto.conf': settings, 'generated/autoconf.h': '', 'generated/rustc_cfg': '' };
  for (const [name, text] of Object.entries(files)) {
    const path = join(output, 'include', name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}

export function listWithMake(source: string, output: string, arch: string, what: 'modules' | 'built-in'): string[] {
  const variables = [`O=${output}`, `ARCH=${arch}`, 'may-sync-config='];
  const printed = execute(['make', '-s', '-C', source, `--eval=include ${WALK}`, ...variables, `walk-${what}`]);
  const paths = new Set(printed.split('\n').filter(Boolean).map(normalize));
  return [...paths].map((path) => (what === 'modules' ? path.replace(/\.o$/, '.ko') : path));
}
