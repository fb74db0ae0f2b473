// `list-modules` and `list-objects` on Linux's tree: against Debian's modules.order, and against Linux's own makefiles
// under GNU make for other architectures.
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execute, ours } from './commands.ts';
import { listWithMake, prepareForMake } from './kbuild/linux-make.ts';
import { linuxImage, linuxSource } from './references.ts';
import type { Outcome, Suite } from './suite.ts';

const CONFIGURATIONS = [
  ['x86', 'allmodconfig'],
  ['i386', 'defconfig'],
  ['arm64', 'defconfig'],
  ['arm', 'multi_v7_defconfig'],
  ['riscv', 'defconfig'],
  ['powerpc', 'ppc64_defconfig'],
  ['mips', 'malta_defconfig'],
  ['um', 'defconfig'],
] as const;

export const run: Suite = async function* ({ quick }) {
  const source = linuxSource();
  const root = mkdtempSync(join(tmpdir(), 'tkbuild-conformance-'));
  const tkbuild = (output: string, arch: string, target: string) =>
    lines(execute(ours('tkbuild', '-C', source, `O=${output}`, `ARCH=${arch}`, target)));
  try {
    const { config, modulesOrder } = linuxImage();
    copyFileSync(config, join(root, '.config'));
    const debian = lines(readFileSync(modulesOrder, 'utf8')).map((path) => path.replace(/^kernel\//, ''));
    yield compare("Debian's modules.order", tkbuild(root, 'x86', 'list-modules'), debian);

    for (const [arch, target] of quick ? [] : CONFIGURATIONS) {
      const output = join(root, arch);
      tkbuild(output, arch, target);
      prepareForMake(output);
      const modules = listWithMake(source, output, arch, 'modules');
      yield compare(`modules of ${arch} ${target}`, tkbuild(output, arch, 'list-modules'), modules);
      const builtIn = listWithMake(source, output, arch, 'built-in');
      const objects = tkbuild(output, arch, 'list-objects').slice(0, builtIn.length);
      yield compare(`link order of ${arch} ${target}`, objects, builtIn);
    }
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
};

function compare(name: string, actual: string[], expected: string[]): Outcome {
  const compared = Math.max(actual.length, expected.length);
  const failures = Array.from({ length: compared }, (_, index) => index)
    .filter((index) => actual[index] !== expected[index])
    .map((index) => `line ${index + 1}: ${actual[index] ?? 'nothing'} in place of ${expected[index] ?? 'nothing'}`);
  return { name, compared, failures };
}

function lines(text: string): string[] {
  return text.split('\n').filter(Boolean);
}
